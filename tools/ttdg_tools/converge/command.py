"""The command line of `converge`."""

import argparse
import math
import time
from pathlib import Path

from ..arguments import Commands, new_command, positive, positive_number
from ..messages import ToolError, tell
from ..studies.slurm import submit
from .climb import Ending
from .deck import read_deck
from .estimate import estimate, planned_cost
from .report import SETTINGS, report_estimate, report_search
from .search import search_for
from .trials import Trials

SEARCH_BUDGET = 3600
GOALS = (1e-8, 0.3)


def goal(word: str) -> float:
    error = positive_number(word.removesuffix("%")) / (100 if word.endswith("%") else 1)
    if not GOALS[0] <= error <= GOALS[1]:
        raise argparse.ArgumentTypeError(f"give a relative error from {GOALS[0]:g} to {GOALS[1]:g}, such as 0.01 or 1%")
    return error


def add_command(commands: Commands) -> None:
    summary = "estimate a deck's error, or find the cheapest settings that reach a goal"
    parser = new_command(commands, "converge", converge, summary, solver_options=True)
    add = parser.add_argument
    add("deck", type=Path, metavar="DECK")
    what = parser.add_mutually_exclusive_group().add_argument
    what("--to", type=goal, metavar="ERROR", help=f"search for settings within this error, and write {SETTINGS}")
    what("--coarser", action="store_true", help="only coarsen, for a run that is as large as it can be")
    add("--columns", nargs="+", default=[], metavar="NAME", help="of the history (default: the field energies)")
    add("--budget", type=positive_number, metavar="SECONDS", help=f"for all runs (default with --to: {SEARCH_BUDGET})")
    add("--processes", "-n", type=positive, default=1, metavar="N", help="of each run (default: 1)")
    add("--output", "-o", type=Path, metavar="FOLDER", help="default: runs/DECK-converge")
    add("--submit", action="store_true", help="submit the study as a Slurm job of N tasks, which requeues itself")
    add("--wall-limit", type=positive_number, default=math.inf, help=argparse.SUPPRESS)  # of one part of that job


def submit_study(arguments: argparse.Namespace, folder: Path) -> None:
    if not arguments.deck.is_file():
        raise ToolError(f"there is no deck {arguments.deck}")
    words = [f"--{name}={getattr(arguments, name)}" for name in ("to", "budget") if getattr(arguments, name)]
    words += ["--coarser"] * arguments.coarser + (["--columns", *arguments.columns] if arguments.columns else [])
    places = [arguments.deck.absolute(), folder.absolute()]
    job = submit("converge.sbatch", arguments.processes, folder, [*places, *words, "--", *arguments.solver_options])
    print(f"submitted job {job}; it leaves its report in {folder}")


def converge(arguments: argparse.Namespace) -> None:
    deadline = time.monotonic() + arguments.wall_limit
    folder = arguments.output or Path("runs") / f"{arguments.deck.stem}-converge"
    if arguments.submit:  # a login node may have neither the memory nor the right to start the solver
        submit_study(arguments, folder)
        return
    deck = read_deck(arguments.deck, arguments.solver_options, folder, arguments.processes)
    budget = arguments.budget or (SEARCH_BUDGET if arguments.to else math.inf)
    trials = Trials(deck, folder, arguments.processes, arguments.columns, budget, deadline)
    tell(f"the deck as it is takes {deck.cost}")
    if not arguments.to:
        runs, cost = planned_cost(deck, arguments.coarser)
        tell(f"the study has about {runs} runs, and costs about {cost:.0f} times that")
        report_estimate(trials, estimate(trials, arguments.coarser))
        return
    tell(f"the search costs about 25 runs of the settings that it finds, and at most {budget:g} s")
    (folder / SETTINGS).unlink(missing_ok=True)  # an old result must not pass for this search's
    search, ending = search_for(trials, arguments.to)
    report_search(search, ending)
    if ending in (Ending.OVER_BUDGET, Ending.FAILED):
        raise ToolError(f"the search is not complete: {ending.value}")
