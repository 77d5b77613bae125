"""The layout study and the reproduction of the paper."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from ttdg_tools.messages import ToolError
from ttdg_tools.paper.problems import Plan
from ttdg_tools.paper.reproduce import CAPTIONS, PARTS
from ttdg_tools.runs import History, read_summary
from ttdg_tools.studies.jobs import Job
from ttdg_tools.studies.launch import ROOT
from ttdg_tools.studies.layouts import choices, recommend
from ttdg_tools.tables import parse_table


def test_orders_keep_the_space_axes_together():
    orders = [choice.order for choice in choices(["x", "y", "vx", "vy", "vz"], ["fused"])]
    assert len(set(orders)) == 24
    assert all("x,y" in order for order in orders)


def test_compression_decides_only_between_layouts_that_are_about_as_fast():
    def trial(seconds, compression):
        return SimpleNamespace(seconds=seconds, history=History(None, {"compression": np.array([compression])}))

    assert recommend({"fastest": trial(1, 10), "close": trial(1.05, 20), "slow": trial(2, 99)}) == "close"


def test_a_layout_study_overrides_a_species_own_order_and_recommends_a_trial(tool, reference, tmp_path):
    words = ["--t-end", 0.02, "--layouts", "fused", "grouped", "--full", "-o", tmp_path]
    outcome = tool(
        "layouts", reference / "skew_1d1v.opts", *words, "--", "-species", "e", "-e_tt_layout", "interleaved"
    )
    assert outcome.code == 0
    layout, order = re.search(r"Recommended.*: -tt_layout (\S+) -tt_order (\S+)", outcome.out).groups()
    assert len(re.findall(r"^\| (fused|grouped) ", outcome.out, re.MULTILINE)) == 4
    options = read_summary(tmp_path / f"{layout}-{order.replace(',', '-')}")["options"]
    assert (options["e_tt_layout"], options["e_tt_order"]) == (layout, order)
    assert (tmp_path / "layouts.png").exists()


def test_a_bad_deck_ends_a_study_with_the_solvers_own_message(tool, reference, tmp_path):
    outcome = tool("layouts", reference / "skew_p0.opts", "-n", 2, "-o", tmp_path, "--", "-degree", 9)
    assert outcome.code == 2
    assert "-degree" in outcome.errors[-1] and "mpirun" not in outcome.errors[-1]


def test_a_job_is_continued_then_skipped_and_made_anew_when_its_deck_changes(reference, tmp_path):
    deck, folder = tmp_path / "a déck.opts", tmp_path / "a run"
    deck.write_bytes((reference / "skew_p0.opts").read_bytes())
    job = Job(folder, deck, ["-solver", "full"])
    with pytest.raises(ToolError, match="75"):
        job.run(1, "-wall_limit", 1e-6)
    job.run(1)
    summary = read_summary(folder)
    assert job.finished and summary["profile"]["steps"] < summary["steps"]
    job.run(1)
    assert read_summary(folder) == summary

    deck.write_text(deck.read_text() + "-mass 2\n")
    assert not job.finished
    job.run(1)
    assert read_summary(folder)["options"]["mass"] == "2"


def test_a_job_leaves_a_folder_that_is_not_its_own(reference, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/notes").touch()
    with pytest.raises(ToolError, match="not this study's"):
        Job(tmp_path / "mine", reference / "skew_p0.opts", []).run(1)
    assert (tmp_path / "mine/notes").exists()


def test_the_whole_reproduction_covers_every_grid_of_the_paper(tmp_path):
    cases = {name: part.cases(Plan(tmp_path, quick=False)) for name, part in PARTS.items()}
    assert {case.size for case in cases["reversal"]} == {30, 40, 50, 60, 80, 120, 160}
    for name in ("landau", "two-stream"):
        assert {case.size for case in cases[name]} == {32, 48, 64, 80, 128, 256}
    assert sum(case.solver == "paper" for case in cases["layouts"]) == 3 * 3 * 12
    folders = [case.job.folder for part in cases.values() for case in part]
    assert len(set(folders)) == len(folders)


def test_a_partial_reproduction_gives_the_papers_error_and_says_what_was_not_run(tool, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("a\n\n<!-- table: reversal-error -->\n| old |\n| --- |\n\nb\n<!-- table: layouts -->\n| kept |\n")
    words = ["reversal", "--quick", "--up-to", 30, "--solvers", "full", "fused", "-o", tmp_path, "--update", page]
    outcome = tool("reproduce", *words)
    assert outcome.code == 0 and len(outcome.errors) == 2
    text = page.read_text()
    assert re.search(r"^\| 30 +\| 1.05e-02 +\| 1.0485e-02 ", text, re.MULTILINE)
    assert re.search(r"^\| 40 +\| 7.21e-03 +\| not run ", text, re.MULTILINE)
    assert "old" not in text and text.endswith("|\n\nb\n<!-- table: layouts -->\n| kept |\n")
    assert "reversal-error.png" in (tmp_path / "report.md").read_text()


def test_refreshing_one_column_keeps_the_figures_of_the_others(tool, tmp_path):
    def tables():
        found = re.findall(r"<!-- table: (\S+) -->\n((?:\|.*\n)+)", page.read_text())
        parsed = {name: parse_table(table) for name, table in found}
        return {
            (name, row[0], h): cell for name, (hs, rows) in parsed.items() for row in rows for h, cell in zip(hs, row)
        }

    page = tmp_path / "page.md"
    page.write_text((ROOT / "docs/validation.md").read_text())
    before = tables()
    words = ["reversal", "layouts", "--quick", "--up-to", 30, "--solvers", "default", "-o", tmp_path, "--update", page]
    assert tool("reproduce", *words).code == 0
    after = tables()
    assert {place[1:] for place in before if after[place] != before[place]} <= {("30", "default")}
    assert after["reversal-error", "30", "default"] == "1.05e-02"
    options = read_summary(tmp_path / "reversal/default-30")["options"]
    assert (options["solver"], options["tt_tol"]) == ("auto", "auto")


def test_an_unknown_part_or_a_missing_solver_gets_one_line(refusal, tmp_path, monkeypatch):
    assert "landau" in refusal("reproduce", "landua", "-o", tmp_path)
    monkeypatch.setenv("TTDG", str(tmp_path / "none"))
    assert "not a program" in refusal("reproduce", "-o", tmp_path)


def test_the_validation_page_has_a_place_for_every_table():
    assert set(re.findall(r"<!-- table: (\S+) -->", (ROOT / "docs/validation.md").read_text())) == set(CAPTIONS)
