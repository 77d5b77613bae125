"""Slices and projections of the f in a snapshot.

Along an axis, a stored value has two indices, its cell and its Gauss node. To integrate over the axis, or
to evaluate at a position, is to contract each of the two with a vector. That is done core by core for a
train, and one space cell at a time for a full grid, so that only the result is ever large.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import h5py
import numpy as np

from ..messages import ToolError
from ..runs import Array
from .samples import Axis, Samples, centres

Index = tuple[str, str]  # an axis, and "cell" or "node"


def text(attribute: Any) -> str:
    return attribute.decode(errors="replace") if isinstance(attribute, bytes) else str(attribute)


def read_axes(species: h5py.Group) -> dict[str, Axis]:
    about = species.attrs
    grid = zip(text(about["axes"]).split(","), about["cells"], about["lower"], about["upper"])
    degree, relativistic = int(about["degree"]), bool(about.get("relativistic", False))
    return {
        a: Axis(a, int(n), float(lower), float(upper), degree, relativistic and a.startswith("v"))
        for a, n, lower, upper in grid
    }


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
        self.name = text(group.attrs["name"])
        self.axes = read_axes(group)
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
