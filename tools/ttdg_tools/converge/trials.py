"""The runs of a study, each made once, within its budget of time."""

import hashlib
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..analysis.distance import FIELD_ENERGY, Distance, distance
from ..messages import Stopped, ToolError, tell
from ..runs import read_status, read_summary
from ..studies.jobs import Job
from .deck import StudiedDeck
from .resolution import Resolution, options_of

LAUNCH_SECONDS = 0.25  # of a run, beside its own wall time


class OverBudgetError(ToolError):
    pass


class TrialError(ToolError):
    """The solver refused a run, or it blew up."""


@dataclass
class Trials:
    deck: StudiedDeck
    folder: Path
    processes: int
    columns: Sequence[str]  # none for the default
    budget: float  # for all runs, with those before a resumption
    deadline: float  # of this start, by time.monotonic
    jobs: dict[Resolution, Job] = field(default_factory=dict)  # that have finished

    @property
    def spent(self) -> float:
        return sum({job.folder: job.summary["wall_seconds"] + LAUNCH_SECONDS for job in self.jobs.values()}.values())

    def job(self, resolution: Resolution) -> Job:
        words = [word for name, value in options_of(self.deck, resolution).items() for word in (f"-{name}", value)]
        name = f"p{resolution.degree}-{'x'.join(map(str, resolution.cells))}"
        digest = hashlib.sha256(" ".join(words).encode()).hexdigest()[:6]
        quiet = ["-snapshot_every", "0", "-distribution_every", "0", "-overwrite", "false"]
        return Job(self.folder / f"{name}-{digest}", self.deck.path, [*self.deck.given, *words, *quiet])

    def run(self, resolution: Resolution, purpose: str) -> Job:
        job = self.job(resolution)
        if not job.finished:
            tell(f"[{self.spent:.0f} s] {purpose}: running {job.folder}")
            self._finish(job)
        self.jobs[resolution] = job
        return job

    def _finish(self, job: Job) -> None:
        before = read_summary(job.folder)["wall_seconds"] if read_status(job.folder) == "stopped" else 0
        in_budget, in_this_start = self.budget - self.spent - before, self.deadline - time.monotonic()
        left = min(in_budget, in_this_start)
        try:
            if left > 0:
                job.run(self.processes, "-wall_limit", left if math.isfinite(left) else "none")
        except ToolError as error:
            if read_status(job.folder) != "stopped":
                raise TrialError(str(error)) from None
            if "-wall_limit" not in read_summary(job.folder)["message"]:
                raise Stopped("a run was stopped; the same command continues the study") from None
        if not job.finished and in_budget <= in_this_start:
            raise OverBudgetError(f"the budget of {self.budget:g} s is spent; a larger --budget continues the study")
        if not job.finished:
            raise Stopped("the time is up; the same command continues the study")

    def drowned(self, job: Job) -> list[str]:
        """The faint field energies to which the light that split steps damp is no small part. They differ with
        every step that does not follow that light, however fine the grid."""
        peaks = {name: job.history[name].max() for name in job.history.matching(FIELD_ENERGY)}
        damped = max(each.summary.get("damped_light_energy") or 0 for each in self.jobs.values())
        least = min(10 * damped, max(peaks.values()) / 100)
        space = [axis.name for axis in self.deck.axes if axis.species is None]
        has_light = [name for name in peaks if space != [name[-1]]]  # which lies across its direction
        return [name for name in has_light if 0 < peaks[name] < least and not self.columns]

    def compared(self, job: Job) -> list[str]:
        """The default is the field energies; or without fields, the kinetic ones."""
        history = job.history
        drowned = self.drowned(job)
        energies = [name for name in history.matching(FIELD_ENERGY) if name not in drowned]
        has_fields = any(history[name].any() for name in energies)
        return list(self.columns) or (energies if has_fields else history.matching("energy_(kinetic|v[xyz])(_.+)?"))

    def distance(self, job: Job, finer: Job) -> Distance:
        return distance(job.history, finer.history, self.compared(finer))


def has_train(job: Job) -> bool:
    """Whether a species was a train for a part of the run that counts."""
    moves = [when for key, when in job.summary.items() if key.startswith("full_grid_since")]
    return bool(job.summary["compression"] != 1 or max(moves, default=0) > job.summary["time"] / 20)


def splits(job: Job) -> bool:
    return "damped_light_energy" in job.summary


def step_ratio(job: Job, least: float) -> float:
    """By how much to shorten the step. A whole number of steps lies between two rows, so few need more."""
    return least if job.summary["steps"] > 3 * len(job.history["time"]) else 2.5


def scheme_of(job: Job, *names: str) -> dict[str, str]:
    """What the run had, of those options that it has."""
    return {name: job.summary["options"][name] for name in names if name in job.summary["options"]}
