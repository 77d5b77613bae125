"""The cheapest settings that reach a goal.

1. Climb: from a coarse grid of the highest degree, make one factor finer at a time, and keep what changes the result.
2. Check the settings that are left against a reference, which is finer in everything at once.
3. Trim: make one thing cheaper at a time, and keep what stays near that reference.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from ..analysis.distance import Distance
from ..studies.jobs import Job
from .deck import StudiedDeck
from .resolution import STEP, TRAIN, Factor, Kind, Resolution, as_it_is, box_factors, cell_factors, values
from .trials import OverBudgetError, TrialError, Trials, has_train, scheme_of

HIGHEST_DEGREE = 4
FIRST_SHARE = 0.45  # of the deck's points along each axis
FINER = {Kind.CELLS: 1.35, Kind.BOX: 1.2, Kind.STEP: 1.5, Kind.TRAIN: 5}
REFERENCE = {Kind.CELLS: 1.4, Kind.STEP: 1.4, Kind.TRAIN: 5}
WIDER = 1.1  # the reference's velocity boxes

# Shares of the goal: the change from which a factor is too coarse; and the distance from the reference that is
# accepted, since the rest of the goal is left for the reference's own error.
TOO_COARSE, ACCEPTED = 0.45, 0.75

STALE = 4  # a factor that was fine is tried again once the grid has grown so many times
STALLED = 16  # the growth of the grid over which convergence must show
QUICK_SECONDS = 30  # a search may always take this long
MOST_COST = 22  # beyond that, trimming ends when the search has cost so many runs of its result


class Ending(Enum):
    REACHED = "the goal is reached"
    CHAOTIC = "finer grids hardly agree for longer, as in a chaotic run"
    OVER_BUDGET = "the budget is spent"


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
    rounds: list[Candidate] = field(default_factory=list)  # of the climb
    trimmed: list[Candidate] = field(default_factory=list)  # accepted or not

    @property
    def accepted(self) -> float:
        return ACCEPTED * self.goal

    def holds_until(self, candidate: Candidate) -> float:
        return candidate.distance.holds_until(self.accepted)


def first_guess(deck: StudiedDeck, goal: float) -> Resolution:
    """The solver chooses each run's scheme. The step and a train each get a part of the goal."""
    share = FIRST_SHARE * (deck.degree + 1) / (HIGHEST_DEGREE + 1)
    cells = [max(round(share * axis.cells), min(axis.cells, 2 if axis.species is None else 4)) for axis in deck.axes]
    guess = replace(as_it_is(deck), degree=HIGHEST_DEGREE, cells=tuple(cells))
    guess = guess.with_scheme(dt="auto", cfl="0.9", integrator="auto", flux="auto", step_accuracy=f"{goal / 3:.2g}")
    accuracies = [name for name in deck.options if name.endswith("tt_accuracy")]
    return guess.with_scheme(**dict.fromkeys(accuracies, f"{min(goal / 10, 1e-3):.2g}"))


def first_run(trials: Trials, guess: Resolution) -> tuple[Resolution, Job]:
    """A grid that is too coarse to run at all is made finer, up to the deck's own points."""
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
            return guess, job


def reference_for(deck: StudiedDeck, resolution: Resolution) -> Resolution:
    """A wider box takes some of the velocity cells' gain, which a high degree can spare."""
    for factor in (*cell_factors(deck), STEP, TRAIN):
        resolution = factor.changed(resolution, REFERENCE[factor.kind])
    for index, axis in enumerate(deck.axes):
        if axis.species is not None:
            resolution = resolution.with_axis(index, resolution.cells[index] + 1, WIDER)
    return resolution


def check(search: Search, resolution: Resolution, job: Job) -> Candidate:
    reference = search.trials.run(reference_for(search.trials.deck, resolution), "a reference, finer in everything")
    return Candidate(resolution, job, search.trials.distance(job, reference), reference)


def has_stalled(search: Search) -> bool:
    """A grid many times larger has neither halved the error, nor made the goal hold half as long again."""
    deck, last = search.trials.deck, search.rounds[-1]
    earlier = [each for each in search.rounds if STALLED * values(deck, each.resolution) <= values(deck, last.resolution)]
    return (
        bool(earlier)
        and search.trials.spent > QUICK_SECONDS
        and last.distance.worst > max(earlier[-1].distance.worst / 2, 3 * search.goal)
        and search.holds_until(last) < 1.5 * search.holds_until(earlier[-1])
    )


def climb(search: Search) -> Ending:
    trials, deck = search.trials, search.trials.deck
    current, job = first_run(trials, first_guess(deck, search.goal))
    changes: dict[Factor, Distance] = {}
    tried_at: dict[Factor, float] = {}  # the size of the grid, for the factors that were fine there
    factors = [*cell_factors(deck), STEP]
    too_coarse = TOO_COARSE * search.goal
    while True:
        job = trials.run(current, f"round {len(search.rounds) + 1}")
        size = values(deck, current)
        for factor in [*factors, *([TRAIN] if has_train(job) else [])]:
            if STALE * tried_at.get(factor, 0) <= size:
                finer = trials.run(factor.changed(current, FINER[factor.kind]), f"finer in {factor.label}")
                changes[factor] = trials.distance(job, finer)
                tried_at[factor] = size if changes[factor].worst <= too_coarse else 0
        whole = np.sqrt(sum(change.error**2 for change in changes.values()))
        search.best = Candidate(current, job, replace(changes[STEP], error=whole))
        search.rounds.append(search.best)

        largest = max(change.worst for change in changes.values())
        if largest > too_coarse and has_stalled(search):
            search.best = check(search, current, job)
            return Ending.CHAOTIC
        if largest <= too_coarse:
            search.best = check(search, current, job)
            if search.best.distance.worst <= search.accepted:
                return Ending.REACHED
            factors = [*cell_factors(deck), *box_factors(deck), STEP]  # something was missed: look closer at all
            tried_at, too_coarse = {}, too_coarse / 2
            continue
        for factor, change in list(changes.items()):
            if change.worst > max(too_coarse, largest / 4):  # a lesser change may be the largest one's doing
                is_far = factor.kind is Kind.CELLS and change.worst > 30 * too_coarse
                current = factor.changed(current, FINER[factor.kind] ** (2 if is_far else 1))
            if change.worst > too_coarse:
                del changes[factor]


Saving = tuple[str, Callable[[Resolution], Resolution]]


def savings(deck: StudiedDeck, job: Job) -> Iterator[Saving]:
    """Ways to make a run cheaper, the likeliest first."""
    integrator = "rk3" if "split_since" in job.summary else "split"
    if not has_train(job) or integrator == "rk3":
        yield f"-integrator {integrator}", lambda old: old.with_scheme(integrator=integrator)
    if has_train(job):
        yield "a looser train", lambda old: TRAIN.changed(old, 0.2)
    for index, factor in enumerate(cell_factors(deck)):
        yield f"fewer of {factor.label}", lambda old, factor=factor: factor.changed(old, 0.85)  # type: ignore[misc]
        if deck.axes[index].species is not None:
            yield f"a narrower box along {deck.axes[index]}", lambda old, index=index: narrower(old, index)  # type: ignore[misc]
    yield "a longer step", lambda old: STEP.changed(old, 0.7)
    yield "a lower degree", lower_degree


def narrower(old: Resolution, axis: int) -> Resolution:
    cells = max(min(round(0.85 * old.cells[axis]), old.cells[axis] - 1), 1)
    return old.with_axis(axis, cells, round(cells / old.cells[axis], 2))


def lower_degree(old: Resolution) -> Resolution:
    """With about the same points."""
    if old.degree == 1:
        return old
    return replace(old, degree=old.degree - 1, cells=tuple(round(n * (old.degree + 1) / old.degree) for n in old.cells))


def trim(search: Search, best: Candidate) -> None:
    trials = search.trials
    assert best.reference
    best = replace(best, resolution=best.resolution.with_scheme(**scheme_of(best.job, "field_flux")))
    waiting = list(savings(trials.deck, best.job))
    while waiting and trials.spent < max(QUICK_SECONDS, MOST_COST * best.job.summary["wall_seconds"]):
        label, save = waiting.pop(0)
        resolution = save(best.resolution)
        try:
            job = trials.run(resolution, label) if resolution != best.resolution else best.job
        except TrialError:
            continue
        candidate = Candidate(resolution, job, trials.distance(job, best.reference), best.reference)
        search.trimmed.append(candidate)
        if candidate.distance.worst <= search.accepted and is_cheaper(trials.deck, candidate, best):
            search.best = best = candidate
            waiting.append((label, save))


def is_cheaper(deck: StudiedDeck, new: Candidate, old: Candidate) -> bool:
    """Times are noisy, so they decide only between different schemes, and then by a margin."""
    schemes = [(each.resolution.degree, "split_since" in each.job.summary or each.job.summary["options"]["integrator"] == "split", has_train(each.job)) for each in (new, old)]
    if schemes[0] != schemes[1] or has_train(new.job):
        return new.job.seconds < 0.9 * old.job.seconds
    work = [values(deck, each.resolution) * each.job.summary["steps"] for each in (new, old)]
    return bool(work[0] < work[1])


def search_for(trials: Trials, goal: float) -> tuple[Search, Ending]:
    search = Search(trials, goal)
    try:
        ending = climb(search)
    except OverBudgetError:
        if not search.best:
            raise
        return search, Ending.OVER_BUDGET
    if ending is Ending.REACHED and search.best:
        try:
            trim(search, search.best)
        except OverBudgetError:
            pass
    return search, ending
