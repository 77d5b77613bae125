"""The standard views of a run's history, and how one or several runs are drawn in each."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..analysis.curves import Curve, columns, drift, drifts, field_energies, field_totals, modes
from ..runs import History, Run
from .drawing import DASHES, limit_decades, plain

FIELD_ERRORS = "error_estimate|field_error"


@dataclass(frozen=True)
class Panel:
    title: str
    curves: Callable[[Run], list[Curve]]
    logarithmic: bool = True
    overview: Callable[[Run], list[Curve]] | None = None  # fewer curves, for when runs share the panel
    goal: float | None = None  # a level to stay below, drawn as a line


def particle_balance(history: History, name: str) -> Curve | None:
    """With walls or sources: the change in all that is accounted for, over the most particles that there were."""
    lost, absorbed, added = (name.replace("particles", f"particles_{way}", 1) for way in ("lost", "absorbed", "added"))
    if absorbed not in history or not (history[absorbed].any() or history[added].any()):
        return None
    total = history[name] + history[lost] + history[absorbed] - history[added]
    change = np.abs(total - total[0]) / np.abs(history[name]).max()
    return Curve(f"{name} + lost + absorbed - added", history["time"], change)


def particle_drifts(run: Run) -> list[Curve]:
    history, curves = run.history, []
    for name in history.matching("particles(_.+)?"):
        lost = name.replace("particles", "particles_lost", 1)
        if lost in history:
            if balance := particle_balance(history, name):
                curves.append(balance)
                continue
            curves.append(Curve(name, history["time"], drift(history[name])))
            curves.append(Curve(f"{name} + lost", history["time"], drift(history[name] + history[lost])))
    return curves or drifts("particles(_.+)?", run)


def ranks(run: Run) -> list[Curve]:
    curves = []
    for held in columns(r"rank_\d+(_.+)?", run):
        curves.append(held)
        needed = re.sub("^rank", "needed", held.label)
        if run.ranks and needed in run.ranks:
            curves.append(Curve("needed by the full grid", run.ranks["time"], run.ranks[needed], companion=True))
    return curves


def largest_ranks(run: Run) -> list[Curve]:
    curves, every = [], ranks(run)
    for label, companion in (("largest rank", False), ("largest needed", True)):
        if kind := [curve for curve in every if curve.companion == companion]:
            curves.append(Curve(label, kind[0].time, np.max([curve.value for curve in kind], axis=0), companion))
    return curves


PANELS = {
    "fields": Panel("Field energy", field_energies, overview=field_totals),
    "modes": Panel("Amplitude of the first mode", modes),
    "energy": Panel("Relative change in total energy", partial(drifts, "energy_total")),
    "particles": Panel("Relative change in particle number", particle_drifts),
    "gauss": Panel("Error in Gauss's law", partial(columns, "gauss_error")),
    "ranks": Panel("Ranks", ranks, logarithmic=False, overview=largest_ranks),
    "compression": Panel("Compression: full-grid over stored values", partial(columns, "compression(_.+)?")),
    "error": Panel("Relative distance of the train from the full grid", partial(columns, "f_error(_.+)?")),
    "accuracy": Panel("Relative error of the fields", partial(columns, FIELD_ERRORS), goal=0.01),
    "momentum": Panel("Momentum", partial(columns, "momentum_.+"), logarithmic=False),
    "norm": Panel("Relative change in the L2 norm of f", partial(drifts, "f_l2(_.+)?")),
}
STANDARD_PANELS = list(PANELS)[:-2]


def column_panel(name: str, runs: Sequence[Run]) -> Panel:
    """Any one column: on a logarithmic scale if it is never negative and spans more than a decade."""
    holders = [run for run in runs if name in run.history] or runs
    values = np.concatenate([run.history[name] for run in holders])
    logarithmic = bool(np.nanmin(values) >= 0 and np.nanmax(values) > 10 * np.nanmin(values))
    goal = PANELS["accuracy"].goal if re.fullmatch(FIELD_ERRORS, name) else None
    return Panel(name, partial(columns, re.escape(name)), logarithmic, goal=goal)


def run_style(index: int, count: int) -> dict[str, object]:
    """Earlier runs are wider, so that a run stays visible under others that agree with it."""
    return {"color": f"C{index}", "linewidth": 1.0 + 1.6 * (count - 1 - index) / max(count - 1, 1)}


def draw_panel(axes: Axes, panel: Panel, runs: Sequence[Run]) -> None:
    """Alone in a panel, a run's curves differ in colour. Otherwise colour is the run, and dashes the curve."""
    shown = [index for index, run in enumerate(runs) if panel.curves(run)]
    shared = len(shown) > 1
    keys: dict[str, Line2D] = {}
    for index in shown:
        curves = (panel.overview if shared and panel.overview else panel.curves)(runs[index])
        colour = (len(runs) if len(runs) > 1 and len(curves) > 1 else index) - 1  # never another run's colour
        for curve in curves:
            colour += not curve.companion
            style = run_style(index, len(runs)) if shared else {"color": f"C{colour}"}
            if curve.companion:
                look = {"linestyle": "none", "marker": "o", "fillstyle": "none", "markersize": 5}
            else:
                place = list(keys).index(curve.label) if curve.label in keys else len(keys)
                look = {"linestyle": DASHES[(place if shared else colour // 10) % len(DASHES)]}
            value = np.where(curve.value > 0, curve.value, np.nan) if panel.logarithmic else curve.value
            axes.plot(curve.time, value, **style, **look)
            neutral = shared or curve.companion
            keys.setdefault(curve.label, Line2D([], [], color="0.3" if neutral else style["color"], **look))

    if panel.goal is not None:
        keys[f"{panel.goal:.0%}"] = axes.axhline(panel.goal, color="0.3", linestyle=(0, (6, 2, 1, 2)), linewidth=0.8)
    axes.set(title=plain(panel.title), xlabel="time")
    if panel.logarithmic:
        limit_decades(axes)
    if panel.curves is ranks:
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if len(keys) > 1 or panel.curves in (field_energies, modes):
        labels = sorted(keys, key=lambda label: keys[label].get_marker() == "o")
        axes.legend([keys[label] for label in labels], map(plain, labels), ncol=1 + len(keys) // 6)
