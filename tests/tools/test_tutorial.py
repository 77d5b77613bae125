"""The tutorial's commands, as they stand in it, give what it says."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from ttdg_tools.runs import read_summary
from ttdg_tools.studies.launch import ROOT, find_solver, solver_environment
from ttdg_tools.theory.linear_waves import Maxwellian, electrostatic_wave

# The job runs at once, on one task, and only for a few steps.
SLURM = {
    "sbatch": """
        while [ "${1#--}" != "$1" ]; do shift 2; done
        SCRIPT=$PWD/$1 SLURM_JOB_ID=1 MPIRUN=launcher exec bash "$@" -t_end 0.004
    """,
    "squeue": 'case "$*" in *%o) echo "$SCRIPT" ;; *%L) echo =1:00:00 ;; esac',
    "launcher": 'shift 2; exec "$@"',
}


def test_the_tutorial_runs_and_finds_the_rate_of_theory(tmp_path):
    text = (ROOT / "docs/tutorial.md").read_text()
    for name in ("tools", "jobscripts"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "build").mkdir()
    (tmp_path / "build/ttdg").symlink_to(find_solver())
    for name, lines in SLURM.items():
        (tmp_path / "build" / name).write_text(f"#!/bin/sh\n{lines}\n")
        (tmp_path / "build" / name).chmod(0o755)
    environment = {name: value for name, value in solver_environment().items() if not name.startswith("SLURM_")}
    environment |= {"TTDG": str(find_solver()), "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}

    commands = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    done = subprocess.run(["bash", "-ec", commands], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr

    fitted, quoted = map(float, re.search(r"fitted (\S+), theory (\S+),", done.stdout).groups())
    assert quoted == pytest.approx(
        electrostatic_wave(0.2, Maxwellian(0.5, 1, 2.4), Maxwellian(0.5, 1, -2.4)).imag, abs=1e-4
    )
    assert fitted == pytest.approx(quoted, rel=0.01)
    assert f"a rate of {fitted:.3f}," in text
    assert "can be trusted" in done.stdout and "error_estimate" in done.stdout
    assert read_summary(tmp_path / "runs/beams")["warnings"] == []
    assert read_summary(tmp_path / "runs/fine")["status"] == "finished"
    for picture in re.findall(r"[\w/-]+\.png", text.replace("images/phase-space.png", "")):
        assert (tmp_path / picture).exists()
