"""Decks in SI, and the frequency of a travelling wave."""

import math

import h5py
import numpy as np
import pytest

from ttdg_tools.runs import read_history
from ttdg_tools.studies import launch

MODELS = launch.ROOT / "tests/models"
QUIET = ("-snapshot_every", 0, "-checkpoint_every", 0)
EPSILON, CHARGE, MASS, DENSITY = 8.854e-12, 1.602e-19, 9.109e-31, 1e17
ENERGY = 10 * CHARGE
SPEED, FREQUENCY = math.sqrt(ENERGY / MASS), math.sqrt(DENSITY * CHARGE**2 / (EPSILON * MASS))
LENGTH = SPEED / FREQUENCY
FIELD = ENERGY / (CHARGE * LENGTH)

# By the start of a column's name; the first that fits counts.
COLUMN_UNITS = {
    "time": 1 / FREQUENCY,
    "dt": 1 / FREQUENCY,
    "step": 1,
    "particles": DENSITY * LENGTH,
    "momentum": DENSITY * LENGTH * MASS * SPEED,
    "energy": DENSITY * LENGTH * ENERGY,
    "f_l2": DENSITY * math.sqrt(LENGTH / SPEED),
    "Ex_mode1_phase": 1,
    "Ex_mode1": FIELD,
    "plasma_frequency": FREQUENCY,
}
# With the powers of the metre, the kilogram, the second and the ampere.
MESH_UNITS = {
    "E/x": (FIELD, [1, 1, -3, -1]),
    "rho": (DENSITY * CHARGE, [-3, 0, 1, 1]),
    "J/x": (DENSITY * CHARGE * SPEED, [-2, 0, 0, 1]),
    "density_e": (DENSITY, [-3, 0, 0, 0]),
    "flow_i/x": (DENSITY * SPEED, [-2, 0, -1, 0]),
    "energy_kinetic_i": (DENSITY * ENERGY, [-1, 1, -2, 0]),
    "pressure_e/xx": (DENSITY * ENERGY, [-1, 1, -2, 0]),
    "heat_flux_e/x": (DENSITY * ENERGY * SPEED, [0, 1, -3, 0]),
}


@pytest.mark.parametrize("way", [(), ("-solver", "tt"), ("-integrator", "split")])
def test_a_sheath_in_si_is_the_sheath_in_plasma_units(tmp_path, way):
    folders = [tmp_path / name for name in ("sheath_in_any_units", "sheath_in_si")]
    for folder in folders:
        launch.run_solver(["-options_file", MODELS / f"{folder.name}.opts", "-t_end", "2/wp", *QUIET, *way], folder)
    plain, si = map(read_history, folders)
    compared = [name for name in plain.columns if name.startswith(tuple(COLUMN_UNITS))]
    assert len(compared) > 20
    for name in compared:
        unit = next(unit for start, unit in COLUMN_UNITS.items() if name.startswith(start))
        weight = plain["Ex_mode1"] / plain["Ex_mode1"].max() if name.endswith("phase") else 1
        scale = plain["particles_e"][0] if name.startswith("particles") else abs(plain[name]).max()
        assert abs(weight * (si[name] / unit - plain[name])).max() <= 1e-10 * scale, name

    with h5py.File(*folders[0].glob("snapshots/*")) as plain, h5py.File(*folders[1].glob("snapshots/*")) as si:
        assert si["species/0"].attrs["charge"] == pytest.approx(-CHARGE, rel=1e-14, abs=0)
        ours, theirs = (next(iter(file["data"].values()))["meshes"] for file in (plain, si))
        for name, (unit, powers) in MESH_UNITS.items():
            assert abs(theirs[name][()] / unit - ours[name][()]).max() <= 1e-9 * abs(ours[name][()]).max(), name
            record = name.split("/")[0]
            assert list(theirs[record].attrs["unitDimension"]) == [*powers, 0, 0, 0]
            assert not np.any(ours[record].attrs["unitDimension"])


def test_si_without_its_permittivity_gets_a_warning(tmp_path):
    options = ["-options_file", MODELS / "sheath_in_si.opts", "-t_end", "0.01/wp", *QUIET]
    assert launch.run_solver(options, tmp_path / "whole")["warnings"] == []
    bare = ["-options_file", MODELS / "slab.opts", "-charge", CHARGE, "-mass", MASS, "-t_end", 1e-6, *QUIET]
    assert "add -permittivity 8.854e-12" in launch.run_solver(bare, tmp_path / "bare")["warnings"][0]


@pytest.mark.parametrize(("drift", "words"), [(1, "towards +x"), (-1, "towards -x")])
def test_rate_finds_the_frequency_of_a_travelling_wave(tmp_path, tool, drift, words):
    """A ripple in a beam passes at k u, and fades as its particles disperse."""
    beam = ["-f0", f"exp(-(vx - ({drift}))^2/2e-4)", "-lower", f"0,{drift - 0.06}", "-upper", f"2*pi/k,{drift + 0.06}"]
    options = ["-options_file", MODELS / "ion_sound.opts", *beam, "-mass", 1e8, "-t_end", 20, *QUIET]
    launch.run_solver(options, tmp_path / "run")
    assert f"frequency 0.50000, travelling {words}" in tool("rate", tmp_path / "run", "--column", "Ex_mode1").out
