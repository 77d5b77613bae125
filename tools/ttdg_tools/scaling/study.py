"""`ttdg-tools scaling`: runs or submits a deck over a list of process counts."""

import argparse
import json
import os
import re
import shutil
from pathlib import Path

from ..arguments import Commands, new_command
from ..messages import ToolError, tell
from ..runs import read_text
from ..studies.launch import call_solver, run_solver
from ..studies.slurm import submit
from .measurements import Study, grown_options, read_run
from .model import Network
from .report import report

STUDY_FORMAT = 1
OUTPUT_AT_THE_END = ("-snapshot_every", "0", "-checkpoint_every", "0")


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "scaling", scaling, "measure strong or weak scaling", solver_options=True)
    add = parser.add_argument
    add("deck", type=Path)
    add("--processes", "-n", type=count, nargs="+", metavar="N", help="default: 1, 2, 4 ... up to the cores or tasks")
    add("--weak", action="store_true", help="let the grid grow with the number of processes")
    add("--output", "-o", type=Path, metavar="FOLDER", help="default: runs/scaling-DECK")
    add("--overwrite", action="store_true", help="replace the study that the folder holds")
    add("--cores", type=count, help="more processes than this are marked as oversubscribed; default: this machine's")
    how = parser.add_mutually_exclusive_group().add_argument
    how("--submit", action="store_true", help="submit a Slurm job for each count; the last one reports")
    how("--report", action="store_true", help="run nothing: report again on the study in the folder")
    how("--only", type=count, help=argparse.SUPPRESS)  # one job's part of a submitted study
    add("--model", type=count, default=1000, metavar="N", help="model up to this many processes (%(default)s)")
    add("--latency", type=positive, default=2e-6, help="of the model's network, in seconds (%(default)g)")
    add("--bandwidth", type=positive, default=1e10, help="of the model's network, in bytes a second (%(default)g)")


def positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def count(text: str) -> int:
    positive(text)
    return int(text)


def scaling(arguments: argparse.Namespace) -> None:
    folder = arguments.output or Path("runs") / f"scaling-{arguments.deck.stem}"
    options = ["-options_file", str(arguments.deck), *OUTPUT_AT_THE_END, *arguments.solver_options]
    if arguments.report:
        if arguments.solver_options or arguments.processes or arguments.weak or arguments.overwrite:
            raise ToolError("--report runs nothing, so it takes no --processes, --weak, --overwrite or solver options")
        study = load(folder, arguments.cores)
    elif arguments.only:
        study = load(folder, arguments.cores)
        measure(study, checked(options, study, arguments.only), arguments.only)
        if arguments.only != study.processes[-1]:
            return
    else:
        study = plan(folder, arguments)
        if arguments.submit:  # a login node may have neither the memory nor the right to start the solver
            record(study)
            submit_all(study, arguments)
            return
        options = checked(options, study, study.processes[0])
        record(study)
        for processes in study.processes:
            measure(study, options, processes)
    report(study, Network(arguments.latency, arguments.bandwidth), arguments.model)


def available_cores() -> int:
    return int(os.environ.get("SLURM_NTASKS", len(os.sched_getaffinity(0))))


def plan(folder: Path, arguments: argparse.Namespace) -> Study:
    """Checks what can be checked without the solver."""
    if arguments.submit and not (arguments.processes and shutil.which("sbatch")):
        raise ToolError("--submit needs --processes, and Slurm's sbatch on the PATH")
    cores = arguments.cores or (max(arguments.processes) if arguments.submit else available_cores())
    processes = sorted(set(arguments.processes or [*(2**k for k in range(cores.bit_length())), cores]))
    study = Study(folder, processes, arguments.weak, cores)
    if study.weak and any(number % processes[0] for number in processes):
        raise ToolError(f"--weak multiplies the cells, so each count must be a multiple of the first, {processes[0]}")
    held = [path for path in (folder / "study.json", *map(study.run_folder, processes)) if path.exists()]
    if held and not arguments.overwrite:
        raise ToolError(f"{folder} already holds a study: give --overwrite, --report, or another --output")
    if arguments.submit and not arguments.deck.is_file():
        raise ToolError(f"there is no deck {arguments.deck}")
    return study


def checked(options: list[str], study: Study, processes: int) -> list[str]:
    """The options, passed by a dry run and held to one solver: -solver auto may choose another for each count."""
    printed = call_solver([*options, "-output_dir", study.run_folder(processes), "-overwrite", "-dry_run"], processes)
    if not re.search(r"^ttdg .*-solver auto\b", printed, re.MULTILINE):
        return options
    tell("-solver auto may change solver in mid-run, so this studies the train; for the other, add `-- -solver full`")
    return [*options, "-solver", "tt"]


def record(study: Study) -> None:
    for number in study.processes:  # an old result must not pass for one of this study
        (study.run_folder(number) / "summary.json").unlink(missing_ok=True)
    study.folder.mkdir(parents=True, exist_ok=True)
    saved = {"format_version": STUDY_FORMAT, "processes": study.processes, "weak": study.weak, "cores": study.cores}
    (study.folder / "study.json").write_text(json.dumps(saved) + "\n")


def load(folder: Path, cores: int | None) -> Study:
    path = folder / "study.json"
    try:
        saved = json.loads(read_text(path))
        if saved["format_version"] > STUDY_FORMAT:
            raise ToolError(f"{path} was written by a newer ttdg")
        return Study(folder, saved["processes"], saved["weak"], cores or saved["cores"])
    except (ValueError, KeyError, TypeError):
        raise ToolError(f"{path} is half-written or damaged") from None


def measure(study: Study, options: list[str], processes: int) -> None:
    first = study.processes[0]
    if processes > first:
        base = read_run(study, first)
        options = [*options, *(grown_options(base, processes // first) if study.weak else [])]
    tell(f"running on {processes} in {study.run_folder(processes)}")
    run_solver([*options, "-overwrite"], study.run_folder(processes), processes)


def submit_all(study: Study, arguments: argparse.Namespace) -> None:
    """Each job asks only for its own processes, and waits for the one before so that they do not compete."""
    model = [f"--{name}={getattr(arguments, name)}" for name in ("model", "latency", "bandwidth")]
    job = None
    for processes in study.processes:
        words = [arguments.deck.absolute(), study.folder.absolute(), f"--only={processes}", *model]
        job = submit("scaling.sbatch", processes, study.folder, [*words, "--", *arguments.solver_options], job)
        print(f"submitted job {job} for {processes} processes")
    print(f"the last job leaves the report in {study.folder}")
