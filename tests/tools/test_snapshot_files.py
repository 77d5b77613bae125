"""Snapshots as other people's tools see them, against values that are known in closed form."""

import os
import shlex
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]

# Polynomials of degree 2 in each axis, which the grid holds exactly. Five processes split the cells mid-row.
OPTIONS = """-axes x,z,vx,vy,vz -degree 2 -cells 4,3,1,2,1 -lower 0,-1,0,0,0 -upper 2,2,1,1,2
    -species e,i -e_charge -1 -i_charge 2 -i_mass 3 -e_f0 (1+x*z^2)*vx -i_f0 x^2+vy
    -Ex0 x^2-z -By0 x*z -t_end 1e-3 -dt 1e-3 -snapshot_every 1 -solver both -tt_tol 1e-12 -ranks_every 0"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("run")
    launcher = [*shlex.split(os.environ.get("MPIRUN", "mpirun")), "-n", "5"]
    program = os.environ.get("TTDG", ROOT / "build/ttdg")
    subprocess.run([*launcher, program, *OPTIONS.split(), "-output_dir", path], check=True, timeout=300)
    return path


@pytest.fixture(params=["snapshots", "snapshots_full"])
def series(request, folder):
    return folder / request.param


def test_the_validator_finds_no_fault(folder):
    validator = pytest.importorskip("openpmd_validator.check_h5")
    files = [*folder.glob("snapshots*/*.h5"), *ROOT.glob("tests/formats/*/*/snapshots/*.h5")]
    assert len(files) > 4
    for file in files:
        errors, warnings = validator.check_file(str(file))
        assert (errors, warnings) == (0, 0)


def test_the_viewer_gives_the_fields_and_moments_at_their_places(series):
    viewer = pytest.importorskip("openpmd_viewer")
    run = viewer.OpenPMDTimeSeries(str(series), backend="h5py")
    assert list(run.t) == [0, 1e-3]

    _, grid = run.get_field("rho", iteration=0)
    x, z = np.meshgrid(grid.x, grid.z, indexing="ij")
    assert grid.x == pytest.approx((np.arange(12) + 0.5) / 6)
    electrons, ions = 1 + x * z**2, 2 * x**2 + 1
    expected = {
        ("E", "x"): x**2 - z,
        ("B", "y"): x * z,
        ("density_e", None): electrons,
        ("flow_e", "x"): electrons * 2 / 3,
        ("energy_kinetic_i", None): 1.5 * (4 * x**2 + 13 / 6),
        ("rho", None): 2 * ions - electrons,
        ("J", "z"): 2 * ions - electrons,
    }
    for (field, component), values in expected.items():
        assert run.get_field(field, component, iteration=0)[0] == pytest.approx(values, abs=1e-10)
    with h5py.File(series / "snapshot_00000000.h5") as file:
        for row, column in ["xx", "xz", "zx", "zz"]:
            stored = file[f"data/0/meshes/pressure_i/{min(row, column)}{max(row, column)}"][()]
            assert run.get_field(f"pressure_{row}_i", column, iteration=0)[0] == pytest.approx(stored)


def test_a_projection_is_the_integral_over_the_other_velocities(series):
    with h5py.File(series / "snapshot_00000000.h5") as file:
        ions = file["species/1"]
        assert ions.attrs["name"] == b"i"
        by_cell_then_node = np.broadcast_to(ions["nodes_x"][:].reshape(4, 1, 3, 1), (4, 3, 3, 3))
        expected = 2 * (by_cell_then_node.reshape(-1, 1) ** 2 + ions["nodes_vy"][:])
        assert ions["projection_vy"][:] == pytest.approx(expected, abs=1e-10)
