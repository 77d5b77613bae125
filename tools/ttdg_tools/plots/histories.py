"""The commands `plot` and `rate`: look at histories."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..analysis.curves import modes
from ..analysis.rate_checks import doubts, strongest_column
from ..analysis.rates import METHODS, Fit, fit_rate
from ..arguments import Commands, Parser, new_command
from ..messages import ToolError, tell
from ..runs import Run, read_runs
from .drawing import legend_below, limit_decades, new_figure, plain, save
from .panels import PANELS, STANDARD_PANELS, column_panel, draw_panel, run_style


def report_rates(runs: Sequence[Run], arguments: argparse.Namespace) -> list[Fit]:
    start, end = arguments.window or (0, math.inf)
    column = arguments.column or strongest_column(runs[0], start, end)
    fits = [fit_rate(run.history, column, start, end, arguments.fit or "auto") for run in runs]
    for run, fit in zip(runs, fits):
        print(f"{run.label}: {fit}")
        if arguments.theory is not None:
            off = f", off by {abs(fit.rate / arguments.theory - 1):.2%}" if arguments.theory else ""
            print(f"  fitted {fit.rate:.6f}, theory {arguments.theory:.6f}{off}")
        for doubt in doubts(run.history, fit, start, end):
            tell(f"{run.label}: {doubt}")
    return fits


def draw_fits(axes: Axes, runs: Sequence[Run], fits: Sequence[Fit], theory: float | None) -> None:
    for index, (run, fit) in enumerate(zip(runs, fits)):
        style = run_style(index, len(runs))
        axes.plot(run.history["time"], run.history[fit.column], label=f"rate {fit.rate:.5f}", **style)
        axes.plot(fit.time, fit.line, "k--", linewidth=1, zorder=3)
        if fit.at_peaks:
            axes.plot(fit.time, fit.value, "o", color=style["color"], markersize=4)
    if theory is not None:
        axes.plot([], [], " ", label=f"theory {theory:.5f}")
    first = fits[0]
    axes.axvspan(first.time[0], first.time[-1], color="0.5", alpha=0.1, linewidth=0)
    axes.set(title=plain(f"{first.column}, fitted from t = {first.time[0]:.3g} to {first.time[-1]:.3g}"), xlabel="time")
    limit_decades(axes)
    axes.legend()


def plot(arguments: argparse.Namespace) -> None:
    runs = read_runs(arguments.runs, arguments.labels)
    if arguments.panels:
        panels = [PANELS[name] if name in PANELS else column_panel(name, runs) for name in arguments.panels]
        for panel in panels:
            if not any(panel.curves(run) for run in runs):
                raise ToolError(f"these runs have nothing to draw under '{panel.title}'")
    else:
        panels = [PANELS[name] for name in STANDARD_PANELS if any(PANELS[name].curves(run) for run in runs)]
    fitting = any(getattr(arguments, name) is not None for name in ("column", "window", "theory", "fit"))
    fits = report_rates(runs, arguments) if fitting else []
    if fits and not arguments.panels and [curve.label for curve in modes(runs[0])] == [fits[0].column]:
        panels.remove(PANELS["modes"])
    if not panels and not fits:
        raise ToolError("these runs have none of the standard columns: name some with --panels")

    figure, axes = new_figure(len(panels) + bool(fits), runs[0].label if len(runs) == 1 else "")
    for one in axes[1:]:
        one.sharex(axes[0])
    if fits:
        draw_fits(axes.pop(0), runs, fits, arguments.theory)
    for one, panel in zip(axes, panels):
        draw_panel(one, panel, runs)
    if len(runs) > 1:
        keys = [Line2D([], [], label=plain(run.label), **run_style(i, len(runs))) for i, run in enumerate(runs)]
        legend_below(figure, keys)
    alone = runs[0].history.path.with_suffix(".png") if len(arguments.runs) == 1 else Path("comparison.png")
    save(figure, arguments.output or alone)


def rate(arguments: argparse.Namespace) -> None:
    report_rates(read_runs(arguments.runs), arguments)


def add_runs_and_fit(parser: Parser) -> None:
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN", help="an output folder, or a history file")
    fit = parser.add_argument_group("growth or damping rate")
    fit.add_argument("--column", help="the column to fit (default: that of the strongest field)")
    fit.add_argument("--window", nargs=2, type=float, metavar=("FROM", "TO"), help="the times to fit (default: all)")
    fit.add_argument("--fit", choices=METHODS, help="fit peaks or all rows (default: peaks if it oscillates)")
    fit.add_argument("--theory", type=float, metavar="RATE", help="a rate to print beside the fit")


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "plot", plot, "draw the histories of runs, one over the other")
    add_runs_and_fit(parser)
    parser.add_argument("--panels", nargs="+", metavar="NAME", help=f"of {', '.join(PANELS)}, or any column")
    parser.add_argument("--labels", nargs="+", metavar="TEXT", help="a name for each run")
    parser.add_argument("-o", "--output", type=Path, help="default: RUN/history.png, or comparison.png for several")
    add_runs_and_fit(new_command(commands, "rate", rate, "fit a growth or damping rate"))
