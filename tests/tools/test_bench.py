"""The benchmarks' driver, on sizes that say nothing about speed."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TTDG", ROOT / "build/ttdg")).resolve().parent


def bench(*words):
    command = [sys.executable, ROOT / "tools/bench/bench.py", "--build", BUILD, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def test_each_figure_stands_beside_its_target():
    done = bench("--tiny", "stage", "landau", "reversal", "rounding")
    assert done.returncode == 0, done.stdout + done.stderr
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in done.stdout.splitlines()[3:]]
    assert [target for _, _, target, _, _ in rows if target] == [
        *("at most 2", "at least 1.7", "at least 100", "at least 100", "at most 17")
    ]
    assert all(float(value.replace(",", "")) >= 0 for _, value, *_ in rows)
    assert "scaled from 5 steps" in done.stdout
    assert not list(BUILD.glob("bench-*"))


def test_an_unknown_name_gets_the_list():
    done = bench("landua")
    assert done.returncode == 2
    assert "no benchmark landua" in done.stderr
    assert "landau_3d3v" in done.stderr
