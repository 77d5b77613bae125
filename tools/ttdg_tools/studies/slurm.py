"""Submits the job scripts."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from ..messages import ToolError
from .launch import ROOT, find_solver


def submit(name: str, tasks: int, folder: Path, words: Sequence[object], after: str | None = None) -> str:
    """Returns the job's number. Its log is in `folder`, and it starts once the job `after` has succeeded."""
    if not shutil.which("sbatch"):
        raise ToolError("--submit needs Slurm's sbatch on the PATH")
    folder.mkdir(parents=True, exist_ok=True)
    script = Path(os.environ.get("TTDG_JOBSCRIPTS", ROOT / "jobscripts")) / name
    environment = {**os.environ, "TTDG": str(find_solver()), "TTDG_TOOLS": str(ROOT / "tools/ttdg-tools")}
    log = str(folder.absolute()).replace("%", "%%") + "/slurm-%j.out"
    waits = [f"--dependency=afterok:{after}", "--kill-on-invalid-dep=yes"] if after else []
    sbatch = ["sbatch", "--parsable", f"--ntasks={tasks}", f"--output={log}", *waits, script]
    # The site's partition and account are variables that sbatch reads.
    with_site = ["bash", "-c", 'source "$0" >&2; exec "$@"', script.with_name("site.sh")]
    command = [str(word) for word in (*with_site, *sbatch, *words)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode != 0:
        raise ToolError(f"sbatch refused the job of {tasks} processes: {done.stderr}")
    return done.stdout.strip().split(";")[0]
