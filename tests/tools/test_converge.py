"""The convergence study, on a wave whose converged history is known, and on made-up runs that never converge."""

import math
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from ttdg_tools.analysis.distance import distance
from ttdg_tools.converge import trim
from ttdg_tools.converge.climb import Ending
from ttdg_tools.converge.deck import Axis, StudiedDeck, read_deck
from ttdg_tools.converge.report import report_search
from ttdg_tools.converge.resolution import STEP, as_it_is, box_factors, cell_factors, options_of, values
from ttdg_tools.converge.search import search_for
from ttdg_tools.converge.trials import Trials
from ttdg_tools.runs import History, read_history, read_summary
from ttdg_tools.studies.launch import run_solver

WAVE = """
-let_edge 6
-axes x,vx
-cells 8,32
-lower 0,-edge
-upper 4*pi,edge
-fields poisson
-f0 "exp(-vx^2/2) / sqrt(2*pi) * (1 + 0.05*cos(x/2))"
-t_end 10
-history_every 0.5
"""


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    path = tmp_path_factory.mktemp("converge") / "a wave.opts"
    path.write_text(WAVE)
    return path


@pytest.fixture(scope="module")
def true_error(deck):
    def run(name, *options):
        words = ["-options_file", deck, *options, "-snapshot_every", 0, "-overwrite"]
        assert run_solver(words, deck.parent / name)["warnings"] == []
        return read_history(deck.parent / name)

    truth = run("truth", "-degree", 4, "-cells", "8,48", "-integrator", "split", "-dt", 0.125)
    return lambda *options: distance(run("tried", *options), truth, ["energy_Ex"]).worst


def estimate_in(outcome):
    assert outcome.code == 0, outcome.errors
    return float(re.search(r"Estimated error of the deck in .*: (\S+)%", outcome.out)[1]) / 100


def test_the_estimate_is_near_the_true_error_and_a_second_study_runs_nothing(tool, deck, true_error, tmp_path):
    truth = true_error("-exact_rows")
    first = tool("converge", deck, "-o", tmp_path)
    assert 0.5 * truth < estimate_in(first) < 3 * truth
    assert "costs about" in first.errors[1] and "running" in first.errors[2]
    assert (tmp_path / "converge.png").exists()
    again = tool("converge", deck, "-o", tmp_path)
    assert again.out == first.out and not any("running" in line for line in again.errors)


def test_a_coarser_study_runs_no_larger_grid(tool, deck, true_error, tmp_path):
    truth = true_error("-exact_rows")
    assert 0.5 * truth < estimate_in(tool("converge", deck, "--coarser", "-n", 2, "-o", tmp_path)) < 3 * truth
    cells = [read_summary(path.parent)["options"]["cells"].split(",") for path in tmp_path.glob("*/summary.json")]
    assert len(cells) == 4 and max(int(x) * int(v) for x, v in cells) == 8 * 32


def test_the_settings_found_reach_the_goal_after_the_deck(tool, deck, true_error, tmp_path, monkeypatch):
    monkeypatch.setattr(trim, "QUICK_SECONDS", 4)
    monkeypatch.setattr(trim, "MOST_COST", 0)
    outcome = tool("converge", deck, "--to", "0.3%", "-o", tmp_path)
    assert outcome.code == 0 and "within 0.3%: they are" in outcome.out
    assert true_error("-options_file", tmp_path / "converged.opts") < 0.003 < true_error("-exact_rows")


def test_a_spent_budget_and_bad_input_each_get_one_error(tool, refusal, deck, tmp_path):
    outcome = tool("converge", deck, "--to", 0.01, "--budget", 1e-3, "-o", tmp_path)
    assert outcome.code == 2 and "--budget" in outcome.errors[-1]
    assert not (tmp_path / "converged.opts").exists()
    assert tool("converge", deck, "--wall-limit", 1e-3, "-o", tmp_path).code == 75
    assert "has no column 'Ex'" in tool("converge", deck, "--columns", "Ex", "-o", tmp_path).errors[-1]
    assert "relative error" in refusal("converge", deck, "--to", 5)
    assert "not allowed" in refusal("converge", deck, "--to", 0.01, "--coarser")
    assert "-degree" in refusal("converge", deck, "-o", tmp_path, "--", "-degree", "9")


def test_each_change_touches_one_species_and_keeps_formulas_and_a_fixed_step_stable(deck, tmp_path):
    given = ["-species", "e,i", "-i_cells", "8,16", "-i_lower", "0,-1", "-i_upper", "4*pi,3", "-dt", "0.01"]
    studied = read_deck(deck, given, tmp_path, 1)
    base = as_it_is(studied)
    assert [str(axis) for axis in studied.axes] == ["x", "vx of e", "vx of i"]
    space = options_of(studied, cell_factors(studied)[0].changed(base, 2))
    assert (space["e_cells"], space["i_cells"], space["dt"]) == ("16,32", "16,16", "0.005")
    electrons, ions = (options_of(studied, box.changed(base, 1.25)) for box in box_factors(studied))
    assert (electrons["e_cells"], electrons["e_lower"]) == ("8,40", "0,-1.25*edge") and "i_lower" not in electrons
    assert (ions["i_cells"], ions["i_lower"], ions["i_upper"][-4:]) == ("8,20", "0,-1.5", ",3.5")
    assert options_of(studied, STEP.changed(base, 4))["dt"] == "0.0025"


class ChaoticTrials(Trials):
    """Each run's error starts as the cube of its cells' width, and grows by e in each unit of time."""

    def run(self, resolution, purpose):
        time, size = np.linspace(0, 40, 81), values(self.deck, resolution)
        error = sum(cells**-3.0 for cells in resolution.cells)
        columns = {"time": time, "energy_Ex": 2 + np.sin(1e-3 * error * np.exp(time))}
        options = {"integrator": "rk3", "flux": "upwind"}
        summary = {"wall_seconds": size / 1e3, "steps": 1000, "time": 40, "compression": 1, "options": options}
        history = History(Path(purpose), columns)
        return self.jobs.setdefault(
            resolution, SimpleNamespace(folder=resolution, history=history, summary=summary, seconds=size / 1e3)
        )


def test_for_a_chaotic_run_it_claims_the_goal_only_as_long_as_it_holds(tmp_path, capsys):
    options = {"solver": "auto", "tt_tol": "auto", "tt_accuracy": "1e-4", "history_every": "0.5", "cfl": "0.9"}
    axes = (Axis("x", None, 32), Axis("vx", "", 32))
    studied = StudiedDeck(Path("chaos.opts"), [], options | {"lower": "0,-1", "upper": "1,1"}, axes, 1, 40, "")
    search, ending = search_for(ChaoticTrials(studied, tmp_path, 1, [], math.inf, math.inf), 0.01)
    report_search(search, ending)
    assert ending is Ending.CHAOTIC
    until = float(re.search(r"only up to t = ([\d.]+)", capsys.readouterr().out)[1])
    history = search.best.job.history
    true = abs(history["energy_Ex"] / 2 - 1)
    assert true[history["time"] <= until].max() <= 0.015 < true[history["time"] <= until + 2].max()
    assert f"only up to t = {until:g}" in (tmp_path / "converged.opts").read_text()
