"""A run's results as xarray objects, with named dimensions and their coordinates."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray

from .runs import read_history
from .snapshots import Samples, Snapshot, short_name, snapshot_paths, with_distribution


def from_samples(samples: Samples, name: str | None = None) -> xarray.DataArray:
    """One mesh, or one slice or projection of f."""
    axes = [axis.name for axis in samples.axes]
    return xarray.DataArray(samples.values, coords=dict(zip(axes, samples.positions)), dims=axes, name=name)


def history(run: Path | str) -> xarray.Dataset:
    """Every column of an output folder's history, or of a CSV file, over time."""
    columns = read_history(run).columns
    variables = {name: ("time", values) for name, values in columns.items() if name != "time"}
    return xarray.Dataset(variables, coords={"time": columns["time"]})


def meshes(run: Path | str, names: Sequence[str] = ()) -> xarray.Dataset:
    """Over time and space. The default is every mesh and temperature that all the snapshots have.

    netCDF allows no slash in a name, so E/y becomes Ey, and flow_e/x becomes flow_e_x.
    """
    frames = []
    for path in snapshot_paths(run):
        with Snapshot(path) as snapshot:
            chosen = map(snapshot.full_name, names or [*snapshot.mesh_names, *snapshot.temperature_names])
            arrays = {short_name(name).replace("/", "_"): from_samples(snapshot.mesh(name)) for name in chosen}
            frames.append(xarray.Dataset(arrays, coords={"time": snapshot.time}))
    shared = [name for name in frames[0] if all(name in frame for frame in frames)]
    return xarray.concat([frame[shared] for frame in frames], "time", data_vars="all", join="override")


def distribution(
    run: Path | str,
    keep: Sequence[str],
    at: Mapping[str, float] | None = None,
    species: str | None = None,
    points: int = 0,
) -> xarray.DataArray:
    """f, reduced as by `Distribution.reduce`, over the times of the snapshots that hold it."""
    frames = []
    for path in with_distribution(snapshot_paths(run)):
        with Snapshot(path) as snapshot:
            f = snapshot.distribution(species).reduce(keep, at or {}, points)
            frames.append(from_samples(f, "f").assign_coords(time=snapshot.time))
    return xarray.concat(frames, "time")
