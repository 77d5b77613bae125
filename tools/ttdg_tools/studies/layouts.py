"""The command `layouts`: run a deck in every layout and order of its train, and recommend one."""

import argparse
import math
from collections.abc import Mapping, Sequence
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..arguments import Commands, new_command, positive
from ..messages import ToolError, tell
from ..plots.drawing import label_seconds, legend_below, new_figure, save
from ..runs import read_status
from ..tables import figures, format_table
from .jobs import Job

LAYOUTS = ("fused", "interleaved", "grouped")
TIE = 1.1  # times this close are within the noise of a short run
PATIENCE = 20  # a trial is given up when it has taken this many times as long as the deck's own layout


class Choice(NamedTuple):
    layout: str
    order: str

    def __str__(self) -> str:
        return f"{self.layout} {self.order}"

    @property
    def folder_name(self) -> str:
        return f"{self.layout}-{self.order.replace(',', '-')}"

    def options(self, prefix: str = "") -> list[str]:
        return [f"-{prefix}tt_layout", self.layout, f"-{prefix}tt_order", self.order]


def choices(axes: Sequence[str], layouts: Sequence[str]) -> list[Choice]:
    """Every order in which the space axes stand together."""
    velocity = [axis for axis in axes if axis.startswith("v")]
    space = ",".join(axis for axis in axes if axis not in velocity)
    return [Choice(layout, ",".join(order)) for layout in layouts for order in permutations([space, *velocity])]


def mean_compression(job: Job) -> float:
    """Over the run, of the species that compresses least."""
    return min(float(job.history[name].mean()) for name in job.history.matching("compression(_.+)?"))


def largest_rank(job: Job) -> int:
    return int(max(job.history[name].max() for name in job.history.matching(r"rank_\d+(_.+)?")))


def recommend(trials: Mapping[Choice, Job]) -> Choice:
    """The fastest, or of several that are about as fast, the one that compresses most."""
    fastest = min(job.seconds for job in trials.values())
    close = [choice for choice, job in trials.items() if job.seconds <= TIE * fastest]
    return max(close, key=lambda choice: mean_compression(trials[choice]))


def draw_trials(time_axes: Axes, compression_axes: Axes, trials: Mapping[Choice, Job], full: Job | None) -> None:
    """A row an order and a mark a layout, so that both effects can be read off."""
    by_time = sorted(trials, key=lambda choice: trials[choice].seconds, reverse=True)
    orders = list(dict.fromkeys(choice.order for choice in reversed(by_time)))[::-1]
    for axes, measure in ((time_axes, lambda job: job.seconds), (compression_axes, mean_compression)):
        for index, layout in enumerate(LAYOUTS):
            if own := [choice for choice in trials if choice.layout == layout]:
                rows = [orders.index(choice.order) for choice in own]
                axes.plot([measure(trials[choice]) for choice in own], rows, f"C{index}{'os^'[index]}", label=layout)
        axes.set(yticks=np.arange(len(orders)), yticklabels=orders, ylim=(-0.6, len(orders) - 0.4))
    if full:
        time_axes.axvline(full.seconds, color="k", linestyle="--", label="full grid")
    time_axes.set(xscale="log", xlabel="CPU seconds in the time loop")
    label_seconds(time_axes)
    compression_axes.set(xlim=(0, None), xlabel="mean compression")


def trial_table(trials: Mapping[Choice, Job]) -> str:
    ranked = sorted(trials.items(), key=lambda trial: trial[1].seconds)
    rows = [
        [*choice, figures(job.seconds), figures(mean_compression(job)), largest_rank(job)] for choice, job in ranked
    ]
    return format_table(["layout", "order", "CPU seconds", "mean compression", "largest rank"], rows)


def attempt(name: str, job: Job, processes: int, *extra: object) -> bool:
    tell(f"running {name}")
    try:
        job.run(processes, *extra)
    except ToolError as error:
        reason = "it is too slow" if read_status(job.folder) == "stopped" else error
        tell(f"{name} is left out: {reason}")
    return job.finished


def study(arguments: argparse.Namespace) -> None:
    if not 0 < arguments.t_end < math.inf:
        raise ToolError(f"--t-end {arguments.t_end} is not a time above zero")
    folder = arguments.output or Path("runs") / f"{arguments.deck.stem}-layouts"
    common = ["-t_end", arguments.t_end, "-reverse", "false", "-history_every", arguments.t_end / 20]
    common += ["-snapshot_every", 0, "-solver", "tt", *arguments.solver_options]

    tell("running the deck as it is")
    own = Job(folder / "deck", arguments.deck, common)
    own.run(arguments.processes)
    resolved = own.summary["options"]
    prefixes = ["", *(f"{name}_" for name in resolved.get("species", "").split(",") if name)]
    limit = ["-wall_limit", max(PATIENCE * own.summary["wall_seconds"], 30)]
    trials = {}
    for choice in choices(resolved["axes"].split(","), arguments.layouts):
        options = [word for prefix in prefixes for word in choice.options(prefix)]
        job = Job(folder / choice.folder_name, arguments.deck, common + options)
        if attempt(str(choice), job, arguments.processes, *limit):
            trials[choice] = job
    if not trials:
        raise ToolError("no layout finished")
    full = Job(folder / "full", arguments.deck, [*common, "-solver", "full"])
    has_full = arguments.full and attempt("the full grid", full, arguments.processes)

    best = recommend(trials)
    print(trial_table(trials), end="\n\n")
    print(f"The deck as it is: {figures(own.seconds)} s, mean compression {figures(mean_compression(own))}.")
    if has_full:
        verdict = "a train pays" if trials[best].seconds < full.seconds else "-solver full is faster than any train"
        print(f"The full grid: {figures(full.seconds)} s, so {verdict}.")
    print(f"Recommended, from runs to t = {own.summary['time']:g}: {' '.join(best.options())}")

    figure, axes = new_figure(2, f"{arguments.deck.name} to t = {own.summary['time']:g}; recommended: {best}")
    figure.set_figheight(max(figure.get_figheight(), 1 + 0.25 * len({choice.order for choice in trials})))
    draw_trials(axes[0], axes[1], trials, full if has_full else None)
    legend_below(figure, axes[0].get_legend_handles_labels()[0])
    save(figure, folder / "layouts.png")


def add_command(commands: Commands) -> None:
    summary = "time a deck in every layout and order, and recommend one"
    parser = new_command(commands, "layouts", study, summary, solver_options=True)
    parser.add_argument("deck", type=Path, metavar="DECK")
    parser.add_argument("--t-end", type=float, default=1.0, metavar="T", help="the length of a trial (default: 1)")
    parser.add_argument("--layouts", nargs="+", choices=LAYOUTS, default=LAYOUTS, help="default: all")
    parser.add_argument("--full", action="store_true", help="time the full grid too")
    parser.add_argument("-n", "--processes", type=positive, default=1, metavar="N", help="of each run (default: 1)")
    parser.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="default: runs/DECK-layouts")
