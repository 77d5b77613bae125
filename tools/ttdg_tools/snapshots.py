"""Reads snapshots: fields, moments, and slices and projections of f, without forming the full grid.

    with Snapshot("runs/landau/snapshots/snapshot_00000400.h5") as snapshot:
        f = snapshot.distribution()
        f.project("y", "vy").values  # integrated over vx
        f.slice(y=1.0).values  # over (vx, vy)
        snapshot.mesh("E/y").values

Along an axis, a stored value has two indices, its cell and its Gauss node. To integrate over the axis, or
to evaluate at a position, is to contract each of the two with a vector. That is done core by core for a
train, and one space cell at a time for a full grid, so that only the result is ever large.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.polynomial import legendre

from .messages import ToolError
from .runs import Array

FORMAT_VERSION = 1

Index = tuple[str, str]  # an axis, and "cell" or "node"


@dataclass(frozen=True)
class Axis:
    name: str
    cells: int
    lower: float
    upper: float
    degree: int

    @property
    def weights(self) -> Array:
        """Of the Gauss nodes of one cell."""
        weights: Array = legendre.leggauss(self.degree + 1)[1]
        return weights * (self.upper - self.lower) / (2 * self.cells)

    def interpolation(self, fractions: Array) -> Array:
        """[position, node]: from the values at a cell's nodes to those at fractions of its width."""
        at_nodes = legendre.legvander(legendre.leggauss(self.degree + 1)[0], self.degree)
        return np.asarray(legendre.legvander(2 * fractions - 1, self.degree) @ np.linalg.inv(at_nodes))

    def check(self, position: float) -> None:
        if not self.lower <= position <= self.upper:
            raise ToolError(f"{self.name} = {position:g} is outside the box, {self.lower:g} to {self.upper:g}")

    def integral(self) -> tuple[Array, Array]:
        return np.ones(self.cells), self.weights

    def evaluation(self, position: float) -> tuple[Array, Array]:
        """A position on a face takes the value of the cell above."""
        self.check(position)
        place = (position - self.lower) / (self.upper - self.lower) * self.cells
        cell = min(int(place), self.cells - 1)
        return (np.arange(self.cells) == cell) * 1.0, self.interpolation(np.array([place - cell]))[0]


@dataclass(frozen=True)
class Samples:
    """Values at the centres of equal parts of the box, with one dimension for each of `axes`."""

    axes: tuple[Axis, ...]
    values: Array

    @property
    def positions(self) -> list[Array]:
        return [axis.lower + (axis.upper - axis.lower) * centres(n) for axis, n in zip(self.axes, self.values.shape)]


def centres(parts: int) -> Array:
    return (np.arange(parts, dtype=float) + 0.5) / parts


def text(attribute: Any) -> str:
    return attribute.decode(errors="replace") if isinstance(attribute, bytes) else str(attribute)


def contract(block: Array, indices: Sequence[Index], vectors: Mapping[Index, Array]) -> Array:
    """`indices` name the last dimensions of `block`. Those that have a vector are summed against it."""
    for place, index in enumerate(indices):
        if index in vectors:
            block = np.tensordot(block, vectors[index], axes=(place - len(indices), 0))
    return block


class Distribution:
    """The distribution function of one species. It reads the file as needed, so the snapshot must stay open."""

    def __init__(self, group: h5py.Group):
        self._group = group
        about = group.attrs
        self.name = text(about["name"])
        grid = zip(text(about["axes"]).split(","), about["cells"], about["lower"], about["upper"])
        self.axes = {a: Axis(a, int(n), float(low), float(up), int(about["degree"])) for a, n, low, up in grid}
        self.space = [name for name in self.axes if not name.startswith("v")]
        self.velocity = [name for name in self.axes if name.startswith("v")]

    def project(self, *keep: str) -> Samples:
        """f over the named axes, integrated over all others."""
        return self.reduce(keep, {})

    def slice(self, **at: float) -> Samples:
        """f at the given positions, over all other axes."""
        return self.reduce([name for name in self.axes if name not in at], at)

    def reduce(self, keep: Sequence[str], at: Mapping[str, float], points: int = 0) -> Samples:
        """f over the axes in `keep`, at the positions in `at`, and integrated over the remaining axes.

        A kept axis gets p + 1 samples a cell, or more if that falls short of `points`.
        """
        named = [*keep, *at]
        if len(set(named)) < len(named) or not set(named) <= set(self.axes):
            raise ToolError(f"cannot use the axes {', '.join(named)}: name each once, of {', '.join(self.axes)}")
        velocity = [name for name in self.velocity if name in named] or self.velocity[:1]
        stored = self._group.get(f"projection_{velocity[0]}") if len(velocity) == 1 else None
        scale = {name: np.sqrt(axis.weights) if stored is None else 1.0 for name, axis in self.axes.items()}

        vectors = {}
        for name, axis in self.axes.items():
            if name not in keep:
                of_cells, of_nodes = axis.evaluation(at[name]) if name in at else axis.integral()
                vectors[name, "cell"], vectors[name, "node"] = of_cells, of_nodes / scale[name]
        if stored is not None:
            values, indices = self._contract_slabs(stored, velocity, vectors)
        elif "f" in self._group:
            values, indices = self._contract_slabs(self._group["f"], self.velocity, vectors)
        else:
            values, indices = self._contract_cores(vectors)

        values = values.transpose([indices.index((name, part)) for name in keep for part in ("cell", "node")])
        for place, name in enumerate(keep):
            axis = self.axes[name]
            parts = max(axis.degree + 1, math.ceil(points / axis.cells))
            sampling = axis.interpolation(centres(parts)) / scale[name]
            values = np.moveaxis(np.tensordot(sampling, values, axes=(1, 2 * place + 1)), 0, 2 * place + 1)
        shape = np.multiply(values.shape[::2], values.shape[1::2]).astype(int)
        return Samples(tuple(self.axes[name] for name in keep), values.reshape(shape))

    def _sizes(self, indices: Sequence[Index]) -> list[int]:
        return [self.axes[name].cells if part == "cell" else self.axes[name].degree + 1 for name, part in indices]

    def _core_indices(self) -> list[list[Index]]:
        """The indices that each core holds, in C order. All space axes form one direction."""
        order = text(self._group.attrs["order"]).split(",")
        directions = [self.space if name in self.space else [name] for name in order if name not in self.space[1:]]
        cells, nodes = ([[(name, part) for name in names] for names in directions] for part in ("cell", "node"))
        return {
            "fused": [cell + node for cell, node in zip(cells, nodes)],
            "interleaved": [core for pair in zip(cells, nodes) for core in pair],
            "grouped": cells + nodes,
        }[text(self._group.attrs["layout"])]

    def _contract_cores(self, vectors: Mapping[Index, Array]) -> tuple[Array, list[Index]]:
        kept: list[Index] = []
        product = np.ones(1)  # [left rank, kept indices...]
        for k, indices in reversed(list(enumerate(self._core_indices()))):
            core = self._group[f"core_{k}"][()]
            core = contract(core.reshape(*core.shape[:2], *self._sizes(indices)), indices, vectors)
            product = np.tensordot(core, product, axes=(0, 0))
            kept = [index for index in indices if index not in vectors] + kept
        return product[0, ...], kept

    def _contract_slabs(
        self, array: h5py.Dataset, velocity: Sequence[str], vectors: Mapping[Index, Array]
    ) -> tuple[Array, list[Index]]:
        outer = [(name, "cell") for name in self.space]
        inner = [(name, "node") for name in self.space] + [(v, part) for v in velocity for part in ("cell", "node")]
        kept = [index for index in outer + inner if index not in vectors]
        result = np.zeros(self._sizes(kept))
        nodes = math.prod(self._sizes(inner[: len(outer)]))
        for number, cell in enumerate(np.ndindex(*self._sizes(outer))):
            if weight := math.prod(vectors[index][c] for index, c in zip(outer, cell) if index in vectors):
                block = array[number * nodes : (number + 1) * nodes].reshape(self._sizes(inner))
                place = tuple(c for index, c in zip(outer, cell) if index not in vectors)
                result[place] += weight * contract(block, inner, vectors)
        return result, kept


class Snapshot:
    """One file of a run's `snapshots` folder. Use it in a `with` block."""

    def __init__(self, path: Path | str):
        self.path = Path(path)
        try:
            self._file = h5py.File(path, "r")
        except OSError:
            fault = "is half-written, damaged or not a snapshot" if self.path.exists() else "does not exist"
            raise ToolError(f"{path} {fault}") from None
        about = self._file.attrs
        if text(about.get("format")) != "ttdg snapshot":
            raise ToolError(f"{path} is half-written, or not a ttdg snapshot")
        if about["format_version"] > FORMAT_VERSION:
            raise ToolError(f"{path} has format {about['format_version']}, which needs a newer ttdg-tools")
        self.time, self.step = float(about["time"]), int(about["step"])
        try:
            self._meshes = self._file[f"data/{self.step}/meshes"]
            groups = [self._file[f"species/{k}"] for k in range(len(self._file["species"]))]
            self.species = [Distribution(group) for group in groups]
        except KeyError:
            raise ToolError(f"{path} is half-written or damaged") from None

    def __enter__(self) -> "Snapshot":
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def distribution(self, name: str | None = None) -> Distribution:
        """Of the species with that name, or of the first."""
        for f in self.species:
            if name in (None, f.name):
                return f
        known = ", ".join(f.name or "one without a name" for f in self.species)
        raise ToolError(f"{self.path} has no species '{name}'; it has {known}")

    @property
    def mesh_names(self) -> list[str]:
        """Such as E/y, rho and flow_e/x."""
        names: list[str] = []
        self._meshes.visit(names.append)
        return [name for name in names if isinstance(self._meshes[name], h5py.Dataset)]

    def mesh(self, name: str) -> Samples:
        """A field or a moment, over the space axes."""
        if name not in self.mesh_names:
            raise ToolError(f"{self.path} has no mesh '{name}'; it has {', '.join(self.mesh_names)}")
        f = self.species[0]
        return Samples(tuple(f.axes[axis] for axis in f.space), self._meshes[name][()])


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


def nearest_snapshot(run: Path | str, time: float) -> Path:
    paths = snapshot_paths(run)
    return paths[np.abs(read_times(paths) - time).argmin()]
