"""A deck's error, from runs that each change one thing in it."""

import math
from dataclasses import dataclass

import numpy as np

from ..analysis.distance import Distance
from ..messages import tell
from ..studies.jobs import Job
from .deck import StudiedDeck
from .resolution import STEP, TRAIN, Factor, Kind, Resolution, as_it_is, box_factors, cell_factors, values
from .trials import TrialError, Trials, has_train, scheme_of, step_ratio

FINER = {Kind.CELLS: 1.5, Kind.BOX: 1.25, Kind.STEP: 2, Kind.TRAIN: 10}
COARSER = {Kind.CELLS: 0.75, Kind.BOX: 0.9, Kind.STEP: 0.5, Kind.TRAIN: 0.1}

STEP_ORDER = 2  # no integrator is of a lower one


@dataclass(frozen=True)
class Change:
    factor: Factor
    resolution: Resolution
    job: Job | None = None  # None if it was not tried, or failed
    distance: Distance | None = None
    gain: float = 0  # the deck's error from this factor, over the distance
    remark: str = ""

    @property
    def error(self) -> float:
        return self.gain * self.distance.worst if self.distance else 0


@dataclass(frozen=True)
class Estimate:
    job: Job
    changes: list[Change]

    @property
    def whole(self) -> Distance:
        """The factors' errors add up, since most of them are a damping of the same waves."""
        errors = [change.gain * change.distance.error for change in self.changes if change.distance]
        time = self.job.history["time"]
        return Distance(time, sum(errors, np.zeros_like(time)), "")


def richardson(ratio: float, order: float) -> float:
    """If an error e becomes e / ratio^order, the result changes by e |1 - ratio^-order|. Returns e over that."""
    return 1 / abs(1 - ratio**-order)


def cell_order(degree: int) -> float:
    """The error of f goes as the cell's width to the power p + 1, and that of a resolved wave to 2 p + 1. The mean
    serves for both; but the grids that people run show no more than the third power."""
    return min(1.5 * degree + 1, 3)


def gain_of(factor: Factor, before: Resolution, after: Resolution, steps: float) -> float:
    """`steps` is the changed run's over the deck's. Wider boxes leave nothing, and narrower ones give a bound."""
    if factor.kind is Kind.CELLS:
        (axis,) = factor.axes
        return richardson(after.cells[axis] / before.cells[axis], cell_order(before.degree))
    if factor.kind is Kind.TRAIN:
        return richardson(before.train / after.train, 1)
    return richardson(steps, STEP_ORDER) if factor.kind is Kind.STEP else 1


def try_change(trials: Trials, base: Resolution, own: Job, factor: Factor, ratio: float, purpose: str) -> Change:
    resolution = factor.changed(base, step_ratio(own, ratio) if factor is STEP and ratio > 1 else ratio)
    if resolution == base:
        return Change(factor, resolution, remark="cannot be coarser")
    if factor is STEP and ratio < 1 and "split" not in own.summary["options"]["integrator"]:
        return Change(factor, resolution, remark="a longer one need not be stable")
    try:
        job = trials.run(resolution, purpose)
    except TrialError as error:
        tell(f"{factor.label} is left out: {error}")
        return Change(factor, resolution, remark="the run failed")
    steps = job.summary["steps"] / own.summary["steps"]
    if factor is STEP and abs(math.log(steps)) < 0.1:
        return Change(factor, resolution, remark="the rows or a formula set it")
    distance = trials.distance(*((own, job) if ratio > 1 else (job, own)))
    return Change(factor, resolution, job, distance, gain_of(factor, base, resolution, steps))


def planned_cost(deck: StudiedDeck, coarser: bool) -> tuple[int, float]:
    """The runs, and about their time over that of the deck's own. The step may shrink with each axis's cells."""
    base, ratios = as_it_is(deck), COARSER if coarser else FINER
    grids = [factor.changed(base, ratios[factor.kind]) for factor in cell_factors(deck) + box_factors(deck)]
    sizes = [values(deck, grid) / values(deck, base) for grid in grids]
    return len(grids) + 2, 1 + sum(size ** (1 + 1 / len(deck.axes)) for size in sizes) + ratios[Kind.STEP]


def estimate(trials: Trials, coarser: bool) -> Estimate:
    deck, ratios = trials.deck, COARSER if coarser else FINER
    base = as_it_is(deck)
    own = trials.run(base, "the deck as it is")
    trials.distance(own, own)  # a wrong column is told at once
    base = base.with_scheme(**scheme_of(own, "integrator", "flux", "field_flux"))
    factors = [*cell_factors(deck), *box_factors(deck), STEP, *([TRAIN] if has_train(own) else [])]
    changes = [
        try_change(trials, base, own, factor, ratios[factor.kind], f"{number} of {len(factors)}, {factor.label}")
        for number, factor in enumerate(factors, 1)
    ]
    return Estimate(own, changes)
