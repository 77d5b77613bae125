"""What all pictures share: their size, their style and how they are saved. No display is needed."""

import math
from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from ..messages import ToolError

PANEL_INCHES = (4.8, 3.4)
DASHES = ("-", "--", ":", "-.")

matplotlib.rcParams.update(
    {
        "axes.grid": True,
        "axes.titlesize": "medium",
        "axes.formatter.limits": (-3, 4),
        "axes.formatter.useoffset": False,
        "grid.alpha": 0.25,
        "legend.fontsize": "small",
        "lines.linewidth": 1.3,
        "savefig.dpi": 110,
    }
)


def new_figure(panels: int, title: str = "", columns: int = 3) -> tuple[Figure, list[Axes]]:
    """Lays the panels out in even rows of at most `columns`."""
    rows = math.ceil(panels / columns)
    columns = math.ceil(panels / rows)
    figure = Figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + 0.3), layout="constrained")
    if title:
        figure.suptitle(plain(title))
    return figure, [figure.add_subplot(rows, columns, panel + 1) for panel in range(panels)]


def plain(text: str) -> str:
    """Keeps matplotlib from reading a user's text as a formula, or a leading underscore as "no label"."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def limit_decades(*panels: Axes) -> None:
    """Gives the panels one logarithmic scale, or a linear one if their values span little more than a decade.

    A few values near zero, such as a field's start, fall off the scale instead of flattening the rest.
    """
    curves = [np.asarray(line.get_ydata(), dtype=float) for axes in panels for line in axes.lines]
    curves = [positive for curve in curves if len(positive := curve[np.isfinite(curve) & (curve > 0)])]
    top = max((curve.max() for curve in curves), default=1)
    bottom = min((max(curve.min(), np.percentile(curve, 10) / 100) for curve in curves), default=1)
    margin = (top / bottom) ** 0.05
    for axes in panels:
        if top > 20 * bottom:
            axes.set(yscale="log", ylim=(bottom / margin, top * margin))
        else:
            axes.set_ylim(0, 1.08 * top)
        if not curves and axes.lines:
            axes.text(0.5, 0.5, "zero throughout", horizontalalignment="center", transform=axes.transAxes)


def label_seconds(axes: Axes) -> None:
    """Plain numbers on a logarithmic x axis that spans a decade or two."""
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 3)), major_formatter="{x:g}", minor_formatter=NullFormatter())


def legend_below(figure: Figure, keys: Sequence[Line2D]) -> None:
    """One legend for all panels. It hangs below the figure, which `save` enlarges to hold it."""
    widest = max(len(str(key.get_label())) for key in keys)
    columns = max(1, int(figure.get_figwidth() / (0.8 + 0.085 * widest)))
    figure.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncol=columns, fontsize="medium")


def save(figure: Figure, path: Path) -> None:
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise ToolError(f"cannot write a picture named {path}: end its name in .png, .pdf or .svg")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, bbox_inches="tight")
    print(f"wrote {path}")
