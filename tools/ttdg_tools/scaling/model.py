"""A model of a step's time on more processes than were run. Nothing that it returns is a measurement.

    seconds(P) = serial + seconds_per_value * load(P) + network(P)

The load is the number of values on the fullest process. The network's time follows from the counted messages,
each count carried on as a + b * levels(P), since a tree over P processes has ceil(log2 P) levels.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from .measurements import COUNTS, Piece, Run


def levels(processes: int) -> int:
    return (processes - 1).bit_length()


@dataclass(frozen=True)
class Network:
    latency: float
    bandwidth: float

    def seconds(self, counts: dict[str, float], processes: int) -> float:
        collectives = counts["collectives"] * self.latency + counts["collective_bytes"] / self.bandwidth
        messages = counts["messages"] * self.latency + counts["message_bytes"] / self.bandwidth
        return levels(processes) * collectives + messages


@dataclass(frozen=True)
class Model:
    base: Run
    pieces: list[Piece]  # of the base run
    weak: bool
    network: Network
    count_lines: dict[str, tuple[float, float]]  # a and b of each count
    serial: float | None = None  # seconds of a step that more processes do not shorten, if the runs tell

    def counts(self, processes: int) -> dict[str, float]:
        return {name: a + b * levels(processes) if processes > 1 else 0 for name, (a, b) in self.count_lines.items()}

    def load(self, processes: int) -> float:
        """Relative to the base run's. A cell is never split, so it stops falling at one cell a process."""

        def values(number: int) -> float:
            sharing = self.base.processes if self.weak else number
            return sum(math.ceil(piece.cells / sharing) * piece.values_per_cell for piece in self.pieces)

        return values(processes) / values(self.base.processes)

    def computing(self, run: Run) -> float:
        return max(run.seconds - self.network.seconds(run.counts, run.processes), 0.0)

    def seconds(self, processes: int, serial: float) -> float:
        divided = (self.computing(self.base) - serial) * self.load(processes)
        return serial + divided + self.network.seconds(self.counts(processes), processes)


def fit_count(runs: list[Run], name: str) -> tuple[float, float]:
    depths = [levels(run.processes) for run in runs]
    counts = [run.counts[name] for run in runs]
    slope = max(float(np.polyfit(depths, counts, 1)[0]), 0.0) if len(set(depths)) > 1 else 0.0
    return float(np.mean(counts) - slope * np.mean(depths)), slope


def fit_serial(model: Model, runs: list[Run]) -> float | None:
    """Least squares through the base run: computing - base * load = serial * (1 - load)."""
    timed = [run for run in runs if not run.oversubscribed]
    base = model.computing(model.base)
    load = np.array([model.load(run.processes) for run in timed])
    excess = np.array([model.computing(run) for run in timed]) - base * load
    if np.all(load == 1):
        return None
    return float(np.clip(excess @ (1 - load) / np.sum((1 - load) ** 2), 0, base))


def fit_model(runs: list[Run], pieces: list[Piece], weak: bool, network: Network) -> Model | None:
    """None without a run that sent messages, or without one whose time can be trusted."""
    parallel = [run for run in runs if run.processes > 1]
    if not parallel or runs[0].oversubscribed:
        return None
    model = Model(runs[0], pieces, weak, network, {name: fit_count(parallel, name) for name in COUNTS})
    return replace(model, serial=fit_serial(model, runs))


def count_misfit(model: Model, runs: list[Run]) -> float:
    """The largest relative distance of a count from its fitted line."""
    pairs = [(model.counts(run.processes)[name], run.counts[name]) for run in runs for name in COUNTS]
    return max((abs(fitted - counted) / counted for fitted, counted in pairs if counted), default=0.0)
