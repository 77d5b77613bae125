"""All that a study changes in a deck, the ways to change it, and the options that say so."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum

from .deck import StudiedDeck, entries, times

STEP_ORDER = 3  # a split step's error goes as its second or fourth power


@dataclass(frozen=True)
class Resolution:
    degree: int
    cells: tuple[int, ...]  # by the deck's axes
    widths: tuple[float, ...]  # likewise: the box over the deck's
    step: float = 1  # over that of `scheme`
    train: float = 1  # the error that a train may make, likewise
    scheme: tuple[tuple[str, str], ...] = ()  # options that replace the deck's

    def with_scheme(self, **options: str) -> "Resolution":
        return replace(self, scheme=tuple({**dict(self.scheme), **options}.items()))

    def with_axis(self, axis: int, cells: int, widening: float = 1) -> "Resolution":
        all_cells, widths = list(self.cells), list(self.widths)
        all_cells[axis] = cells
        widths[axis] = round(widths[axis] * widening, 12)
        return replace(self, cells=tuple(all_cells), widths=tuple(widths))


def as_it_is(deck: StudiedDeck) -> Resolution:
    return Resolution(deck.degree, tuple(axis.cells for axis in deck.axes), (1.0,) * len(deck.axes))


def values(deck: StudiedDeck, resolution: Resolution) -> float:
    """Of f, on the full grid."""
    points = [cells * (resolution.degree + 1) for cells in resolution.cells]
    return sum(math.prod(points[axis] for axis in deck.axes_of(species)) for species in deck.species)


class Kind(Enum):
    CELLS = "cells"
    BOX = "velocity box"
    STEP = "step"
    TRAIN = "train's accuracy"


@dataclass(frozen=True)
class Factor:
    """One thing that can be made finer or coarser."""

    kind: Kind
    label: str
    axes: tuple[int, ...] = ()

    def changed(self, resolution: Resolution, ratio: float) -> Resolution:
        """Finer by about `ratio`, or coarser if that is below 1; as it is, if it cannot be."""
        if self.kind is Kind.STEP:
            return replace(resolution, step=resolution.step / ratio)
        if self.kind is Kind.TRAIN:
            return replace(resolution, train=resolution.train / ratio)
        for axis in self.axes:
            cells = resolution.cells[axis]
            if self.kind is Kind.CELLS:
                resolution = resolution.with_axis(axis, max(cells + whole(cells * (ratio - 1)), 1))
            elif (more := cells + 2 * whole(cells * (ratio - 1) / 2)) > 0:  # the cells inside stay as they are
                resolution = resolution.with_axis(axis, more, more / cells)
        return resolution


def whole(change: float) -> int:
    """The nearest whole number that is not zero."""
    return int(math.copysign(max(round(abs(change)), 1), change))


STEP, TRAIN = Factor(Kind.STEP, "the step"), Factor(Kind.TRAIN, "the train's accuracy")


def cell_factors(deck: StudiedDeck) -> list[Factor]:
    return [Factor(Kind.CELLS, f"the cells along {axis}", (index,)) for index, axis in enumerate(deck.axes)]


def box_factors(deck: StudiedDeck) -> list[Factor]:
    return [
        Factor(
            Kind.BOX,
            f"the velocity box of {species}" if species else "the velocity box",
            tuple(index for index, axis in enumerate(deck.axes) if axis.species == species),
        )
        for species in deck.species
    ]


def widened(lower: str, upper: str, width: float) -> tuple[str, str]:
    """About the middle of the box."""
    if width == 1:
        return lower, upper
    try:
        middle, half = (float(lower) + float(upper)) / 2, (float(upper) - float(lower)) / 2
        return f"{middle - width * half:.12g}", f"{middle + width * half:.12g}"
    except ValueError:
        if lower.replace(" ", "") == f"-{upper}".replace(" ", "") and not set(upper) & set("+-"):
            return f"-{width:.12g}*{upper}", f"{width:.12g}*{upper}"
        near, far = f"{(1 + width) / 2:.12g}", f"{(1 - width) / 2:+.12g}"
        return f"{near}*({lower}){far}*({upper})", f"{near}*({upper}){far}*({lower})"


def own(species: str, name: str) -> str:
    return f"{species}_{name}" if species else name


def grid_options(deck: StudiedDeck, resolution: Resolution) -> Iterable[tuple[str, str]]:
    yield "degree", str(resolution.degree)
    for species in deck.species:
        axes = deck.axes_of(species)
        yield own(species, "cells"), ",".join(str(resolution.cells[axis]) for axis in axes)
        widths = [resolution.widths[axis] for axis in axes]
        if set(widths) != {1}:
            lower, upper = (entries(deck.option_of(species, end)) for end in ("lower", "upper"))
            for end, ends in zip(("lower", "upper"), zip(*map(widened, lower, upper, widths))):
                yield own(species, end), ",".join(ends)


def step_options(deck: StudiedDeck, resolution: Resolution, base: dict[str, str]) -> Iterable[tuple[str, str]]:
    if base.get("dt", "auto") != "auto":  # it must shrink with the cells, to stay stable
        finest = max(cells / axis.cells for cells, axis in zip(resolution.cells, deck.axes))
        yield "dt", times(base["dt"], resolution.step / max(finest, 1))
    elif resolution.step != 1:
        if resolution.step < 1:  # a longer one might not be stable
            yield "cfl", times(base["cfl"], resolution.step)
        if base["integrator"] in ("auto", "split", "split2"):
            yield "step_accuracy", times(base["step_accuracy"], resolution.step**STEP_ORDER)


def train_options(deck: StudiedDeck, resolution: Resolution, base: dict[str, str]) -> Iterable[tuple[str, str]]:
    for species in deck.species if resolution.train != 1 else ():
        name = "tt_accuracy" if deck.option_of(species, "tt_tol") == "auto" else "tt_tol"
        key = own(species, name) if own(species, name).lower() in base else name
        yield key, times(base[key.lower()], resolution.train)


def options_of(deck: StudiedDeck, resolution: Resolution) -> dict[str, str]:
    """To be given after the deck. All runs get rows at the same times, and enough of them to compare."""
    base = {**deck.options, **dict(resolution.scheme)}
    options = {**dict(grid_options(deck, resolution)), **dict(resolution.scheme)}
    options |= {**dict(step_options(deck, resolution, base)), **dict(train_options(deck, resolution, base))}
    if not deck.has_rows:
        options["history_every"] = times(deck.options["t_end"], 1 / 50)
    return options | {"exact_rows": "true"}
