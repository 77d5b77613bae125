"""The benchmarks' driver, on sizes that say nothing about speed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from ttdg_tools.runs import History

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TTDG", ROOT / "build/ttdg")).resolve().parent


def bench(*words):
    command = [sys.executable, ROOT / "tools/bench/bench.py", "--build", BUILD, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def rows_of(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in done.stdout.splitlines()[3:]]


def seconds(text):
    value, unit = re.match(r"([\d.,]+) (m?s)", text).groups()
    return float(value.replace(",", "")) * (1e-3 if unit == "ms" else 1)


def test_each_figure_follows_from_its_times_and_is_judged_by_its_target():
    rows = rows_of(bench("--tiny", "landau", "reversal", "rounding", "default_solver"))
    assert [target for _, _, target, _, _ in rows if target][:5] == [
        *("at least 60", "at most 0.3", "at least 200", "at most 0.3", "at most 0.1")
    ]
    ratios = [(value, source.split(" over ")) for what, value, _, _, source in rows if "full grid over train" in what]
    assert len(ratios) == 3
    for value, (full, train) in ratios:
        assert float(value) == pytest.approx(seconds(full) / seconds(train), rel=0.02)
    for _, value, target, verdict, _ in (row for row in rows if row[2]):
        side, bound = target.split()[1:]
        margin = (float(value.replace(",", "")) - float(bound)) * (1 if side == "least" else -1)
        assert margin == 0 or verdict == ("met" if margin > 0 else "MISSED")
    assert not list(BUILD.glob("bench-*"))


def test_the_error_of_a_field_counts_against_its_recent_peak(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools/bench")
    from harness import field_error

    time = np.linspace(0, 20, 201)
    growing = History(Path("truth"), {"time": time, "energy_Ex": np.exp(time)})
    early_fault = History(Path("found"), {"time": time, "energy_Ex": np.exp(time) * np.where(time < 5, 1.02, 1)})
    assert field_error(early_fault, growing) == pytest.approx(0.02)


def test_an_unknown_name_gets_the_list():
    done = bench("landua")
    assert done.returncode == 2
    assert "no benchmark landua" in done.stderr
    assert "large_grid" in done.stderr
