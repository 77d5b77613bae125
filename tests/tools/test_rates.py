from pathlib import Path

import numpy as np
import pytest

from ttdg_tools.rates import find_peaks, fit_rate
from ttdg_tools.runs import History, read_history


def history(time, **columns):
    return History(Path("made-up.csv"), {"time": time, **columns})


@pytest.mark.parametrize(("start", "rate"), [(0, -0.15432), (4, -0.15376)])
def test_landau_reference_has_the_known_rate_in_each_window(reference, start, rate):
    fit = fit_rate(read_history(reference / "landau_32x64x64.csv"), "Ey_mode1", start)
    assert fit.rate == pytest.approx(rate, abs=5e-6)
    assert fit.frequency == pytest.approx(1.415662, rel=2e-3)


def test_weibel_reference_grows_at_the_rate_of_linear_theory(reference):
    fit = fit_rate(read_history(reference / "streaming_weibel_32x64x64.csv"), "energy_Bz", 30, 55)
    assert fit.rate == pytest.approx(0.05566, rel=0.02)
    assert fit.frequency is None


def test_the_top_of_a_parabola_is_found_exactly_between_uneven_times():
    time = np.array([0, 0.7, 1.1, 2.5, 3])
    peak_time, peak = find_peaks(time, 5 - (time - 1.3) ** 2)
    assert [*peak_time, *peak] == pytest.approx([1.3, 5])


def test_an_energy_gives_the_rate_and_frequency_of_its_field():
    time = np.linspace(0, 20, 2001)
    field = np.abs(np.exp(-0.2 * time) * np.cos(1.7 * time))
    for column in ("Ex_mode1", "energy_Ex"):
        fit = fit_rate(history(time, Ex_mode1=field, energy_Ex=field**2), column)
        assert (fit.rate, fit.frequency) == pytest.approx((-0.2, 1.7), rel=1e-5)


def test_growth_that_starts_with_wiggles_is_not_fitted_at_them():
    time = np.linspace(0, 100, 2001)
    field = np.exp(0.1 * time) + 0.5 * np.cos(2 * time)
    assert fit_rate(history(time, Ex_mode1=field), "Ex_mode1").rate == pytest.approx(0.1, rel=0.01)


def test_a_window_holds_the_rows_on_its_edges_and_zeros_are_left_out():
    time = np.arange(11) * 0.1
    field = np.where(time > 0, np.exp(time), 0)
    assert len(fit_rate(history(time, a=field), "a", 0.3, 0.7).time) == 5
    assert fit_rate(history(time, a=field), "a").rate == pytest.approx(1)


def test_the_command_prints_the_fit_beside_theory(tool, reference):
    outcome = tool("rate", reference / "landau_32x64x64.csv", "--window", 4, 20, "--theory", -0.153359)
    assert outcome.code == 0
    assert "7 peaks of Ey_mode1" in outcome.out
    assert "fitted -0.153763, theory -0.153359, off by 0.26%" in outcome.out


@pytest.mark.parametrize(("name", "column"), [("two_stream", "energy_Ey"), ("streaming_weibel", "energy_Bz")])
def test_a_first_mode_that_does_not_carry_the_field_is_not_the_default_column(tool, reference, name, column):
    assert column in tool("rate", reference / f"{name}_32x64x64.csv", "--window", 35, 45).out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--window", 30, 40], "ends at t = 20"),
        (["--window", 9, 3], "needs two rows"),
        (["--window", 4, 5, "--fit", "peaks"], "needs two peaks"),
        (["--column", "Ey_mod1"], "Ey_mode1"),
        (["--window", 4], "expected 2 arguments"),
        (["--", "-cells", 4], "starts no run"),
    ],
)
def test_a_fit_that_cannot_be_made_gets_one_line(refusal, reference, words, message):
    assert message in refusal("rate", reference / "landau_32x64x64.csv", *words)
