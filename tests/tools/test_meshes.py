"""Temperatures, snapshots without f, and the conversion to xarray."""

import shutil

import h5py
import numpy as np
import pytest
from PIL import Image

from ttdg_tools import datasets
from ttdg_tools.messages import ToolError
from ttdg_tools.runs import read_history
from ttdg_tools.snapshots import Snapshot, snapshot_paths
from ttdg_tools.studies.launch import run_solver

# Drifting Maxwellians with the squared thermal speeds 1 along vx and 0.5 along vy, so T = 0.75 m.
DECK = """
-axes x,vx,vy -cells 4,24,24 -lower 1,-6,-6 -upper 3,7,6 -degree 2 -integrator rk3 -solver full
-species e,i -e_charge -1 -i_mass 4 -f0 "(2 + sin(pi*x)) * exp(-(vx - 0.5)^2/2 - vy^2)"
-t_end 0.003 -dt 0.001 -snapshot_every 0.001
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maxwellians")
    (folder / "deck.opts").write_text(DECK)
    run_solver(["-options_file", folder / "deck.opts"], folder / "run")
    return folder / "run"


@pytest.fixture(params=["arrays", "groups"])
def sparse(request, run, tmp_path):
    """The second and the last snapshot lack the arrays of f, or the species' groups too."""
    shutil.copytree(run, tmp_path / "run")
    for path in snapshot_paths(tmp_path / "run")[1::2]:
        with h5py.File(path, "r+") as file:
            arrays = [f"species/{k}/{name}" for k in file["species"] for name in file["species"][k]]
            for name in arrays if request.param == "arrays" else ["species"]:
                del file[name]
    return tmp_path / "run"


def copy_with_pressure(run, folder, components):
    path = shutil.copy(snapshot_paths(run)[0], folder)
    with h5py.File(path, "r+") as file:
        meshes = file["data/0/meshes"]
        for species in "ei":
            meshes.pop(f"pressure_{species}", None)
            for name, temperature in components.items():
                meshes[f"pressure_{species}/{name}"] = temperature * meshes[f"density_{species}"][()]
    return path


def test_without_a_pressure_the_temperature_follows_from_the_other_moments(run, tmp_path):
    with Snapshot(copy_with_pressure(run, tmp_path, {})) as snapshot:
        assert snapshot.temperature_names == ["temperature_e", "temperature_i"]
        np.testing.assert_allclose(snapshot.mesh("temperature_e").values, 0.75, rtol=1e-4)
        np.testing.assert_allclose(snapshot.mesh("temperature_i").values, 3, rtol=1e-4)


def test_a_pressure_gives_the_temperature_along_each_axis_and_a_vacuum_has_none(run, tmp_path):
    path = copy_with_pressure(run, tmp_path, {"xx": 2, "xy": 9, "yy": 5})
    with h5py.File(path, "r+") as file:
        file["data/0/meshes/density_i"][0] = 0
    with Snapshot(path) as snapshot:
        for name, expected in {"temperature_i/x": 2, "temperature_i/y": 5, "temperature_i": 3.5}.items():
            np.testing.assert_allclose(snapshot.mesh(name).values, [np.nan] + 11 * [expected])


def test_temperatures_are_drawn_for_each_species_at_several_times(tool, drawn, run):
    assert tool("snapshot", run, "--show", "temperature", "--time", "0,1")[::2] == (0, [])
    titles = [f"temperature_{species}, t = {time}" for species in "ei" for time in (0, 0.003)]
    assert [axes.get_title() for axes in drawn[0].axes] == titles
    np.testing.assert_allclose(drawn[0].axes[2].lines[0].get_ydata(), 3, rtol=1e-4)


def test_a_film_of_f_skips_the_snapshots_without_it_and_one_of_meshes_does_not(tool, sparse):
    for view, frames, notices in (("x,vx", 2, 1), ("density_e", 4, 0)):
        outcome = tool("animate", sparse, "--show", view)
        assert (outcome.code, len(outcome.errors)) == (0, notices)
        with Image.open(sparse / "animation.gif") as film:
            assert film.n_frames == frames


def test_a_snapshot_without_f_shows_its_meshes_and_refuses_f(tool, refusal, sparse):
    last = snapshot_paths(sparse)[-1]
    assert tool("snapshot", last)[::2] == (0, [])
    assert "no f" in refusal("snapshot", last, "--show", "x,vx")
    assert "snapshot_00000002.png" in tool("snapshot", sparse, "--show", "vx").out
    for path in snapshot_paths(sparse)[::2]:
        path.unlink()
    assert "no f" in refusal("animate", sparse, "--show", "x,vx")


def test_results_convert_to_xarray_with_their_coordinates(run, sparse):
    history = datasets.history(run)
    np.testing.assert_array_equal(history.energy_total, read_history(run)["energy_total"])
    assert {"Ex", "Bz", "flow_e_x", "temperature_i"} <= set(datasets.meshes(run))

    density = datasets.meshes(sparse, ["density_e"]).density_e
    assert density.dims == ("time", "x")
    np.testing.assert_allclose(density.time, [0, 0.001, 0.002, 0.003])
    np.testing.assert_allclose(density.x, 1 + (np.arange(12) + 0.5) / 6)

    f = datasets.distribution(sparse, ["x"], species="e")
    np.testing.assert_allclose(f, density.sel(time=f.time), rtol=1e-12)
    assert f.sizes == {"time": 2, "x": 12}
    with pytest.raises(ToolError, match="no mesh 'Ez'"):
        datasets.meshes(run, ["Ez"])
