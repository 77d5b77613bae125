"""The tables and figures that several problems share."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from ..analysis.curves import drift
from ..plots.drawing import legend_below, limit_decades, new_figure, save
from ..runs import Array, History
from ..studies.jobs import Job
from ..tables import figures, format_table
from .problems import Results

NOT_RUN = "not run"
NAMES = {
    "full": "full grid",
    "paper": "paper's layout",
    "rounded": "paper's layout, rounded",
    "fused": "fused",
    "default": "default",
    "paper-1e-8": "paper's layout, 1e-8",
    "fused-1e-8": "fused, 1e-8",
}
LOOKS = dict(zip(NAMES, ("ko-", "C0s--", "C2D:", "C1^--", "C4v-", "C9s-.", "C3^-.")))

Column = tuple[str, Callable[[int], str]]  # a heading, and the entry for a size


def table_by_size(sizes: Sequence[int], columns: Sequence[Column]) -> str:
    rows = [[size, *(entry(size) for _, entry in columns)] for size in sizes]
    return format_table(["N", *(heading for heading, _ in columns)], rows)


def trains(results: Results) -> Results:
    return {solver: jobs for solver, jobs in results.items() if solver != "full"}


def measured(heading: str, entry: Callable[[Job], str], jobs: dict[int, Job]) -> Column:
    return heading, lambda size: entry(jobs[size]) if size in jobs else NOT_RUN


def beside_full(results: Results, entry: Callable[[Job], str], comparison: Callable[[Job, Job], str]) -> list[Column]:
    """A column for each train: its entry and, in brackets, how it compares with the full grid of its size."""
    full = results["full"]

    def cell(jobs: dict[int, Job], size: int) -> str:
        if size not in jobs:
            return NOT_RUN
        return entry(jobs[size]) + (f" ({comparison(jobs[size], full[size])})" if size in full else "")

    return [(NAMES[solver], partial(cell, jobs)) for solver, jobs in trains(results).items()]


def compression(job: Job) -> float:
    return float(job.summary["compression"])


def time_table(results: Results, sizes: Sequence[int]) -> str:
    def seconds(job: Job) -> str:
        return figures(job.seconds)

    speed_ups = beside_full(results, seconds, lambda train, full: f"{figures(full.seconds / train.seconds)}x")
    return table_by_size(sizes, [measured("full grid", seconds, results["full"]), *speed_ups])


def compression_table(results: Results, sizes: Sequence[int]) -> str:
    columns = [
        measured(NAMES[name], lambda job: figures(compression(job)), jobs) for name, jobs in trains(results).items()
    ]
    return table_by_size(sizes, columns)


def energy_drift(history: History) -> Array:
    return drift(history["energy_total"])


def particle_drift(history: History) -> Array:
    return drift(history["particles"])


def conservation_table(results: Results, sizes: Sequence[int]) -> str:
    def largest(job: Job) -> str:
        return f"{energy_drift(job.history).max():.1e}, {particle_drift(job.history).max():.1e}"

    return table_by_size(sizes, [measured(NAMES[solver], largest, jobs) for solver, jobs in results.items()])


def draw_by_size(axes: Axes, results: Results, measure: Callable[[Job], float]) -> None:
    for solver, jobs in results.items():
        if jobs:
            values = [measure(job) for job in jobs.values()]
            axes.loglog(list(jobs), values, LOOKS[solver], fillstyle="none", label=NAMES[solver])
    sizes = sorted({size for jobs in results.values() for size in jobs})
    axes.set_xticks(sizes, labels=map(str, sizes))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("N")


def draw_cost(results: Results, title: str, end: float, path: Path) -> None:
    figure, (left, right) = new_figure(2, title)
    draw_by_size(left, results, lambda job: job.seconds)
    draw_by_size(right, trains(results), compression)
    left.set_title("CPU seconds in the time loop")
    right.set_title(f"Compression at t = {end:g}")
    legend_below(figure, left.get_legend_handles_labels()[0])
    save(figure, path)


def draw_histories(
    results: Results, title: str, measures: Mapping[str, Callable[[History], Array]], path: Path
) -> None:
    """A row a measure and a column a kind of train, each over the full grid. Colour is the size."""
    sizes = sorted({size for jobs in results.values() for size in jobs})
    kinds = [solver for solver, jobs in trains(results).items() if jobs] or ["no train"]
    figure, axes = new_figure(len(measures) * len(kinds), title, columns=len(kinds))
    looks: dict[str, dict[str, float]] = {"full": {"linewidth": 3.5, "alpha": 0.3}, "train": {"linewidth": 1}}
    for row, (name, measure) in zip(np.reshape(axes, (len(measures), -1)), measures.items()):
        for panel, train in zip(row, kinds):
            for solver, look in zip(("full", train), looks.values()):
                for size, job in results.get(solver, {}).items():
                    value = measure(job.history)
                    panel.plot(job.history["time"], np.where(value > 0, value, np.nan), f"C{sizes.index(size)}", **look)
            panel.set(title=NAMES.get(train, train), xlabel="time", ylabel=name)
        limit_decades(*row)
    keys = [Line2D([], [], color=f"C{index}", label=f"N = {size}") for index, size in enumerate(sizes)]
    if "full" in results:
        keys += [Line2D([], [], color="k", label=NAMES.get(kind, kind), **look) for kind, look in looks.items()]
    legend_below(figure, keys)
    save(figure, path)


def draw_long_run(results: Results, title: str, end: float, stem: Path) -> None:
    """Conservation, cost and compression, which the paper shows for both Landau damping and two-stream."""
    drifts = {"relative change in total energy": energy_drift, "relative change in particles": particle_drift}
    draw_histories(results, title, drifts, Path(f"{stem}-conservation.png"))
    draw_cost(results, title, end, Path(f"{stem}-cost.png"))
    if any(trains(results).values()):
        measure = {"compression": itemgetter("compression")}
        draw_histories(trains(results), title, measure, Path(f"{stem}-compression.png"))
