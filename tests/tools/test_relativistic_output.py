"""The theory of relativistic beams, and the snapshots of a relativistic species."""

import math
import os
import subprocess
from pathlib import Path

import pytest

from ttdg_tools.snapshots import Snapshot
from ttdg_tools.theory.linear_waves import Maxwellian, electrostatic_wave, transverse_wave
from ttdg_tools.theory.relativity import filamentation_rate, two_stream_rate

ROOT = Path(__file__).resolve().parents[2]

# A Maxwell-Juettner distribution with T = 0.1 m c^2, drifting at 0.6 c: gamma = 1.25.
OPTIONS = """-axes x,vx,vy -cells 1,40,32 -degree 2 -integrator rk3 -lower 0,-2,-3.2 -upper 1,6,3.2 -relativistic
    -mass 2 -f0 exp((1-1.25*(sqrt(1+vx^2+vy^2)-0.6*vx))/0.1) -fields none -t_end 1e-3 -solver both -ranks_every 0"""


def test_the_rates_are_the_known_roots():
    assert two_stream_rate(0.25, 2, 0.3, 1) == pytest.approx(0.10722, abs=1e-5)
    assert filamentation_rate(1, 2, 0.3, 1) == pytest.approx(0.45480, abs=1e-5)


def test_slow_beams_have_the_plain_rates():
    beams = [Maxwellian(0.5, 0.3, drift) for drift in (-2, 2)]
    assert two_stream_rate(0.25, 2, 0.3, 1e4) == pytest.approx(electrostatic_wave(0.25, *beams).imag, rel=1e-6)
    plain = transverse_wave(1, 1e-3, math.hypot(1e-3, 1e-2), 1).imag
    assert filamentation_rate(1, 1e-2, 1e-3, 1) == pytest.approx(plain, rel=1e-3)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("run")
    program = os.environ.get("TTDG", ROOT / "build/ttdg")
    subprocess.run([program, *OPTIONS.split(), "-output_dir", path], check=True, timeout=300)
    return path


@pytest.mark.parametrize("series", ["snapshots", "snapshots_full"])
def test_a_drifting_thermal_plasma_has_the_pressure_of_its_rest_frame_and_no_heat_flux(folder, series):
    path = folder / series / "snapshot_00000000.h5"
    with Snapshot(path) as snapshot:
        density = snapshot.mesh("density").values
        assert snapshot.mesh("flow/x").values / density == pytest.approx(0.6, rel=1e-5)
        for axis in "xy":
            assert snapshot.mesh(f"temperature/{axis}").values == pytest.approx(2 * 0.1 / 1.25, rel=1e-4)
        assert snapshot.mesh("heat_flux/x").values / density == pytest.approx(0, abs=2e-5)
        enthalpy = (1 + 3 * 0.1 + 3 * 0.1**2) / (1 + 0.1)  # per rest energy, with two velocity axes
        assert snapshot.mesh("momentum/x").values / density == pytest.approx(2 * enthalpy * 1.25 * 0.6, rel=1e-4)
        assert [axis.label[:2] for axis in snapshot.distribution().axes.values()] == ["x", "ux", "uy"]
    assert pytest.importorskip("openpmd_validator.check_h5").check_file(str(path)).tolist() == [0, 0]
