"""tests/reference/solver.py gives the histories beside it. Of the long ones, only the first rows are run."""

import csv
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

REFERENCE = Path(__file__).parents[1] / "reference"


def columns(text):
    rows = list(csv.DictReader(io.StringIO(text)))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def solved(deck, options=""):
    command = [sys.executable, "-B", REFERENCE / "solver.py", REFERENCE / f"{deck}.opts", *options.split()]
    return columns(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def stored(deck):
    return columns((REFERENCE / f"{deck}.csv").read_text())


def assert_gives(history, expected, tolerance):
    """Each column is measured against its largest stored value."""
    rows = len(history["time"])
    assert rows > 1
    for name, column in expected.items():
        assert history[name] == pytest.approx(column[:rows], rel=0, abs=tolerance * abs(column).max()), name


@pytest.mark.parametrize("deck", ["skew_p0", "skew_p1", "skew_p2", "skew_p3", "skew_1d1v", "skew_2d3v"])
def test_it_gives_the_skew_histories_to_round_off(deck):
    assert_gives(solved(deck), stored(deck), 1e-12)


def test_it_gives_the_first_row_of_landau_damping_to_round_off():
    expected = stored("landau_32x64x64")
    del expected["energy_Ex"], expected["energy_Bz"]  # round-off alone
    assert_gives(solved("landau_32x64x64", "-t_end 0.1"), expected, 1e-12)


def test_it_gives_the_start_of_the_sheath():
    assert_gives(solved("sheath", "-t_end 1"), stored("sheath"), 5e-4)


def test_three_landau_waves_have_three_times_the_energy_of_one():
    wave = "-axes x,vx -cells 4,24 -lower 0,-6 -upper 4*pi,6 -dt 0.02"
    one = solved("landau_3d3v", wave + " -f0 exp(-vx^2/2)/sqrt(2*pi)*(1+0.01*cos(x/2))")
    three = {"time": one["time"], "energy_E": 3 * (4 * np.pi) ** 2 * one["energy_Ex"]}
    assert_gives(three, stored("landau_3d3v"), 1e-4)


def test_linear_theory_gives_the_collisional_history():
    command = [sys.executable, "-B", REFERENCE / "collisional_landau.py"]
    history = columns(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    assert_gives(history, stored("collisional_landau"), 1e-6)
