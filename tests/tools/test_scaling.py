"""The scaling study: its model on made-up runs whose answer is known, and its counts on real ones."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from ttdg_tools.scaling.measurements import COUNTS, Run
from ttdg_tools.scaling.model import Network, count_misfit, fit_model
from ttdg_tools.scaling.pieces import Cut, Grid, Piece
from ttdg_tools.studies.launch import INPUTS

SMALL = ["-cells", "16,16,16", "-degree", "1", "-t_end", "0.02", "-dt", "0.01"]


def study(folder, *arguments, options=()):
    return ["scaling", INPUTS / "landau.opts", "--output", folder, *arguments, "--", *options]


def table(path):
    with path.open(newline="") as file:
        return {int(row["processes"]): {k: float(v) for k, v in row.items()} for row in csv.DictReader(file)}


def made_up_run(processes, cores=4):
    """1 s that is serial and 64 s that divide; 10 collectives and a tree's messages, at 1 ms each."""
    depth = {1: 0, 2: 1, 4: 2, 8: 3}[processes]
    counts = {"collectives": 10, "collective_bytes": 0, "messages": 2 + depth, "message_bytes": 0}
    counts = {name: count * (processes > 1) for name, count in counts.items()}
    seconds = 1 + 64 / processes + 1e-3 * (counts["collectives"] * depth + counts["messages"])
    return Run(Path(), processes, processes > cores, seconds if processes <= cores else 1e3, {}, counts, {})


def test_the_model_recovers_a_known_law_and_stops_at_one_cell_a_process():
    runs = [made_up_run(processes) for processes in (1, 2, 4, 8)]
    model = fit_model(runs, [Piece(64, 1)], False, Network(1e-3, 1e9))
    assert model.serial == pytest.approx(1)
    assert count_misfit(model, runs) < 1e-12
    assert model.seconds(1000, model.serial) == pytest.approx(1 + 1 + 1e-3 * (10 * 10 + 12))


def test_oversubscribed_times_never_enter_the_model():
    runs = [made_up_run(processes, cores=1) for processes in (1, 2, 4)]
    assert fit_model(runs, [Piece(64, 1)], False, Network(1e-3, 1e9)).serial is None
    assert fit_model(runs[1:], [Piece(64, 1)], False, Network(1e-3, 1e9)) is None


def test_processor_times_tell_the_serial_part_even_when_oversubscribed():
    runs = [replace(made_up_run(processes, cores=1), compute=0.5 * (1 + 64 / processes)) for processes in (1, 2, 4)]
    assert fit_model(runs, [Piece(64, 1)], False, Network(1e-3, 1e9)).serial == pytest.approx(1)


def test_a_full_grid_goes_on_dividing_past_its_cells_of_space():
    grid = Grid((32,), (256, 256), (1,), 2)
    assert grid.cut(2) == Cut(1, (2, 1))
    assert grid.block_values(grid.cut(1024)) == 32 * 256 * 256 * 8 / 1024


def test_the_model_cuts_a_full_grid_as_the_solver_does(tool, tmp_path):
    options = [*SMALL, "-cells", "2,48,48", "-solver", "full"]
    assert tool(*study(tmp_path, "-n", 1, 2, 6, options=options)).code == 0
    grid = Grid((2,), (48, 48), (1,), 2)
    for processes, row in table(tmp_path / "scaling.csv").items():
        assert row["message_bytes"] == pytest.approx(2 * grid.faces(processes)["message_bytes"], rel=0.1)


def test_a_full_grid_that_is_long_in_space_sends_its_two_faces_whatever_the_number_of_processes(tool, tmp_path):
    options = [*SMALL, "-cells", "256,16,16", "-dt", "0.002", "-t_end", "0.004", "-solver", "full"]
    outcome = tool(*study(tmp_path, "-n", 1, 2, 5, 16, "--cores", 2, options=options))
    rows = table(tmp_path / "scaling.csv")
    assert [row["oversubscribed"] for row in rows.values()] == [0, 0, 1, 1]
    for name in COUNTS:
        assert 0 == rows[1][name] < rows[2][name] == rows[5][name] == rows[16][name]
    stages, faces, face_bytes = 2, 2, 32 * 32 * 8
    assert 1 <= rows[16]["message_bytes"] / (stages * faces * face_bytes) <= 1.25  # padding, and the fields
    assert "MODEL" in outcome.out
    assert max(table(tmp_path / "scaling_model.csv")) == 1000


def test_a_train_sends_more_only_with_the_depth_of_its_trees(tool, tmp_path):
    assert tool(*study(tmp_path, "-n", 4, 8, 16, options=SMALL)).code == 0
    few, more, most = table(tmp_path / "scaling.csv").values()
    assert few["collectives"] == more["collectives"] == most["collectives"] > 0
    assert most["messages"] - more["messages"] == more["messages"] - few["messages"]


def test_weak_scaling_grows_every_core_and_keeps_the_steps(tool, refusal, tmp_path):
    outcome = tool(*study(tmp_path, "-n", 1, 2, "--weak", options=SMALL))
    assert outcome.code == 0 and "studies the train" in outcome.errors[0]
    grown = json.loads((tmp_path / "n2/summary.json").read_text())
    assert grown["options"]["solver"] == "tt"
    assert (grown["options"]["cells"], grown["steps"]) == ("32,32,32", 2)

    before = (tmp_path / "scaling.csv").read_text()
    assert "--overwrite" in refusal(*study(tmp_path, "-n", 1, options=SMALL))
    assert tool(*study(tmp_path, "--report", "--model", 64)).code == 0
    assert (tmp_path / "scaling.csv").read_text() == before
    assert max(table(tmp_path / "scaling_model.csv")) == 64


@pytest.mark.parametrize(
    ("arguments", "options", "named"),
    [
        (["-n", 0], [], "positive"),
        (["-n", 2, 3, "--weak"], [], "multiple"),
        (["--report"], [], "study.json"),
        (["-n", 1], ["-degre", 1], "-degre"),
    ],
)
def test_a_bad_study_gets_one_line_and_writes_nothing(refusal, tmp_path, arguments, options, named):
    assert named in refusal(*study(tmp_path / "study", *arguments, options=options))
    assert not (tmp_path / "study").exists()
