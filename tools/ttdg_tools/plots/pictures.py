"""The commands `snapshot` and `animate`: look at f, the fields and the moments."""

import argparse
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib import animation
from matplotlib.figure import Figure

from ..arguments import Commands, Parser, new_command, positive
from ..messages import ToolError, tell
from ..runs import short_names
from ..snapshots import Samples, Snapshot, holds_distribution, nearest, snapshot_paths, with_distribution
from .drawing import new_figure, plain, save
from .views import View, choose_views, draw_view, shows_distribution


def usable_snapshots(arguments: argparse.Namespace) -> list[Path]:
    """Those with f if a view shows it. So do the default views, unless no snapshot has f."""
    paths = snapshot_paths(arguments.run)
    if any(map(shows_distribution, arguments.show)):
        holders = with_distribution(paths)
    else:
        holders = paths if arguments.show else list(filter(holds_distribution, paths)) or paths
    if len(holders) < len(paths):
        tell(f"using the {len(holders)} of {len(paths)} snapshots that hold f; --show with meshes alone uses all")
    return holders


def read_frames(
    paths: Sequence[Path], arguments: argparse.Namespace
) -> tuple[list[View], list[float], list[list[Samples]]]:
    """The views, the time of each snapshot, and the samples [snapshot][view]."""
    with Snapshot(paths[-1]) as last:
        views = choose_views(last, arguments.show, arguments.species, dict(arguments.at), arguments.perturbation)
    times, frames = [], []
    for path in paths:
        with Snapshot(path) as snapshot:
            times.append(snapshot.time)
            frames.append([view.sample(snapshot) for view in views])
    return views, times, frames


def draw_sequence(paths: Sequence[Path], arguments: argparse.Namespace) -> Figure:
    """A row a view, on one scale, and a column a snapshot."""
    views, times, frames = read_frames(paths, arguments)
    figure, axes = new_figure(len(views) * len(paths), columns=len(paths))
    for row, (view, samples) in enumerate(zip(views, zip(*frames))):
        for column, time in enumerate(times):
            titled = replace(view, title=f"{view.title}, t = {time:.3g}")
            show = draw_view(axes[row * len(paths) + column], titled, samples, arguments.log, column == len(paths) - 1)
            show(samples[column].values)
    return figure


def draw_frames(paths: Sequence[Path], arguments: argparse.Namespace) -> tuple[Figure, Callable[[int], None]]:
    """Returns the figure, and a function that puts the snapshot with a given number into it."""
    views, times, frames = read_frames(paths, arguments)
    figure, axes = new_figure(len(views), columns=3 if len(views) < 10 else 4)
    setters = [draw_view(*panel, arguments.log) for panel in zip(axes, views, zip(*frames))]

    def show(number: int) -> None:
        figure.suptitle(plain(f"{short_names([arguments.run])[0]}, t = {times[number]:.4g}"))
        for setter, samples in zip(setters, frames[number]):
            setter(samples.values)

    return figure, show


def draw_snapshot(arguments: argparse.Namespace) -> None:
    run = arguments.run
    if run.is_file() or run.suffix == ".h5":
        if arguments.time is not None:
            raise ToolError(f"--time chooses among the snapshots of a folder, and {run} is one file")
        paths, folder = [run], run.parent
    else:
        usable, folder = usable_snapshots(arguments), run
        paths = nearest(usable, arguments.time) if arguments.time else usable[-1:]
    if len(paths) > 1:
        figure = draw_sequence(paths, arguments)
    else:
        figure, show = draw_frames(paths, arguments)
        show(0)
    save(figure, arguments.output or folder / ("sequence.png" if len(paths) > 1 else f"{paths[0].stem}.png"))


def animate(arguments: argparse.Namespace) -> None:
    output = arguments.output or arguments.run / "animation.gif"
    encoder = {".gif": "pillow", ".mp4": "ffmpeg"}.get(output.suffix.lower())
    if not encoder or not animation.writers.is_available(encoder):
        raise ToolError(f"cannot write {output}: end its name in .gif or, with ffmpeg installed, in .mp4")
    paths = usable_snapshots(arguments)
    if len(paths) == 1:
        tell(f"{arguments.run} has one snapshot, so one frame: run with -snapshot_every for more")
    figure, show = draw_frames(paths, arguments)
    output.parent.mkdir(parents=True, exist_ok=True)
    writer = animation.writers[encoder](fps=arguments.fps)
    with writer.saving(figure, str(output), dpi=80):
        for number in range(len(paths)):
            show(number)
            writer.grab_frame()
    print(f"wrote {output}")


def position(word: str) -> tuple[str, float]:
    axis, value = word.split("=")
    if not math.isfinite(float(value)):
        raise ValueError
    return axis, float(value)


def times(word: str) -> list[float]:
    values = [float(part) for part in word.split(",")]
    if any(map(math.isnan, values)):
        raise ValueError
    return values


def add_views(parser: Parser) -> None:
    many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    parser.add_argument("run", type=Path, metavar="RUN", help="an output folder")
    parser.add_argument("--show", metavar="VIEW", help="axes of f (y,vy or vx), or meshes (Ey, temperature)", **many)
    parser.add_argument("--at", type=position, metavar="AXIS=X", help="slice there; other axes are integrated", **many)
    parser.add_argument("--species", metavar="NAME", help="default: all", **many)
    parser.add_argument("--log", action="store_true", help="a logarithmic scale for f")
    parser.add_argument("--perturbation", action="store_true", help="subtract from f its mean over the space axis")


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "snapshot", draw_snapshot, "draw f, fields and moments at one time")
    add_views(parser)
    parser.add_argument("--time", type=times, metavar="T[,T...]", help="take the nearest snapshots (default: the last)")
    parser.add_argument("-o", "--output", type=Path, help="default: RUN/snapshot_STEP.png")

    parser = new_command(commands, "animate", animate, "make a film of a run's snapshots")
    add_views(parser)
    parser.add_argument("--fps", type=positive, default=8, help="frames a second (default: 8)")
    parser.add_argument("-o", "--output", type=Path, help="a .gif, or with ffmpeg an .mp4 (default: RUN/animation.gif)")
