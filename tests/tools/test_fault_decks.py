"""Decks in tests/faults that once gave a wrong answer in silence, or a false alarm. Each states its right result."""

import re

import numpy as np
import pytest

from ttdg_tools.messages import ToolError
from ttdg_tools.runs import read_history, read_summary
from ttdg_tools.snapshots import Snapshot, snapshot_paths
from ttdg_tools.studies.launch import ROOT, run_solver


def run(deck, folder, *options):
    """Runs a deck as it stands, but for the options, and returns the warnings in its summary."""
    run_solver(["-options_file", ROOT / f"tests/faults/{deck}.opts", "-snapshot_every", 0, *options], folder)
    return read_summary(folder)["warnings"]


def last(folder, column):
    return read_history(folder)[column][-1]


def flux(folder):
    return read_summary(folder)["options"]["field_flux"]


def test_a_drifting_plasma_is_stable_in_a_plain_run_and_its_restart(tmp_path):
    assert run("drift_unstable", tmp_path, "-t_end", 100) == []
    assert run("drift_unstable", tmp_path, "-restart", "-cfl", 0.8) == []
    assert flux(tmp_path) == "upwind"
    assert sum(read_history(tmp_path)[f"energy_{c}"] for c in ("Ex", "Ey", "Bz")).max() < 2.4e-15


@pytest.mark.parametrize("tuning", ["-solver auto", "-dt auto", "-cfl 0.9", "-integrator scheme1", "-e_tt_moments 2"])
def test_a_run_that_names_its_scheme_keeps_the_alternating_flux_through_a_plain_restart(tmp_path, tuning):
    run("drift_unstable", tmp_path, "-t_end", 0.5, *tuning.split())
    assert flux(tmp_path) == "alternating"
    run("drift_unstable", tmp_path, "-t_end", 1, "-restart")
    assert flux(tmp_path) == "alternating"


def test_a_drift_of_the_total_energy_is_reported(tmp_path):
    warnings = run("drift_unstable", tmp_path, "-field_flux", "alternating", "-t_end", 235)
    assert any("total energy has drifted" in warning and "-field_flux upwind" in warning for warning in warnings)


def test_a_faint_wave_beside_a_strong_one_keeps_its_accuracy_and_the_check_sees_it(tmp_path):
    options = ["-cells", "8,16,16", "-t_end", 12, "-dt", 0.05, "-flux", "lax"]
    run("faint_beside_strong", tmp_path / "full", *options, "-solver", "full")
    run("faint_beside_strong", tmp_path / "tt", *options, "-solver", "tt")
    right = last(tmp_path / "full", "energy_Bz")
    assert last(tmp_path / "tt", "energy_Bz") == pytest.approx(right, rel=1e-4, abs=0)
    run("faint_beside_strong", tmp_path / "loose", *options, "-tt_tol", 1e-6, "-tt_check")
    error = abs(last(tmp_path / "loose", "energy_Bz") / right - 1)
    assert error > 1e-3 and last(tmp_path / "loose", "error_estimate") > error / 10


def test_a_train_finds_a_small_source_that_switches_on_late(tmp_path):
    run("late_source", tmp_path)
    assert last(tmp_path, "particles_added") == pytest.approx(0.2, rel=1e-5)


def test_a_train_finds_a_small_faint_beam_in_its_start(tmp_path):
    beam = "1e-3*(abs(x-31)<1)*(abs(vx-3.5)<0.5)*(abs(vy+2.5)<0.5)*(abs(vz-1.5)<0.5)"
    gas = "exp(-(vx^2+vy^2+vz^2)/2)/(2*pi)^1.5/128"
    run("late_source", tmp_path, "-source", 0, "-f0", f"{gas} + {beam}", "-t_end", 1e-6, "-cells", "128,96,96,96")
    assert last(tmp_path, "particles") == pytest.approx(1.002, rel=1e-7)


def test_no_step_passes_over_a_pulse_in_silence(tmp_path):
    assert run("short_pulses", tmp_path / "source") == []
    assert last(tmp_path / "source", "particles_added") == pytest.approx(90, rel=1e-5)
    (warning,) = run("short_pulses", tmp_path / "fixed", "-dt", 0.3)
    assert "within one step" in warning
    kick = ["-source", 0, "-f0", "exp(-vx^2/2)/sqrt(2*pi)/100", "-Ex_external", "10*exp(-((t-47.3)/1e-3)^2)"]
    run("short_pulses", tmp_path / "field", *kick)
    assert last(tmp_path / "field", "momentum_x") == pytest.approx(0.01 * np.pi**0.5, rel=2e-3)


def test_a_train_says_where_a_gas_is_too_thin_for_its_moments(tmp_path):
    (warning,) = run("thin_gas", tmp_path)
    assert "heat flux" in warning and 1e-5 < float(re.search(r"is below (\S+)", warning)[1]) < 1e-2
    assert run("thin_gas", tmp_path, "-overwrite", "-tt_accuracy", 1e-7) == []
    with Snapshot(snapshot_paths(tmp_path)[-1]) as snapshot:
        assert np.abs(snapshot.mesh("heat_flux/x").values / snapshot.mesh("density").values)[40:].max() < 1e-3


def test_two_potentials_need_a_comma(tmp_path):
    with pytest.raises(ToolError, match="comma"):
        run("potential_space", tmp_path)
    run("potential_space", tmp_path, "-potential_x", "0,-3")
    assert last(tmp_path, "energy_Ex") == pytest.approx(4.5)
    (warning,) = run("potential_space", tmp_path, "-overwrite", "-potential_x", "0 -3")
    assert "blank" in warning


def test_a_snapshot_without_fields_breaks_gauss_s_law_under_maxwell_s(tmp_path):
    run("start_no_field", tmp_path / "first")
    start = ["-fields", "maxwell", "-start_from", snapshot_paths(tmp_path / "first")[-1]]
    (warning,) = run("start_no_field", tmp_path / "second", *start)
    assert "Gauss's law" in warning
    assert run("start_no_field", tmp_path / "third", *start, "-gauss_start") == []
    assert read_history(tmp_path / "third")["energy_Ex"][0] == pytest.approx(0.494, rel=0.01)


@pytest.mark.parametrize(("deck", "words"), [("open_drains", "will drain"), ("brief_charged_source", "creates charge")])
def test_a_start_that_cannot_last_gets_one_warning(tmp_path, deck, words):
    (warning,) = run(
        deck, tmp_path, "-history_every", 0, "-dt", 0.025, "-cells", "8,8,8" if "open" in deck else "64,16"
    )
    assert words in warning


@pytest.mark.parametrize(("deck", "end"), [("false_current_warning", 0.005), ("false_faint_warning", 1)])
def test_a_sound_start_gets_no_warning(tmp_path, deck, end):
    assert run(deck, tmp_path, "-t_end", end) == []


def test_a_cooling_plasma_has_not_blown_up(tmp_path):
    run("false_blowup", tmp_path, "-t_end", 1200)
    run("false_blowup", tmp_path, "-t_end", 1250, "-restart")
    assert last(tmp_path, "f_l2_e") > 1.5 * read_history(tmp_path)["f_l2_e"][0]


@pytest.mark.parametrize(
    ("ends", "field", "waves"),
    [
        ("conductor", "sin(x/4)+sin(3*x/4)", [0.25, 0.75]),
        ("mirror,conductor", "cos(x/8)+cos(5*x/8)", [0.125, 0.625]),
    ],
)
def test_the_spectrum_between_walls_is_of_standing_waves(tool, tmp_path, ends, field, waves):
    options = ["-field_ends_x", ends, "-Ey0", f"1e-4*({field})", "-cells", "8,6,6", "-snapshot_every", 1, "-t_end", 50]
    run("wall_spectrum", tmp_path, *options)
    assert "not periodic" in tool("spectrum", tmp_path, "--show", "Ey", "--table", tmp_path / "modes.csv").errors[0]
    modes = np.sort(np.genfromtxt(tmp_path / "modes.csv", delimiter=",", names=True)[:2], order="k")
    assert modes["k"] == pytest.approx(waves)
    assert modes["frequency"] == pytest.approx(np.hypot(1, waves), rel=0.005)
