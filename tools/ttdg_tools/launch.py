"""Finds the solver and its decks, and starts runs."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .messages import ToolError
from .runs import read_summary

ROOT = Path(__file__).resolve().parents[2]  # the checkout, or PREFIX/share/ttdg
INPUTS = ROOT / "inputs"


def find_solver() -> Path:
    named = os.environ.get("TTDG")
    for place in [named] if named else [ROOT / "build/ttdg", ROOT.parent.parent / "bin/ttdg", "ttdg"]:
        if found := shutil.which(str(place)):
            return Path(found).absolute()
    raise ToolError(f"TTDG={named} is not a program" if named else "found no ttdg: run `make`, or set TTDG to its path")


def solver_command(options: Sequence[object], processes: int = 1) -> list[str]:
    """$MPIRUN, such as `srun --mpi=pmix`, replaces mpirun. Without it, one process needs no launcher."""
    launcher = shlex.split(os.environ.get("MPIRUN", "mpirun" if processes > 1 else ""))
    if launcher:
        launcher += ["-n", str(processes)]
    return [*launcher, str(find_solver()), *map(str, options)]


def solver_environment() -> dict[str, str]:
    """Lets Open MPI run as root, and with more processes than cores."""
    return {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        **os.environ,
    }


def call_solver(options: Sequence[object], processes: int = 1) -> str:
    """Returns what the solver printed. A refusal or a failure raises its own message."""
    done = subprocess.run(
        solver_command(options, processes),
        env=solver_environment(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode != 0:
        lines = done.stderr.strip().splitlines()
        own = [line for line in lines if line.startswith("ttdg") and "warning" not in line]
        raise ToolError(f"the solver ended with code {done.returncode}: {' '.join(own or lines[-3:])}")
    return done.stdout


def run_solver(options: Sequence[object], folder: Path, processes: int = 1) -> dict[str, Any]:
    """Runs into an output folder and returns the summary. Pass -overwrite or -restart if it holds a run."""
    call_solver([*options, "-output_dir", folder], processes)
    return read_summary(folder)
