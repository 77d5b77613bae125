"""Finds the solver and its decks, and starts runs."""

import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..messages import ToolError
from ..runs import read_summary


def find_root() -> Path:
    """The checkout, or PREFIX/share/ttdg. pip installs no decks or job scripts, so there it is the solver's."""
    places = [Path(__file__).resolve().parents[3]]
    if solver := shutil.which(os.environ.get("TTDG") or "ttdg"):
        prefix = Path(solver).resolve().parent.parent
        places += [prefix, prefix / "share/ttdg"]
    return next((place for place in places if (place / "tools/ttdg-tools").is_file()), places[0])


ROOT = find_root()
INPUTS = ROOT / "inputs"
THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS")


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
    """Lets Open MPI run as root, and with more processes than cores.

    OpenBLAS starts a thread a core as it is loaded, before the solver can tell it not to.
    """
    threads = {} if any(map(os.environ.get, THREAD_VARIABLES)) else {"OPENBLAS_NUM_THREADS": "1"}
    return {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        **os.environ,
        **threads,
    }


def run_mpi_program(command: Sequence[str]) -> subprocess.CompletedProcess[str]:
    """In a TMPDIR of its own: Open MPI's jobs race to create and remove their folder in a shared one."""
    with tempfile.TemporaryDirectory(prefix="ttdg-", ignore_cleanup_errors=True) as scratch:
        return subprocess.run(
            command,
            env={**solver_environment(), "TMPDIR": scratch},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )


def call_solver(options: Sequence[object], processes: int = 1) -> str:
    """Returns what the solver printed. A refusal or a failure raises its own message."""
    done = run_mpi_program(solver_command(options, processes))
    if done.returncode != 0:
        lines = done.stderr.strip().splitlines()
        own = [line for line in lines if line.startswith("ttdg") and "warning" not in line]
        raise ToolError(f"the solver ended with code {done.returncode}: {' '.join(own or lines[-3:])}")
    return done.stdout


def run_solver(options: Sequence[object], folder: Path, processes: int = 1) -> dict[str, Any]:
    """Runs into an output folder and returns the summary. Pass -overwrite or -restart if it holds a run."""
    call_solver([*options, "-output_dir", folder], processes)
    return read_summary(folder)
