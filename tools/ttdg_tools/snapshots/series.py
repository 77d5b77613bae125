"""The snapshots of a run, in the order of time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..messages import ToolError
from ..runs import Array
from .snapshot import Snapshot


def snapshot_paths(run: Path | str) -> list[Path]:
    """The snapshots of an output folder, or of a folder of snapshots, in the order of time."""
    run = Path(run)
    folder = run / "snapshots" if (run / "snapshots").is_dir() else run
    steps = {path: path.stem.removeprefix("snapshot_") for path in folder.glob("snapshot_*.h5")}
    paths = sorted((path for path in steps if steps[path].isdecimal()), key=lambda path: int(steps[path]))
    if not paths:
        raise ToolError(f"{run} holds no snapshot: a run writes them at its end, and at -snapshot_every")
    return paths


def read_times(paths: Sequence[Path]) -> Array:
    times = []
    for path in paths:
        with Snapshot(path) as snapshot:
            times.append(snapshot.time)
    return np.array(times)


def nearest(paths: Sequence[Path], times: Sequence[float]) -> list[Path]:
    """For each time, the snapshot that is nearest to it."""
    held = read_times(paths)
    return [paths[np.abs(held - time).argmin()] for time in times]


def nearest_snapshot(run: Path | str, time: float) -> Path:
    return nearest(snapshot_paths(run), [time])[0]


def holds_distribution(path: Path) -> bool:
    with Snapshot(path) as snapshot:
        return bool(snapshot.species)


def with_distribution(paths: Sequence[Path]) -> list[Path]:
    """Those of the snapshots that hold f. It is an error if none does."""
    if holders := list(filter(holds_distribution, paths)):
        return holders
    raise ToolError(f"the snapshots in {paths[0].parent} hold fields and moments alone, and no f")
