import os
import subprocess
import sys

import numpy as np
import pytest

from ttdg_tools.analysis.curves import drift
from ttdg_tools.runs import read_history
from ttdg_tools.studies.launch import ROOT, run_solver

HEADER = b"time,energy_Ey,particles\n"


def curves(figure):
    """The number of curves in each panel, by its title."""
    return {axes.get_title(): len(axes.lines) for axes in figure.axes}


@pytest.mark.parametrize("command", ["plot", "rate"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "does not exist"),
        (b"", "no complete row"),
        (b"time,ener", "no complete row"),
        (HEADER, "no complete row"),
        (HEADER + b"0,1,", "no complete row"),
        (HEADER + b"0,1,1\n1,2\n2,3,1\n", "line 3"),
        (HEADER + b"0,1,1\n1\n", "line 3"),
        (HEADER + b"0,1,1\n1,2,1.5e\n", "line 3"),
        (b"\x89HDF\r\n\x1a\n\xff\x00\n", "not a history"),
    ],
)
def test_a_missing_or_damaged_history_gets_one_line(refusal, tmp_path, command, content, message):
    if content is not None:
        (tmp_path / "history.csv").write_bytes(content)
    assert message in refusal(command, tmp_path)
    assert not list(tmp_path.glob("*.png"))


def test_a_torn_last_row_is_left_out_with_one_line(tool, drawn, tmp_path):
    (tmp_path / "history.csv").write_bytes(HEADER + b"0,1,1\n1,2,1\n2,4,1.0")
    outcome = tool("plot", tmp_path)
    assert outcome.code == 0
    assert len(outcome.errors) == 1 and "half-written" in outcome.errors[0]
    assert list(drawn[0].axes[0].lines[0].get_ydata()) == [1, 2]
    assert (tmp_path / "history.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [b"0,0,0\n", b"0,0,0\n1,0,0\n", b"0,1,1\n1,inf,nan\n"])
def test_an_empty_or_blown_up_run_is_drawn_without_warnings(tool, tmp_path, rows):
    (tmp_path / "history.csv").write_bytes(HEADER + rows)
    assert tool("plot", tmp_path)[::2] == (0, [])


def test_every_field_of_two_species_in_five_dimensions_is_drawn(tool, drawn, reference, tmp_path):
    tool("plot", reference / "skew_2d3v.csv", "-o", tmp_path / "a.svg")
    assert list(curves(drawn[0]).values()) == [6, 2, 2]


def test_columns_of_round_off_are_not_drawn(tool, drawn, reference, tmp_path):
    tool("plot", reference / "landau_32x64x64.csv", "--panels", "fields", "-o", tmp_path / "a.png")
    assert curves(drawn[0]) == {"Field energy": 1}


def test_overlaid_runs_keep_their_labels_as_text(tool, drawn, reference, tmp_path):
    runs = [reference / "landau_32x64x64.csv", reference / "landau_32x256x256.csv"]
    words = ["--labels", "_é", r"$\x$", "--panels", "modes", "f_l2", "-o", tmp_path / "new folder/a.pdf"]
    assert tool("plot", *runs, *words)[::2] == (0, [])
    assert list(curves(drawn[0]).values()) == [2, 2]
    assert len(drawn[0].legends[0].get_texts()) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--panels", "ranks"], "nothing to draw"),
        (["--panels", "energy_ey"], "energy_Ey"),
        (["--labels", "a", "b"], "as many labels"),
        (["-o", "picture.doc"], ".png"),
    ],
)
def test_a_plot_that_cannot_be_made_gets_one_line(refusal, reference, words, message):
    assert message in refusal("plot", reference / "landau_32x64x64.csv", *words)


def test_a_lockstep_run_shows_both_solvers_the_error_and_the_ranks_needed(tool, drawn, reference, tmp_path):
    run_solver(["-options_file", reference / "skew_p1.opts", "-solver", "both", "-t_end", 0.05], tmp_path, processes=2)
    assert tool("plot", tmp_path)[::2] == (0, [])
    shown = curves(drawn[0])
    assert shown["Ranks"] == 4
    assert shown["Relative change in total energy"] == 2
    distances = read_history(tmp_path).matching("f_error.*")
    assert "f_error" in distances
    assert shown["Relative distance of the train from the full grid"] == len(distances)


def test_the_errors_of_the_fields_are_drawn_with_a_line_at_one_percent(tool, drawn, tmp_path):
    rows = "time,error_estimate,f_error,f_error_varying,field_error\n0,0,0,0,nan\n1,1e-6,1e-7,1e-4,2e-5\n"
    (tmp_path / "history.csv").write_text(rows)
    assert tool("plot", tmp_path)[::2] == (0, [])
    distances, errors = drawn[0].axes
    assert [line.get_ydata()[-1] for line in distances.lines] == [1e-7, 1e-4]
    assert [line.get_ydata()[-1] for line in errors.lines] == [1e-6, 2e-5, 0.01]
    assert errors.get_ylim()[1] > 0.01


def test_the_command_finds_a_python_with_numpy_and_its_package_through_a_link(reference, tmp_path):
    (tmp_path / "python3").write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "$@"\n')
    (tmp_path / "python3").chmod(0o755)
    (tmp_path / "link").symlink_to(ROOT / "tools/ttdg-tools")
    path = os.pathsep.join([str(tmp_path), os.path.dirname(sys.executable), os.environ["PATH"]])
    command = [tmp_path / "link", "rate", reference / "landau_32x64x64.csv"]
    assert "rate -0.15432" in subprocess.check_output(command, env={**os.environ, "PATH": path}, text=True)


@pytest.mark.parametrize(
    ("values", "expected"),
    [([2, 3, 1], [0, 0.5, 0.5]), ([1e-30, 1, 4], [0, 0.25, 1]), ([0, 1, 4], [0, 0.25, 1]), ([0, 0, 0], [0, 0, 0])],
)
def test_a_drift_is_relative_to_the_start_unless_that_is_round_off(values, expected):
    assert drift(np.array(values, dtype=float)) == pytest.approx(expected)
