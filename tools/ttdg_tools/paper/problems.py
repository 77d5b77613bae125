"""The paper's three problems with its settings. Boxes and initial states are those of the decks in inputs/."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..studies.jobs import Job
from ..studies.launch import INPUTS


@dataclass(frozen=True)
class Plan:
    folder: Path
    quick: bool


@dataclass(frozen=True)
class Case:
    solver: str
    size: int  # cells on each velocity axis
    job: Job


@dataclass(frozen=True)
class Problem:
    title: str
    deck: str
    space_cells: int | None  # None for as many as on a velocity axis
    step_times_size: float | None  # None for the automatic step, where the paper states none
    order: str
    tolerance: float
    moments: int  # that the fused train keeps

    def job(self, folder: Path, size: int, options: Sequence[object], snapshot_every: float = 0) -> Job:
        grid = ["-cells", f"{self.space_cells or size},{size},{size}", "-flux", "upwind"]
        step = ["-dt", f"{self.step_times_size}/{size}" if self.step_times_size else "auto"]
        output = ["-snapshot_every", snapshot_every]
        return Job(folder, INPUTS / self.deck, [*grid, *step, *output, *options], keep_snapshots=snapshot_every > 0)

    @property
    def solvers(self) -> dict[str, list[object]]:
        """The full grid; the paper's train, with our projected sum and with its own rounding; ours; and no choice."""
        paper = ["-solver", "tt", "-tt_layout", "interleaved", "-tt_order", self.order, "-tt_tol", self.tolerance]
        paper += ["-tt_moments", "none"]
        return {
            "full": ["-solver", "full"],
            "paper": paper,
            "rounded": [*paper, "-tt_method", "rounded"],
            "fused": ["-solver", "tt", "-tt_tol", 1e-6, "-tt_moments", self.moments],
            "default": [],
        }


# The paper's steps are 0.15 and 0.05 times the width of a velocity cell, in boxes 2.4 and 12 wide.
WEIBEL = Problem("Streaming Weibel", "streaming_weibel.opts", None, 0.36, "vy,vx,y", 1e-6, 2)
LANDAU = Problem("Landau damping", "landau.opts", 32, 0.6, "vy,y,vx", 1e-6, 2)
TWO_STREAM = Problem("Two-stream", "two_stream.opts", 32, None, "vx,y,vy", 1e-8, 7)  # its seed is below the tolerance

Results = dict[str, dict[int, Job]]


def finished(cases: Sequence[Case]) -> Results:
    """The runs that exist, by solver and size. Every solver has an entry."""
    results: Results = {case.solver: {} for case in cases}
    for case in cases:
        if case.job.finished:
            results[case.solver][case.size] = case.job
    return results


def sizes_of(cases: Sequence[Case]) -> list[int]:
    return sorted({case.size for case in cases})
