"""The command `reproduce`: every table and figure of the paper, from real runs."""

import argparse
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..arguments import Commands, new_command, positive
from ..messages import ToolError, tell
from ..studies.launch import find_solver
from . import landau, orders, reversal, two_stream
from .exhibits import NAMES
from .page import update_page
from .problems import Case, Plan

PARTS = {"reversal": reversal, "landau": landau, "two-stream": two_stream, "layouts": orders}
CAPTIONS = {
    "reversal-error": "Time reversal: the error in f and, in brackets, its difference from the full grid's",
    "reversal-order": "Time reversal: the order of convergence",
    "reversal-time": "Time reversal: CPU seconds of the time loop and, in brackets, the speed-up over the full grid",
    "reversal-compression": "Time reversal: compression at t = 1",
    "landau-rate": "Landau damping: the rate at all peaks and, in brackets, its difference from the full grid's",
    "landau-conservation": "Landau damping: the largest relative change in total energy, and in particles",
    "landau-time": "Landau damping: CPU seconds of the time loop and, in brackets, the speed-up over the full grid",
    "landau-compression": "Landau damping: compression at t = 20",
    "two-stream-energy": "Two-stream: peak electric energy and, in brackets, a train's largest error from t = 10 on",
    "two-stream-conservation": "Two-stream: the largest relative change in total energy, and in particles",
    "two-stream-time": "Two-stream: CPU seconds of the time loop and, in brackets, the speed-up over the full grid",
    "two-stream-compression": "Two-stream: compression at t = 60",
    "layouts": "Layouts and orders, to t = 1",
}


def run_cases(cases: Sequence[Case], processes: int) -> int:
    """Coarse grids first, so that an interrupted study has a result for every part. Returns how many failed."""
    waiting = sorted((case for case in cases if not case.job.finished), key=lambda case: case.size)
    failed = 0
    for number, case in enumerate(waiting, 1):
        tell(f"run {number} of {len(waiting)}: {case.job.folder}")
        try:
            case.job.run(processes)
        except ToolError as error:
            tell(error)
            failed += 1
    return failed


def write_report(plan: Plan, tables: Mapping[str, str]) -> None:
    sections = [f"## {CAPTIONS[name]}\n\n{table}\n" for name, table in tables.items()]
    sections += ["## Figures\n", *(f"![{path.stem}]({path.name})\n" for path in sorted(plan.folder.glob("*.png")))]
    path = plan.folder / "report.md"
    path.write_text("\n".join(["# The paper's results\n", *sections]), encoding="utf-8")
    print(f"wrote {path}")


def reproduce(arguments: argparse.Namespace) -> None:
    if unknown := [name for name in arguments.parts if name not in PARTS]:
        raise ToolError(f"there is no part '{unknown[0]}'; the parts are {', '.join(PARTS)}")
    parts = [name for name in PARTS if name in arguments.parts or not arguments.parts]
    plan = Plan(
        arguments.output or Path("runs/reproduce-quick" if arguments.quick else "runs/reproduce"), arguments.quick
    )

    failed = 0
    if not arguments.report_only:
        find_solver()
        cases = [case for name in parts for case in PARTS[name].cases(plan) if case.solver in arguments.solvers]
        failed = run_cases([case for case in cases if case.size <= arguments.up_to], arguments.processes)

    plan.folder.mkdir(parents=True, exist_ok=True)
    reports = {name: part.report(plan) for name, part in PARTS.items()}
    chosen = {name: table for part in parts for name, table in reports[part].items()}
    for name, table in chosen.items():
        print(f"\n{CAPTIONS[name]}\n\n{table}\n")
    write_report(plan, {name: table for tables in reports.values() for name, table in tables.items()})
    if arguments.update:
        update_page(arguments.update, chosen, arguments.solvers)
    if failed:
        raise ToolError(f"{failed} of the runs failed, and the tables show them as not run")


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "reproduce", reproduce, "make the paper's tables and figures; run again to resume")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="only the coarsest grids: a few minutes")
    parser.add_argument("--solvers", nargs="+", choices=NAMES, default=NAMES, help="run and update only these")
    parser.add_argument("--up-to", type=positive, default=math.inf, metavar="N", help="run no finer grid than this")
    parser.add_argument("--report-only", action="store_true", help="start no run; report on those that exist")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="refresh the marked tables of a Markdown page")
    parser.add_argument("-n", "--processes", type=positive, default=1, metavar="N", help="of each run (default: 1)")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FOLDER", help="default: runs/reproduce or runs/reproduce-quick"
    )
