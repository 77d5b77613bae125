"""The tables and the picture of a scaling study. What is measured and what is modelled stay apart."""

import csv
import textwrap
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes

from ..plots.drawing import new_figure, save
from ..tables import format_table
from .measurements import COUNTS, Run, Study, pieces, read_run
from .model import Model, Network, count_misfit, fit_model

Row = dict[str, float]


def report(study: Study, network: Network, largest: int) -> None:
    runs = [read_run(study, processes) for processes in study.processes]
    phases = [name for name in runs[0].phases if any(run.phases[name] for run in runs)]
    measured = [
        {
            **performance(runs[0], run.processes, run.seconds, study.weak),
            **run.counts,
            **{name: run.phases[name] for name in phases},
            "oversubscribed": int(run.oversubscribed),
        }
        for run in runs
    ]
    title = f"{'Weak' if study.weak else 'Strong'} scaling, -solver {runs[0].options['solver']}"
    title += f", {'from ' if study.weak else ''}-cells {runs[0].options['cells']}"
    show(f"{title}. Measured, for one step:", measured, ["seconds", "speedup", "efficiency", *COUNTS])
    show("Measured seconds of one step in each phase:", measured, phases)
    if runs[-1].oversubscribed:
        print(f"\n* Oversubscribed on {study.cores} cores: the counts hold, the times do not.")
    write_csv(study.folder / "scaling.csv", measured)

    model = fit_model(runs, pieces(runs[0]), study.weak, network)
    modelled = predictions(model, largest) if model else []
    (study.folder / "scaling_model.csv").unlink(missing_ok=True)
    if model and modelled:
        show("MODEL, not a measurement, for one step:", modelled, list(modelled[0])[1:])
        print(f"\n{textwrap.fill(assumptions(model, runs, largest), 110)}\n")
        write_csv(study.folder / "scaling_model.csv", modelled)
    else:
        print("\nNo model: it needs a run on two or more processes, and a first run within the cores and --model.\n")
    draw(study.folder / "scaling.png", title, measured, modelled, phases)


def performance(base: Run, processes: int, seconds: float, weak: bool) -> Row:
    """In weak scaling the speed-up is the scaled one: work a second, over the first run's."""
    growth = processes / base.processes
    speedup = base.seconds / seconds * (growth if weak else 1)
    return {"processes": processes, "seconds": seconds, "speedup": speedup, "efficiency": speedup / growth}


def predictions(model: Model, largest: int) -> list[Row]:
    first = model.base.processes
    doublings = [first * 2**k for k in range(largest.bit_length())]
    return [
        {
            **performance(model.base, number, model.seconds(number, model.serial or 0), model.weak),
            "speedup_bound": performance(model.base, number, model.seconds(number, 0), model.weak)["speedup"],
            "network_seconds": model.network.seconds(model.counts(number), number),
            **model.counts(number),
        }
        for number in sorted({*doublings, largest})
        if first <= number <= largest
    ]


def assumptions(model: Model, runs: list[Run], largest: int) -> str:
    network = model.network
    sharing = model.base.processes if model.weak else largest
    split = ", ".join(piece.describe(sharing) for piece in model.pieces)
    text = f"The model's network has a latency of {network.latency:g} s and carries {network.bandwidth:g} bytes a "
    text += f"second. Its counts are within {count_misfit(model, runs):.0%} of those counted. "
    if model.serial is None:
        text += "These runs do not tell how much of a step is serial, so it takes none to be. "
    else:
        text += f"From the runs' times, {model.serial / model.base.seconds:.0%} of the first one's step is serial; "
        text += "speedup_bound is the speed-up if none were. "
    return text + f"On {sharing} processes, the first run's arrays are {split}."


def show(title: str, rows: list[Row], columns: Sequence[str]) -> None:
    def cells(row: Row) -> list[str]:
        numbers = [f"{row[name]:.0f}" if row[name] >= 100 else f"{row[name]:.3g}" for name in columns]
        return [f"{row['processes']}{'*' if row.get('oversubscribed') else ''}", *numbers]

    print(f"\n{title}\n\n{format_table(['processes', *columns], map(cells, rows))}")


def write_csv(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def draw(path: Path, title: str, measured: list[Row], modelled: list[Row], phases: list[str]) -> None:
    figure, (speedup, efficiency, times, traffic) = new_figure(4, title, columns=2)
    ends = [measured[0]["processes"], max(row["processes"] for row in measured + modelled)]
    speedup.plot(ends, [1, ends[1] / ends[0]], color="grey", linewidth=0.8, label="ideal")
    for panel, column in (speedup, "speedup"), (efficiency, "efficiency"):
        curve(panel, [row for row in measured if not row["oversubscribed"]], column, "C0o-", "measured")
        curve(panel, [row for row in measured if row["oversubscribed"]], column, "C0x", "oversubscribed")
        curve(panel, modelled, column, "C1--", "model")
    curve(speedup, modelled, "speedup_bound", "C1:", "model, with no serial part")
    speedup.set(ylabel="speed-up", yscale="log")
    efficiency.set(ylabel="efficiency", ylim=(0, None))

    for colour, name in enumerate(COUNTS):
        curve(traffic, [row for row in measured if row[name]], name, f"C{colour}o", name.replace("_", " "))
        curve(traffic, [row for row in modelled if row[name]], name, f"C{colour}--", None)
    traffic.set(ylabel="in a step", yscale="log", title="counted (points) and model (dashed)")
    for panel in speedup, efficiency, traffic:
        panel.set(xlabel="processes", xscale="log")
        if panel.get_lines():
            panel.legend()
    draw_phases(times, measured, phases)
    save(figure, path)


def curve(panel: Axes, rows: list[Row], column: str, style: str, label: str | None) -> None:
    if rows:
        panel.plot([row["processes"] for row in rows], [row[column] for row in rows], style, label=label)


def draw_phases(panel: Axes, rows: list[Row], phases: list[str]) -> None:
    """Oversubscribed runs are left out where there are others: their waiting would dwarf the rest."""
    rows = [row for row in rows if not row["oversubscribed"]] or rows
    below = [0.0] * len(rows)
    for name in phases:
        heights = [1e3 * row[name] for row in rows]
        panel.bar([str(row["processes"]) for row in rows], heights, bottom=below, label=name)
        below = [bottom + height for bottom, height in zip(below, heights)]
    panel.set(xlabel="processes", ylabel="milliseconds a step", title="measured time in each phase")
    panel.grid(False)
    panel.set_ylim(0, 1.05 * max(below))
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5))
