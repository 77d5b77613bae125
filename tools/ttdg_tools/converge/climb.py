"""Finds settings that reach a goal.

From a coarse grid of the highest degree, it refines one axis at a time, and keeps what changes the result. Once
nothing does, it checks the settings against a reference, which is finer in everything at once. If that fails, it
goes on with the boxes, the step and the train too; and if it fails again, refines all that change much together.
"""

import math
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from ..analysis.distance import Distance
from ..messages import tell
from ..studies.jobs import Job
from ..tables import percent
from .deck import StudiedDeck
from .resolution import STEP, TRAIN, Factor, Kind, Resolution, as_it_is, box_factors, cell_factors, values
from .trials import TrialError, Trials, has_train, scheme_of, splits, step_ratio

HIGHEST_DEGREE = 4
FIRST_SPACE, FIRST_VELOCITY = 0.3, 0.5  # shares of the deck's points along each axis
FINER = {Kind.CELLS: 1.35, Kind.BOX: 1.2, Kind.STEP: 1.5, Kind.TRAIN: 5}
SMALL_GRID = 3e5  # values: with one axis of space, a train saves too little there to be worth its own error
FAR = 0.05  # a change from which a factor is far from fine enough
WIDER = 1.1  # the reference's velocity boxes

TOO_COARSE = 0.45  # the share of the goal from which a factor's change shows that it is not fine enough
CURED = 5  # a change of at most so many times that is likely cured by one refinement, and left to the check
REFERENCE_ERROR = 0.5  # at most, over the distance from it of the settings that it was made from

STALE = 4  # a factor that was fine is tried again once the grid has grown so many times
STALLED = 16  # the growth of the grid over which convergence must show
QUICK_SECONDS = 38  # a search may always take this long


class Ending(Enum):
    REACHED = "the goal is reached"
    CHAOTIC = "finer grids hardly agree for longer, as in a chaotic run"
    OVER_BUDGET = "the budget is spent"
    FAILED = "a finer run failed"


@dataclass(frozen=True)
class Candidate:
    resolution: Resolution
    job: Job
    distance: Distance
    reference: Job | None = None  # None if the distance is the sum of single changes


@dataclass
class Search:
    trials: Trials
    goal: float
    best: Candidate | None = None
    changes: dict[Factor, Distance] = field(default_factory=dict)  # the last that each factor made
    rounds: list[Candidate] = field(default_factory=list)  # of the climb
    trimmed: list[Candidate] = field(default_factory=list)  # accepted or not

    @property
    def accepted(self) -> float:
        """The distance from the reference that leaves the rest of the goal for the reference's own error."""
        return self.goal / (1 + REFERENCE_ERROR)

    def holds_until(self, candidate: Candidate) -> float:
        return candidate.distance.holds_until(self.accepted)


def first_guess(deck: StudiedDeck, goal: float) -> Resolution:
    """The solver chooses each run's integrator. The step and a train each get a part of the goal."""
    cells = []
    for axis in deck.axes:
        share, fewest = (FIRST_SPACE, 2) if axis.species is None else (FIRST_VELOCITY, 4)
        cells.append(max(round(share * axis.cells * (deck.degree + 1) / (HIGHEST_DEGREE + 1)), min(axis.cells, fewest)))
    guess = replace(as_it_is(deck), degree=HIGHEST_DEGREE, cells=tuple(cells))
    guess = guess.with_scheme(dt="auto", cfl="0.9", integrator="auto", flux="auto", step_accuracy=f"{goal / 3:.2g}")
    in_one_dimension = sum(axis.species is None for axis in deck.axes) == 1
    if deck.options["solver"] == "auto" and in_one_dimension and values(deck, guess) < SMALL_GRID:
        guess = guess.with_scheme(solver="full")
    accuracies = [name for name in deck.options if name.endswith("tt_accuracy")]
    return guess.with_scheme(**dict.fromkeys(accuracies, f"{min(goal / 10, 1e-3):.2g}"))


def first_run(trials: Trials, guess: Resolution) -> tuple[Resolution, Job]:
    """A grid that is too coarse to run at all is made finer, up to the deck's own points. Later runs keep the
    first one's fluxes, or their differences would be those of the schemes."""
    while True:
        try:
            job = trials.run(guess, "a first guess")
        except TrialError:
            if values(trials.deck, guess) >= values(trials.deck, as_it_is(trials.deck)):
                raise
            for factor in cell_factors(trials.deck):
                guess = factor.changed(guess, 1.5)
        else:
            trials.distance(job, job)  # a wrong column is told at once
            return guess.with_scheme(**scheme_of(job, "flux", "field_flux")), job


def finer(factor: Factor, resolution: Resolution, job: Job) -> Resolution:
    return factor.changed(resolution, step_ratio(job, FINER[Kind.STEP]) if factor is STEP else FINER[factor.kind])


def reference_for(deck: StudiedDeck, resolution: Resolution, job: Job) -> Resolution:
    for factor in (*cell_factors(deck), STEP, TRAIN):
        resolution = finer(factor, resolution, job)
    for index, axis in enumerate(deck.axes):
        if axis.species is not None:
            resolution = resolution.with_axis(index, math.ceil(WIDER * resolution.cells[index]), WIDER)
    return resolution.with_scheme(integrator="auto")


def check(search: Search, resolution: Resolution, job: Job) -> Candidate:
    reference = search.trials.run(
        reference_for(search.trials.deck, resolution, job), "a reference, finer in everything"
    )
    return Candidate(resolution, job, search.trials.distance(job, reference), reference)


def has_stalled(search: Search) -> bool:
    """A grid many times larger has neither halved the error, nor made the goal hold half as long again."""
    deck, last = search.trials.deck, search.rounds[-1]
    earlier = [
        each for each in search.rounds if STALLED * values(deck, each.resolution) <= values(deck, last.resolution)
    ]
    return (
        bool(earlier)
        and search.trials.spent > QUICK_SECONDS
        and last.distance.worst > max(earlier[-1].distance.worst / 2, 3 * search.goal)
        and search.holds_until(last) < 1.5 * search.holds_until(earlier[-1])
    )


def to_refine(search: Search, changes: dict[Factor, float]) -> list[Factor]:
    """Of the factors that are too coarse, those whose change is surely their own doing. At first the velocity grid
    may be so coarse that the plasma is unstable on it, and then every factor seems to matter. And the number of
    steps changes how much a coarse grid smooths, so the step is at fault only if its change is the largest."""
    axes, largest = search.trials.deck.axes, max(changes.values())
    velocity = [factor for factor in changes if factor.axes and axes[factor.axes[0]].species is not None]
    far = [factor for factor in velocity if changes[factor] > FAR and len(search.rounds) <= 2]
    least = {factor: largest if factor is STEP else min(largest / 4, FAR) for factor in changes}
    return far or [factor for factor, change in changes.items() if change >= least[factor]]


def suspects(search: Search) -> list[Factor]:
    """Where each factor seems fine alone: the one that changed most, and every axis that is not far finer."""
    changes = {factor: change.worst for factor, change in search.changes.items()}
    largest = max(changes.values())
    return [each for each, change in changes.items() if change >= largest / (10 if each.kind is Kind.CELLS else 1)]


def climb(search: Search) -> Ending:
    trials, deck, changes = search.trials, search.trials.deck, search.changes
    current, job = first_run(trials, first_guess(deck, search.goal))
    factors, too_much = cell_factors(deck), TOO_COARSE * search.goal
    fine_at: dict[Factor, float] = {}  # the size of the grid on which each was last found fine enough
    chosen_at = values(deck, current)  # and that on which the solver last chose the integrator
    while True:
        size, current = values(deck, current), current.with_scheme(**scheme_of(job, "integrator"))
        for factor in factors:
            if STALE * fine_at.get(factor, 0) <= size:
                changed = trials.run(finer(factor, current, job), f"finer in {factor.label}")
                changes[factor] = trials.distance(job, changed)
                fine_at[factor] = size if changes[factor].worst < too_much else 0
                tell(f"  that changes {changes[factor].column} by {percent(changes[factor].worst)}")
        whole = np.sum([change.error for change in changes.values()], axis=0)
        search.best = Candidate(current, job, replace(changes[factors[0]], error=whole))
        search.rounds.append(search.best)

        coarse = {factor: change.worst for factor, change in changes.items() if not fine_at[factor]}
        if coarse and not has_stalled(search):
            for factor in to_refine(search, coarse):
                for _ in range(2 if factor.kind is Kind.CELLS and coarse[factor] > 4 * FAR else 1):
                    current = finer(factor, current, job)
                fine_at[factor] = size if coarse[factor] <= CURED * too_much else 0
            if values(deck, current) > 2 * chosen_at and not splits(job):  # the finer the grid, the more that gains
                current, chosen_at = current.with_scheme(integrator="auto"), values(deck, current)
            job = trials.run(current, f"round {len(search.rounds) + 1}")
            continue
        search.best = check(search, current, job)
        if search.best.distance.worst <= search.accepted:
            return Ending.REACHED
        search.rounds[-1] = search.best
        if coarse or has_stalled(search):
            return Ending.CHAOTIC
        if STEP in factors:  # small changes have added up, or one axis hides what another lacks
            for factor in suspects(search):
                current = finer(factor, current, job)
            fine_at = {factor: at / 2 for factor, at in fine_at.items()}  # stale soon, even if the grid stays
            job = trials.run(current, f"round {len(search.rounds) + 1}")
        else:
            factors = [*cell_factors(deck), *box_factors(deck), STEP, *([TRAIN] if has_train(job) else [])]
            fine_at.clear()
