"""The theory against published values, and the command that compares the decks with it."""

import math

import numpy as np
import pytest

from ttdg_tools.analysis.rates import fit_rate
from ttdg_tools.cli import main
from ttdg_tools.studies.launch import INPUTS
from ttdg_tools.theory.decks import DECKS
from ttdg_tools.theory.linear_waves import Maxwellian, electrostatic_wave, plasma_z, transverse_wave
from ttdg_tools.theory.nonlinear_landau import nonlinear_landau
from ttdg_tools.theory.walls import shocked_plasma, steady_sheath


def test_the_plasma_dispersion_function_is_right_on_the_imaginary_axis():
    y = np.array([-2, -0.3, 0, 0.5, 3, 20])
    exact = [1j * math.sqrt(math.pi) * math.exp(each**2) * math.erfc(each) for each in y]
    assert plasma_z(1j * y) == pytest.approx(exact, rel=1e-12)


def test_the_dispersion_relations_give_the_published_roots():
    assert electrostatic_wave(0.5, Maxwellian()) == pytest.approx(1.415662 - 0.153359j, abs=1e-6)
    sigma = math.sqrt(0.005)
    assert transverse_wave(0.2, sigma, math.hypot(sigma, 0.3), 1) == pytest.approx(0.05566j, abs=5e-6)
    sigma = 0.02 / math.sqrt(2)
    assert transverse_wave(1.25, sigma, sigma * math.sqrt(12), 1) == pytest.approx(0.02784j, abs=5e-6)


def test_a_cold_whistler_has_the_textbook_frequency():
    omega = transverse_wave(1, 0.002, 0.002, 1, cyclotron=0.3).real
    assert omega**2 - 1 + omega / (0.3 - omega) == pytest.approx(0, abs=1e-3)


def test_the_spectral_solution_has_the_linear_rate_at_a_small_amplitude():
    fit = fit_rate(nonlinear_landau(0.5, 1e-5, 20, points_x=8), "Ex_mode1", 6, 20)
    assert (fit.rate, fit.frequency) == pytest.approx((-0.153359, 1.415662), rel=1e-3)


def test_a_sheath_has_the_right_limits_without_ions_and_with_hot_ones():
    # Without ions and with a weak bias, half of the reservoir's electrons fill the gap: phi'' = 1/2.
    gap = steady_sheath(0.01, -1e-4, 1, 0)
    assert gap.potential[200] - gap.potential[-1] / 2 == pytest.approx(-(0.01**2) / 16, rel=0.02)
    # Hot ions hardly feel the field.
    assert steady_sheath(20, -3, 1e6, 0.5).ions == pytest.approx(0.5, rel=0.005)


def test_a_faint_shock_is_a_sound_wave():
    density, potential = shocked_plasma(1e-4, 0)
    assert (density - 1, potential) == pytest.approx((1e-4, 1e-4), rel=0.01)


def test_every_shipped_deck_has_a_theory():
    assert {deck.stem for deck in INPUTS.glob("*.opts")} == set(DECKS)


def test_the_quickest_decks_agree_with_theory(tmp_path, capsys):
    assert main(["theory", "landau", "bump_on_tail", "ion_acoustic", "-o", str(tmp_path)]) == 0
    assert "-0.15336" in capsys.readouterr().out


def test_the_theory_follows_a_changed_constant(tmp_path, capsys):
    assert main(["theory", "landau", "-o", str(tmp_path), "--", "-let_k", "0.4", "-let_alpha", "1e-3"]) == 0
    assert "-0.0661" in capsys.readouterr().out


def test_a_miss_and_an_unknown_deck_are_errors(tmp_path, capsys):
    assert main(["theory", "bump_on_tail", "-o", str(tmp_path), "--", "-degree", "0"]) == 2
    assert "from theory: bump_on_tail" in capsys.readouterr().err
    assert main(["theory", "landua"]) == 2
    assert "no theory for 'landua'" in capsys.readouterr().err
