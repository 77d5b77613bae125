"""The decks in tests/faults that need a whole run: its summary, its history and the fits to it."""

import re

import pytest

from ttdg_tools.runs import read_history, read_summary
from ttdg_tools.studies.launch import ROOT, run_solver


def run(deck, folder, *options, processes=1):
    """Runs a deck on the full grid, and returns the warnings in its summary."""
    words = ["-options_file", ROOT / f"{deck}.opts", "-solver", "full", "-snapshot_every", 0, *options]
    run_solver(words, folder, processes=processes)
    return read_summary(folder)["warnings"]


def printed_rate(outcome):
    return float(re.search(r"rate (\S+?),? ", outcome.out)[1])


def test_an_expanding_slab_gets_each_warning_once_through_its_restarts(tmp_path):
    slab = "tests/faults/slab_expansion"
    (density,) = run(slab, tmp_path, "-t_end", 4, processes=3)
    assert "the density of species i has turned negative" in density
    first, drift = run(slab, tmp_path, "-t_end", 20, "-restart")
    assert first == density and "Gauss's law has drifted" in drift
    assert run(slab, tmp_path, "-t_end", 21, "-restart") == [density, drift]


def test_a_restart_keeps_the_warnings_of_the_start_and_repeats_none(tmp_path):
    options = ["tests/faults/box_cuts_start", tmp_path, "-degree", 2, "-let_a", 0.3, "-dt", 0.01, "-cfl", 0.5]
    warnings = run(*options, "-t_end", 0.1)
    assert len(warnings) == 3
    for warning, words in zip(warnings, ["no effect beside a fixed -dt", "velocity box cuts", "weakly unstable"]):
        assert words in warning
    assert run(*options, "-t_end", 2, "-restart", processes=2) == warnings
    assert run("tests/faults/false_gauss_warning", tmp_path, "-overwrite") == []


def test_the_divergence_of_b_has_a_column(tmp_path):
    run("tests/faults/divergent_b", tmp_path, "-t_end", 0.3)
    assert read_history(tmp_path)["div_b_error"] == pytest.approx(0.1 * 3.14159**0.5, rel=0.02)


@pytest.mark.parametrize(
    ("deck", "window", "rate"),
    [("tests/faults/net_current", (4, 20), -0.153), ("inputs/bump_on_tail", (18, 32), 0.198)],
)
def test_the_wave_is_fitted_under_the_ringing_of_a_net_current(tool, tmp_path, deck, window, rate):
    (warning,) = run(deck, tmp_path)
    assert "net current" in warning
    outcome = tool("rate", tmp_path, "--window", *window)
    assert printed_rate(outcome) == pytest.approx(rate, rel=0.02) and not outcome.errors
    assert "net current" in tool("rate", tmp_path, "--window", *window, "--column", "energy_Ex").errors[0]


def test_sparse_rows_get_a_notice(tool, tmp_path):
    assert run("tests/faults/aliased_rate", tmp_path) == []
    (notice,) = tool("rate", tmp_path, "--window", 10, 150).errors
    assert "too sparse for the plasma frequency of 1" in notice
