"""The full grid's stage: against the bound that memory sets, with relativity, and on two processes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from harness import Bench, Figure, duration, speed_up

from ttdg_tools.tables import figures


@dataclass(frozen=True)
class StageGrid:
    degree: int
    space_axes: int
    cells: tuple[int, ...]

    def __str__(self) -> str:
        return f"p = {self.degree}, {'x'.join(map(str, self.cells))}"

    def times(self, bench: Bench, *words: str, processes: int = 1) -> dict[str, float]:
        arguments = (*words, 9, self.degree, self.space_axes, *bench.shrunk(self.cells))
        return bench.program("bench_stage", arguments, processes)


# Each has 15 to 27 million values, far more than a cache holds. The number is the target.
LARGE = {
    StageGrid(1, 1, (32, 256, 256)): 1.5,
    StageGrid(1, 2, (16, 16, 64, 64)): 2.5,
    StageGrid(2, 2, (12, 12, 48, 48)): 2.5,
    StageGrid(1, 2, (8, 8, 16, 16, 16)): 2.5,
    StageGrid(2, 2, (6, 6, 12, 12, 12)): 2.5,
}
SMALL = StageGrid(1, 1, (32, 64)), StageGrid(2, 1, (16, 16, 16)), StageGrid(1, 1, (32, 64, 64))


def over(what: str, times: dict[str, float], other: float, most: float | None = None) -> Figure:
    seconds = times["stage_seconds"]
    detail = f"{duration(seconds)} over {duration(other)}; {figures(seconds / times['values'] * 1e9)} ns a value"
    return Figure(what, seconds / other, f"{detail}; particles kept to {times['particle_error']:.0e}", most=most)


def stage(bench: Bench) -> Iterator[Figure]:
    """The full grid's stage beside `out = base + h*f`, and a relativistic stage beside a plain one."""
    for grid, most in LARGE.items():
        times = grid.times(bench)
        yield over(f"full-grid stage over plain update, {grid}", times, times["plain_seconds"], most)
        what = f"full-grid stage, relativistic over plain, {grid}"
        yield over(what, grid.times(bench, "relativistic"), times["stage_seconds"], 1.5)


def stage_on_two(bench: Bench) -> Iterator[Figure]:
    """The full grid on two processes: with many cells of space, and with one, where they must cut velocity."""
    for grid in StageGrid(1, 1, (32, 256, 256)), StageGrid(1, 1, (1, 1536, 1536)):
        pairs = [(grid.times(bench), grid.times(bench, processes=2)) for _ in bench.rounds(3)]
        plain = speed_up("plain update", [(one["plain_seconds"], two["plain_seconds"]) for one, two in pairs])
        seconds = [(one["stage_seconds"], two["stage_seconds"]) for one, two in pairs]
        figure = speed_up(f"full-grid stage, {grid}", seconds, round(min(1.7, plain.value), 2))
        error = max(two["particle_error"] for _, two in pairs)
        yield replace(figure, detail=f"{figure.detail}; particles kept to {error:.0e}")
        yield plain


def stage_model(bench: Bench) -> Iterator[Figure]:
    """The full grid's stage beside the estimate that -solver auto goes by; 1 on the machine of its fit."""
    for grid, words in zip((*SMALL, *LARGE), ((), ("split",), ("lax",), ())):
        times = grid.times(bench, *words)
        yield over(f"full-grid stage over its model, {', '.join((str(grid), *words))}", times, times["model_seconds"])


BENCHMARKS = (stage, stage_on_two, stage_model)
