"""A model of a step's time on more processes than were run. Nothing that it returns is a measurement.

    seconds(P) = serial + seconds_per_value * load(P) + network(P)

The load is the number of values on the fullest process. The network's time follows from the messages. Those across the
faces between processes follow from the split; the rest of each count is carried on as a + b * levels(P), since a tree
over P processes has ceil(log2 P) levels.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .measurements import COUNTS, Run
from .pieces import Grid, Piece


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
    pieces: Sequence[Piece | Grid]  # of the base run
    weak: bool
    network: Network
    count_lines: dict[str, tuple[float, float]]  # a and b of each count, without the faces
    serial: float | None = None  # seconds of a step that more processes do not shorten, if the runs tell

    def faces(self, name: str, processes: int) -> float:
        """Their part of a count. In weak scaling they do not change, and are left to the fitted line."""
        return 0 if self.weak else self.base.stages * sum(piece.faces(processes).get(name, 0) for piece in self.pieces)

    def counts(self, processes: int) -> dict[str, float]:
        return {
            name: self.faces(name, processes) + max(a + b * levels(processes), 0) if processes > 1 else 0
            for name, (a, b) in self.count_lines.items()
        }

    def load(self, processes: int) -> float:
        """Relative to the base run's. It stops falling when the pieces cannot be split further."""

        def values(number: int) -> float:
            return sum(piece.values(self.base.processes if self.weak else number) for piece in self.pieces)

        return values(processes) / values(self.base.processes)

    def computing(self, run: Run) -> float:
        """Processor times are scaled to the base run's wall time."""
        if run is not self.base and run.compute and self.base.compute:
            return self.computing(self.base) * run.compute / self.base.compute
        return max(run.seconds - self.network.seconds(run.counts, run.processes), 0.0)

    def seconds(self, processes: int, serial: float) -> float:
        divided = (self.computing(self.base) - serial) * self.load(processes)
        return serial + divided + self.network.seconds(self.counts(processes), processes)


def fit_count(model: Model, runs: list[Run], name: str) -> tuple[float, float]:
    depths = [levels(run.processes) for run in runs]
    counts = [run.counts[name] - model.faces(name, run.processes) for run in runs]
    slope = max(float(np.polyfit(depths, counts, 1)[0]), 0.0) if len(set(depths)) > 1 else 0.0
    return float(np.mean(counts) - slope * np.mean(depths)), slope


def fit_serial(model: Model, runs: list[Run]) -> float | None:
    """Least squares through the base run: computing - base * load = serial * (1 - load)."""
    timed = [run for run in runs if not run.oversubscribed or (run.compute and model.base.compute)]
    base = model.computing(model.base)
    load = np.array([model.load(run.processes) for run in timed])
    excess = np.array([model.computing(run) for run in timed]) - base * load
    if np.all(load == 1):
        return None
    return float(np.clip(excess @ (1 - load) / np.sum((1 - load) ** 2), 0, base))


def fit_model(runs: list[Run], pieces: Sequence[Piece | Grid], weak: bool, network: Network) -> Model | None:
    """None without a run that sent messages, or without one whose time can be trusted."""
    parallel = [run for run in runs if run.processes > 1]
    if not parallel or runs[0].oversubscribed:
        return None
    model = Model(runs[0], pieces, weak, network, {})
    lines = {name: fit_count(model, parallel, name) for name in COUNTS}
    return replace(model, count_lines=lines, serial=fit_serial(model, runs))


def count_misfit(model: Model, runs: list[Run]) -> float:
    """The largest relative distance of a count from the model's."""
    pairs = [(model.counts(run.processes)[name], run.counts[name]) for run in runs for name in COUNTS]
    return max((abs(fitted - counted) / counted for fitted, counted in pairs if counted), default=0.0)
