"""Reads snapshots: fields, moments, and slices and projections of f, without forming the full grid.

with Snapshot("runs/landau/snapshots/snapshot_00000400.h5") as snapshot:
    f = snapshot.distribution()
    f.project("y", "vy").values  # integrated over vx
    f.slice(y=1.0).values  # over (vx, vy)
    snapshot.mesh("E/y").values
"""

from .distribution import Distribution
from .samples import Axis, Samples
from .series import holds_distribution, nearest, nearest_snapshot, read_times, snapshot_paths, with_distribution
from .snapshot import Snapshot, short_name

__all__ = [
    "Axis",
    "Distribution",
    "Samples",
    "Snapshot",
    "holds_distribution",
    "nearest",
    "nearest_snapshot",
    "read_times",
    "short_name",
    "snapshot_paths",
    "with_distribution",
]
