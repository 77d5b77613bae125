"""Which snapshots hold f, and the meshes of the pressure and the heat flux."""

import os
import subprocess
from pathlib import Path

import h5py
import pytest

ROOT = Path(__file__).resolve().parents[2]

OPTIONS = """-axes y,vx,vy -cells 3,12,12 -lower 0,-3,-6 -upper 1,3,7 -species e -mass 2 -charge 0
    -f0 exp(-2*vx^2-(vy-0.5)^2/2) -dt 0.005 -snapshot_every 0.01"""


def run(folder, options):
    program = os.environ.get("TTDG", ROOT / "build/ttdg")
    subprocess.run([program, *OPTIONS.split(), *options.split(), "-output_dir", folder], check=True, timeout=300)


def holds_f(series):
    """By step."""
    found = {}
    for path in series.glob("*.h5"):
        with h5py.File(path) as file:
            found[int(file.attrs["step"])] = bool({"f", "core_0"} & set(file["species/0"]))
    return found


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("run")
    run(path, "-solver both -t_end 0.04 -distribution_every 0.025")
    return path


@pytest.mark.parametrize("series", ["snapshots", "snapshots_full"])
def test_only_the_multiples_of_distribution_every_and_the_last_snapshot_hold_f(folder, series):
    assert holds_f(folder / series) == {0: True, 2: False, 4: False, 5: True, 6: False, 8: True}


def test_a_snapshot_that_a_restart_makes_the_last_gains_f(tmp_path):
    run(tmp_path, "-t_end 0.01 -distribution_every 0 -snapshot_every 0.005")
    last = tmp_path / "snapshots/snapshot_00000002.h5"
    last.write_bytes((tmp_path / "snapshots/snapshot_00000001.h5").read_bytes())
    run(tmp_path, "-t_end 0.01 -distribution_every 0 -restart")
    assert holds_f(tmp_path / "snapshots") == {0: False, 1: False, 2: True}


@pytest.mark.parametrize("series", ["snapshots", "snapshots_full"])
def test_a_snapshot_without_f_is_valid_and_gives_a_maxwellians_temperature(folder, series):
    path = folder / series / "snapshot_00000002.h5"
    with h5py.File(path) as file:
        meshes = file["data/2/meshes"]
        assert (list(meshes["pressure_e"]), list(meshes["heat_flux_e"])) == (["xx", "xy", "yy"], ["x", "y"])
        assert meshes["pressure_e/xx"][:] / meshes["density_e"][:] == pytest.approx(0.5, rel=1e-3)
        assert meshes["pressure_e/yy"][:] / meshes["density_e"][:] == pytest.approx(2, rel=1e-3)
    assert pytest.importorskip("openpmd_validator.check_h5").check_file(str(path)).tolist() == [0, 0]
