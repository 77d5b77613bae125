"""What all pictures share: their size, their style and how they are saved. No display is needed."""

import math
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .messages import ToolError

PANEL_INCHES = (4.8, 3.4)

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
    """Keeps matplotlib from reading a user's text as a formula."""
    return text.replace("$", r"\$")


def save(figure: Figure, path: Path) -> None:
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise ToolError(f"cannot write a picture named {path}: end its name in .png, .pdf or .svg")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
    print(f"wrote {path}")
