from pathlib import Path

import numpy as np
import pytest

from ttdg_tools.analysis.rate_checks import doubts, strongest_column
from ttdg_tools.analysis.rates import find_peaks, fit_rate
from ttdg_tools.runs import History, Run, read_history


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


def doubts_of(made_up, column):
    return list(doubts(made_up, fit_rate(made_up, column), 0, np.inf))


def test_the_residual_and_the_standard_error_are_those_of_least_squares():
    time = np.linspace(0, 10, 2000)
    field = np.exp(0.3 * time + 0.02 * np.random.default_rng(1).standard_normal(len(time)))
    fit = fit_rate(history(time, energy_Ex=field**2), "energy_Ex", method="rows")
    assert fit.scatter == pytest.approx(0.02, rel=0.05)
    assert fit.uncertainty == pytest.approx(np.sqrt(np.polyfit(time, np.log(field), 1, cov=True)[1][0, 0]))
    assert f"rms residual of the fit {fit.scatter:.2%}" in str(fit)


@pytest.mark.parametrize(
    ("name", "start", "end"), [("landau", 4, 20), ("two_stream", 18, 34), ("streaming_weibel", 30, 55)]
)
def test_a_sound_fit_gets_no_notice(tool, reference, name, start, end):
    assert tool("rate", reference / f"{name}_32x64x64.csv", "--window", start, end)[::2] == (0, [])


def test_a_window_that_holds_growth_and_saturation_gets_a_notice(tool, reference):
    (notice,) = tool("rate", reference / "two_stream_32x64x64.csv", "--window", 20, 60).errors
    assert "poorly" in notice


@pytest.mark.parametrize("gap", [0.1, 1.3])
def test_the_ringing_of_a_net_current_is_not_taken_for_the_wave(gap):
    time = np.arange(0, 40, gap)
    mode, ringing = 1e-5 * np.exp(0.2 * time), 6 * np.sin(time) ** 2
    columns = {"momentum_x": 12 * np.cos(time), "energy_Ex": ringing + 12 * mode**2, "Ex_mode1": mode}
    assert strongest_column(Run("", history(time, **columns))) == "Ex_mode1"
    assert "net current" in doubts_of(history(time, **columns), "energy_Ex")[0]
    assert strongest_column(Run("", history(time, **columns, energy_Bz=1e3 * mode**2))) == "energy_Bz"


def test_rows_that_make_a_fast_wave_look_slow_get_a_notice():
    time = np.arange(100) * 2.5
    wave = np.abs(np.exp(-0.01 * time) * np.cos(1.16 * time))
    (notice,) = doubts_of(history(time, Ex_mode1=wave, plasma_frequency=np.ones(100)), "Ex_mode1")
    assert "too sparse for the plasma frequency" in notice and "-history_every 0.25" in notice


def test_few_rows_between_peaks_get_a_notice_without_the_plasma_frequency():
    time = np.arange(100) * 1.5
    (notice,) = doubts_of(history(time, Ex_mode1=np.abs(np.cos(1.16 * time))), "Ex_mode1")
    assert "too sparse" in notice


def test_a_field_of_round_off_gets_a_notice():
    time = np.arange(10.0)
    (notice,) = doubts_of(history(time, energy_Ex=1e-32 * np.exp(time / 9), energy_kinetic=1 + 0 * time), "energy_Ex")
    assert "round-off" in notice
