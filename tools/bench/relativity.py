"""What relativity costs."""

import statistics
from collections.abc import Iterator
from dataclasses import replace

from harness import FULL, TRAIN, Bench, Case, Figure, field_error, step_seconds, time_ratio

from ttdg_tools.studies import launch
from ttdg_tools.tables import percent

FILAMENTS = Case(launch.INPUTS / "relativistic_filamentation.opts", (32, 128, 128), 0.2, 0.004, ("-degree", 1))
PLAIN = ("-relativistic", "false", "-flux", "split")


def relativistic_stage(bench: Bench) -> Iterator[Figure]:
    """A relativistic stage over a plain one with the same flux: on the full grid, and as a train at equal ranks."""
    case = FILAMENTS.plus("-Bz0", "0.3*cos(k*x)", "-history_every", "0.04")
    capped = (*TRAIN, "-tt_tol", "1e-10", "-tt_max_rank", "16")
    truth = None
    for solver, options, most in ("full grid", FULL, 1.5), ("train at rank 16", capped, 3):
        pairs = []
        for _ in bench.rounds(3):
            plain = bench.run(case.plus(*options, *PLAIN))
            summary, history = bench.history(case.plus(*options))
            pairs.append((step_seconds(summary), step_seconds(plain)))
        truth = truth or history
        figure = time_ratio(f"relativistic stage over plain, {solver}", *map(statistics.median, zip(*pairs)))
        drift = abs(history["energy_total"] / history["energy_total"][0] - 1).max()
        error = f"energy kept to {drift:.1e}" if truth is history else f"error {percent(field_error(history, truth))}"
        yield replace(figure, most=most, detail=f"{figure.detail} a step; {error}")


BENCHMARKS = (relativistic_stage,)
