"""The theory of the decks with collisions against known values, and the quickest of those decks against it."""

import pytest

from ttdg_tools.cli import main
from ttdg_tools.theory.collisions import collisional_wave, shear_rate, shock_tube


def test_the_collisional_wave_has_the_known_roots():
    assert collisional_wave(0.5, 0.1, "dougherty", 1) == pytest.approx(1.38873 - 0.10537j, abs=1e-5)
    assert collisional_wave(0.5, 0.25, "dougherty", 3) == pytest.approx(1.31286 - 0.12286j, abs=1e-5)


def test_frequent_collisions_give_the_viscosity_of_each_operator():
    assert shear_rate(1, 100, "bgk") == pytest.approx(-1 / 100, rel=1e-3)
    assert shear_rate(1, 100, "dougherty") == pytest.approx(-1 / 200, rel=1e-3)


def test_the_shock_tube_has_the_known_plateaus():
    air, line = (shock_tube(gamma, 0.125, 0.1) for gamma in (1.4, 3))
    assert (air.pressure, air.speed, *air.densities) == pytest.approx((0.30313, 0.92745, 0.42632, 0.26557), abs=1e-5)
    assert (line.pressure, line.speed) == pytest.approx((0.272909, 0.608567), abs=1e-6)
    assert line.densities == pytest.approx((0.648644, 0.170704), abs=1e-6)


@pytest.mark.parametrize("operator", ["dougherty", "bgk"])
def test_two_beams_relax_as_theory_says(tmp_path, capsys, operator):
    assert main(["theory", "relaxation", "-o", str(tmp_path), "--", "-collisions", operator]) == 0
    assert "L2 norm" in capsys.readouterr().out
