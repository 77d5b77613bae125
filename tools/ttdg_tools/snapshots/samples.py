"""An axis of the DG grid, and values that are evenly spaced along some axes."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from ..messages import ToolError
from ..runs import Array


@dataclass(frozen=True)
class Axis:
    name: str
    cells: int
    lower: float
    upper: float
    degree: int
    relativistic: bool = False  # a velocity axis that holds u = gamma v

    @property
    def label(self) -> str:
        return f"u{self.name[1:]} = \N{GREEK SMALL LETTER GAMMA} {self.name}" if self.relativistic else self.name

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
