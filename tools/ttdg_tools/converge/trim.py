"""Makes one thing cheaper at a time, and keeps what stays near the reference."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ..studies.jobs import Job
from .climb import QUICK_SECONDS, REFERENCE_ERROR, Candidate, Search
from .deck import StudiedDeck
from .resolution import STEP, TRAIN, Resolution, cell_factors, values
from .trials import TrialError, has_train, scheme_of, splits

FEWER = 0.85  # cells, in one trial
INSTANT_SECONDS = 0.05  # a shorter run is not worth the margin that trimming gives up
MOST_COST = 22  # beyond QUICK_SECONDS, it ends when the search has cost so many runs of its result

Saving = tuple[str, Callable[[Resolution], Resolution]]


def narrower(old: Resolution, axis: int) -> Resolution:
    """With cells of the same width."""
    cells = max(min(round(FEWER * old.cells[axis]), old.cells[axis] - 1), 1)
    return old.with_axis(axis, cells, round(cells / old.cells[axis], 2))


def lower_degree(old: Resolution) -> Resolution:
    """With about the same points."""
    if old.degree == 1:
        return old
    return replace(old, degree=old.degree - 1, cells=tuple(round(n * (old.degree + 1) / old.degree) for n in old.cells))


def savings(search: Search, job: Job) -> Iterator[Saving]:
    """The likeliest come first: those along the axes where more cells changed least."""
    deck = search.trials.deck
    if has_train(job):
        yield "a looser train", partial(TRAIN.changed, ratio=0.2)
    elif deck.options["solver"] == "auto" and len(deck.axes_of(deck.species[0])) > 3:
        yield "a train", lambda old: old.with_scheme(solver="auto", integrator="auto", flux="auto")
    for factor in sorted(cell_factors(deck), key=lambda factor: search.changes[factor].worst):
        (axis,) = factor.axes
        yield f"fewer cells along {deck.axes[axis]}", partial(factor.changed, ratio=FEWER)
        if deck.axes[axis].species is not None:
            yield f"a narrower box along {deck.axes[axis]}", partial(narrower, axis=axis)
    if splits(job):
        yield "a longer step", partial(STEP.changed, ratio=0.7)
    elif not has_train(job):
        yield "a split step", lambda old: old.with_scheme(integrator="split")
    yield "a lower degree", lower_degree


def is_cheaper(deck: StudiedDeck, new: Candidate, old: Candidate) -> bool:
    """Times are noisy, so they decide only where the work cannot be counted, and then by a margin."""
    alike = new.resolution.degree == old.resolution.degree and splits(new.job) == splits(old.job)
    if not alike or has_train(new.job) or has_train(old.job):
        return new.job.seconds < 0.9 * old.job.seconds
    work = [values(deck, each.resolution) * each.job.summary["steps"] for each in (new, old)]
    return bool(work[0] < work[1])


def is_coarser(other: Resolution, checked: Resolution) -> bool:
    """Whether it is nowhere finer. Only then is the reference of the checked run a fair one for it too."""

    def fineness(each: Resolution) -> list[float]:
        points = [cells * (each.degree + 1) / width for cells, width in zip(each.cells, each.widths)]
        return [*points, *each.widths, 1 / each.step, 1 / each.train]

    return all(mine <= 1.001 * theirs for mine, theirs in zip(fineness(other), fineness(checked)))


def trim(search: Search, checked: Candidate, reference: Job) -> None:
    trials = search.trials
    accepted = search.goal - REFERENCE_ERROR * checked.distance.worst
    best = checked

    def improves(resolution: Resolution, job: Job) -> bool:
        nonlocal best
        pinned = resolution.with_scheme(**scheme_of(job, "integrator"))
        candidate = Candidate(pinned, job, trials.distance(job, reference), reference)
        search.trimmed.append(candidate)
        if candidate.distance.worst > accepted or not is_cheaper(trials.deck, candidate, best):
            return False
        search.best = best = candidate
        return True

    for resolution, job in list(trials.jobs.items()):  # the runs of the climb are there for free
        if is_coarser(resolution, checked.resolution):
            improves(resolution, job)
    waiting = list(savings(search, best.job))
    while waiting and best.job.seconds > INSTANT_SECONDS:
        if trials.spent > max(QUICK_SECONDS, MOST_COST * best.job.summary["wall_seconds"]):
            return
        label, save = waiting.pop(0)
        resolution = save(best.resolution)
        try:
            if resolution != best.resolution and improves(resolution, trials.run(resolution, label)):
                waiting.insert(min(2, len(waiting)), (label, save))
        except TrialError:
            continue
