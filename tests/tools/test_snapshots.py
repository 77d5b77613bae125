"""The start is a polynomial that the grid holds exactly, so every slice and projection has a known value."""

import shutil

import h5py
import numpy as np
import pytest
from PIL import Image

from ttdg_tools.runs import read_history
from ttdg_tools.snapshots import Snapshot, snapshot_paths
from ttdg_tools.studies.launch import run_solver

F0 = "9 + x*vx + 0.5*y**2*vy - 0.3*vx*vz**2 + 0.2*x*y*vy*vz + vy**2"
BOX = {"x": (0, 2), "y": (-1, 2), "vx": (-1, 1.5), "vy": (-2, 1), "vz": (0, 1)}
DECK = f"""
-axes x,y,vx,vy,vz -cells 2,4,5,3,2 -degree 2 -lower 0,-1,-1,-2,0 -upper 2,2,1.5,1,1
-f0 "{F0}" -Ey0 "x*y^2"
-t_end 1e-16 -snapshot_every 1e-16 -tt_tol 1e-12
"""
STORAGES = {
    "full": ["-solver", "full"],
    "fused": ["-tt_order", "vz,x,y,vx,vy"],
    "interleaved": ["-tt_layout", "interleaved", "-tt_order", "vy,vx,x,y,vz"],
    "grouped": ["-tt_layout", "grouped", "-tt_order", "x,y,vz,vy,vx"],
}


def run_deck(folder, deck, options=()):
    (folder / "deck.opts").write_text(deck)
    run_solver(["-options_file", folder / "deck.opts", *options], folder / "run")
    return folder / "run"


@pytest.fixture(scope="module", params=STORAGES)
def start(request, tmp_path_factory):
    """Without the stored projections, which a large run leaves out, and with them."""
    path = snapshot_paths(run_deck(tmp_path_factory.mktemp("start"), DECK, STORAGES[request.param]))[0]
    bare = shutil.copy(path, path.with_name("bare.h5"))
    with h5py.File(bare, "r+") as file:
        for axis in ("vx", "vy", "vz"):
            del file[f"species/0/projection_{axis}"]
    with Snapshot(bare) as first, Snapshot(path) as second:
        yield first, second


def exact(samples, at):
    """F0 at the samples, with Simpson's rule, which is exact for it, over the other axes."""
    kept = dict(zip((axis.name for axis in samples.axes), samples.positions))
    others = {name: np.linspace(*BOX[name], 3) for name in BOX if name not in kept and name not in at}
    points = {**kept, **others}
    values = eval(F0, {**at, **dict(zip(points, np.meshgrid(*points.values(), indexing="ij")))})
    for name in reversed(others):
        values = values @ np.array([1, 4, 1]) * (BOX[name][1] - BOX[name][0]) / 6
    return values


@pytest.mark.parametrize(
    ("keep", "at"),
    [
        ((), {}),
        (("y", "vy"), {}),
        (("vz", "x"), {"y": 0.3}),
        (("y", "x"), {"vx": 1.5}),
        (("vy", "vx"), {"x": 0.0, "vz": 0.77}),
        (("vx", "y", "vz"), {}),
        (("vy",), {"x": 1.0, "y": -0.4, "vx": 0.1, "vz": 0.2}),
    ],
)
def test_slices_and_projections_are_those_of_the_start(start, keep, at):
    for snapshot in start:
        for points in (0, 20):
            samples = snapshot.distribution().reduce(keep, at, points)
            assert [axis.name for axis in samples.axes] == list(keep)
            np.testing.assert_allclose(samples.values, exact(samples, at), rtol=1e-10)


def test_meshes_agree_with_the_deck_and_with_f(start):
    snapshot, _ = start
    field = snapshot.mesh("E/y")
    x, y = field.positions
    np.testing.assert_allclose(field.values, np.outer(x, y**2), atol=1e-12)
    np.testing.assert_allclose(snapshot.mesh("density").values, snapshot.distribution().project("x", "y").values)


def test_a_grid_of_terabytes_is_read_from_its_cores(tmp_path):
    deck = """
    -axes x,vx,vy,vz -cells 8,2048,2048,2048 -lower 0,-6,-6,-6 -upper 1,6,6,6
    -f0 "exp(-vx^2 - vy^2 - vz^2)" -t_end 1e-6
    """
    with Snapshot(snapshot_paths(run_deck(tmp_path, deck))[-1]) as snapshot:
        line = snapshot.distribution().slice(x=0.5, vx=0.0, vz=1.0)
    np.testing.assert_allclose(line.values, np.exp(-1 - line.positions[0] ** 2), atol=1e-5)


@pytest.fixture(scope="module")
def wave(tmp_path_factory):
    deck = """
    -axes x,vx -cells 4,8 -lower 0,-5 -upper 2*pi,5 -species e,i -e_charge -1
    -f0 "exp(-vx^2) * (1 + 0.5*cos(x))" -i_mass 4 -Ex0 "sin(x)" -t_end 0.3 -dt 0.05 -snapshot_every 0.1
    """
    return run_deck(tmp_path_factory.mktemp("wave"), deck)


def titles(figure):
    return [axes.get_title() for axes in figure.axes if axes.get_title()]


def test_the_standard_picture_has_every_species_and_field(tool, drawn, wave):
    assert tool("snapshot", wave, "--time", 0.19)[::2] == (0, [])
    assert titles(drawn[0]) == ["f_e(x, vx)", "f_i(x, vx)", "f_e(vx)", "f_i(vx)", "Ex", "rho"]
    assert (wave / "snapshot_00000004.png").exists()


def test_a_field_in_three_dimensions_is_cut_where_it_shows_most_or_where_asked(tool, drawn, tmp_path):
    deck = """
    -axes x,y,z,vx,vy,vz -cells 2,2,2,2,2,2 -lower 0,0,0,-1,-1,-1 -upper 1,1,1,1,1,1
    -f0 0 -Bx0 "y*z" -t_end 1e-9 -solver full
    """
    run = run_deck(tmp_path, deck)
    tool("snapshot", run, "--show", "Bx")
    tool("snapshot", run, "--show", "B/x", "vx,vy", "--at", "z=0.4", "--log")
    assert titles(drawn[0]) == ["Bx at x = 0.625"]
    assert titles(drawn[1]) == ["Bx at z = 0.375", "f(vx, vy) at z = 0.4"]
    np.testing.assert_allclose(drawn[1].axes[0].images[0].get_array()[:, 0], 0.375 * (np.arange(4) + 0.5) / 4, 1e-6)


def test_an_animation_has_a_frame_for_each_snapshot(tool, wave):
    assert tool("animate", wave, "--show", "x,vx", "Ex", "--species", "e", "--perturbation")[::2] == (0, [])
    with Image.open(wave / "animation.gif") as film:
        assert film.n_frames == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--show", "y,vx"], "of x, vx"),
        (["--show", "x,x"], "name each once"),
        (["--show", "Bz"], "it has E/x"),
        (["--species", "n"], "it has e, i"),
        (["--at", "vx=9", "--show", "x"], "outside the box"),
        (["--at", "z=0"], "no axis 'z'"),
        (["--at", "x"], "invalid position"),
    ],
)
def test_a_view_that_does_not_exist_gets_one_line(refusal, wave, words, message):
    assert message in refusal("snapshot", wave, *words)


def test_a_missing_damaged_or_newer_snapshot_gets_one_line(refusal, wave, tmp_path):
    assert "no snapshot" in refusal("animate", tmp_path)
    path = tmp_path / "snapshot_00000001.h5"
    assert "does not exist" in refusal("snapshot", path)
    assert "not a ttdg snapshot" in refusal("snapshot", wave / "checkpoint.h5")
    whole = snapshot_paths(wave)[0].read_bytes()
    path.write_bytes(whole[: len(whole) // 2])
    assert "half-written" in refusal("snapshot", tmp_path)
    path.write_bytes(whole)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
    assert "newer" in refusal("snapshot", path)


@pytest.mark.parametrize(
    ("layout", "order"),
    [
        ("fused", "y,vx,vy"),
        ("fused", "vx,y,vy"),
        ("fused", "vy,vx,y"),
        ("interleaved", "vy,y,vx"),
        ("grouped", "vx,vy,y"),
    ],
)
def test_the_default_solver_writes_cores_from_the_full_grid_too(tmp_path, reference, layout, order):
    options = ["-options_file", reference / "skew_p1.opts", "-cells", "4,3,5", "-t_end", 0.1, "-snapshot_every", 0]
    run_solver([*options, "-solver", "full"], tmp_path / "full")
    summary = run_solver([*options, "-solver", "auto", "-tt_layout", layout, "-tt_order", order], tmp_path / "auto", 3)
    assert summary["full_grid_since"] == 0
    with h5py.File(snapshot_paths(tmp_path / "auto")[-1]) as file:
        assert "f" not in file["species/0"]
        assert file["species/0/core_0"].shape[0] == read_history(tmp_path / "auto")["rank_1"][-1]
    with (
        Snapshot(snapshot_paths(tmp_path / "auto")[-1]) as one,
        Snapshot(snapshot_paths(tmp_path / "full")[-1]) as other,
    ):
        found, expected = (each.distribution().slice().values for each in (one, other))
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-14)
