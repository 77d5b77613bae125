"""What the benchmarks share: cases, figures, and running the programs."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from ttdg_tools.analysis.distance import FIELD_ENERGY, distance
from ttdg_tools.messages import ToolError
from ttdg_tools.runs import History, read_history, read_summary
from ttdg_tools.studies import launch
from ttdg_tools.tables import figures

REFERENCE = launch.ROOT / "tests/reference"
ANSWERS = launch.ROOT / "tests/answers"
MODELS = launch.ROOT / "tests/models"
ACCURACY = launch.ROOT / "tests/accuracy"


@dataclass(frozen=True)
class Case:
    deck: Path
    cells: tuple[int, ...]
    t_end: float
    dt: float | None = None
    options: tuple[object, ...] = ()

    def plus(self, *options: object) -> "Case":
        return replace(self, options=(*self.options, *options))

    def steps(self, count: int, dt: float) -> "Case":
        return replace(self, t_end=count * dt, dt=dt)

    @property
    def grid(self) -> str:
        return "x".join(map(str, self.cells))


LANDAU = Case(REFERENCE / "landau_32x256x256.opts", (32, 256, 256), 20)
FULL, TRAIN = ("-solver", "full"), ("-solver", "tt")


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    detail: str
    least: float | None = None
    most: float | None = None

    def row(self) -> list[str]:
        bounds = [f"at {side} {bound:g}" for side, bound in (("least", self.least), ("most", self.most)) if bound]
        target, met = " and ".join(bounds), (self.least or -np.inf) <= self.value <= (self.most or np.inf)
        return [self.what, figures(self.value), target, target and ("met" if met else "MISSED"), self.detail]


def duration(seconds: float) -> str:
    return f"{figures(seconds)} s" if seconds >= 1 else f"{figures(seconds * 1e3)} ms"


def megabytes(summary: dict[str, Any]) -> float:
    return float(summary["peak_memory_bytes"]) / 1e6


def step_seconds(summary: dict[str, Any]) -> float:
    return float(summary["step_seconds"] / summary["steps"])


def time_ratio(what: str, seconds: float, other: float, least: float | None = None, note: str = "") -> Figure:
    return Figure(what, seconds / other, f"{duration(seconds)}{note} over {duration(other)}", least)


def speed_up(what: str, pairs: Sequence[tuple[float, float]], least: float | None = None) -> Figure:
    """The median of pairs of times on one process and on two: a busy host can spoil any single pair."""
    pairs = sorted(pairs, key=lambda pair: pair[0] / pair[1])
    figure = time_ratio(f"{what}, one process over two", *pairs[len(pairs) // 2], least)
    lowest, highest = (figures(one / two) for one, two in (pairs[0], pairs[-1]))
    return replace(figure, detail=f"{figure.detail}; {len(pairs)} pairs gave {lowest} to {highest}")


@dataclass(frozen=True)
class Bench:
    build: Path
    folder: Path  # holds the last run only
    whole: bool
    tiny: bool
    ensign: Path | None = None  # the program of its example vlasov_poisson
    earlier: Path | None = None  # the program ttdg of an earlier release

    def shrunk(self, cells: tuple[int, ...]) -> tuple[int, ...]:
        return (4,) * len(cells) if self.tiny else cells

    def rounds(self, count: int) -> range:
        return range(1 if self.tiny else count)

    def run(self, case: Case, processes: int = 1) -> dict[str, Any]:
        t_end = min(case.t_end, 5 * (case.dt or 0.1)) if self.tiny else case.t_end
        options = ["-options_file", case.deck, "-cells", ",".join(map(str, self.shrunk(case.cells)))]
        options += ["-t_end", repr(t_end), "-dt", repr(case.dt) if case.dt else "auto"]
        options += ["-snapshot_every", "0", "-checkpoint_every", "0", "-overwrite"]
        return launch.run_solver([*options, *case.options], self.folder, processes)

    def program(self, name: str, arguments: Sequence[object], processes: int = 1) -> dict[str, float]:
        launcher = launch.solver_command([], processes)[:-1]
        command = [*launcher, str(self.build / "tools/bench" / name), *map(str, arguments)]
        done = launch.run_mpi_program(command)
        if done.returncode != 0:
            raise ToolError(f"{name} ended with code {done.returncode}: {done.stderr.strip()}")
        return dict(json.loads(done.stdout))

    def history(self, case: Case, processes: int = 1) -> tuple[dict[str, Any], History]:
        return self.run(case, processes), read_history(self.folder)

    def run_within(self, seconds: float, options: Sequence[object], processes: int = 1) -> dict[str, Any]:
        """A run that is stopped if it takes much longer than `seconds`; its summary's status says which."""
        try:
            return launch.run_solver([*options, "-overwrite", "-wall_limit", seconds + 3], self.folder, processes)
        except ToolError:
            if (summary := read_summary(self.folder))["status"] != "stopped":
                raise
            return summary


def field_error(found: History, truth: History) -> float:
    """The worst error of a field energy, as `ttdg-tools converge` measures it."""
    time = truth["time"]
    if len(found["time"]) != len(time) or abs(found["time"] - time).max() > 1e-3 * time[-1]:
        raise ToolError(f"{found.path} does not have the rows of {truth.path}")
    columns = truth.matching(FIELD_ENERGY)
    # An automatic step differs a little between two runs, so the rows are compared at the truth's times.
    moved = {name: found[name] + np.gradient(truth[name], time) * (time - found["time"]) for name in columns}
    return distance(replace(found, columns={"time": time, **moved}), truth, columns).worst


def converged(deck: Path) -> History:
    """Of a deck in tests/answers."""
    return read_history(deck.with_suffix(".csv"))


def true_error(found: History, truth: History) -> float:
    """The same from a history with other rows, which is interpolated to the run's."""
    order = min(7, len(truth["time"]) - 1)
    columns = {name: make_interp_spline(truth["time"], truth[name], order)(found["time"]) for name in truth.columns}
    return field_error(found, replace(found, columns=columns))
