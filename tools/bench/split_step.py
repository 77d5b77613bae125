"""-integrator split: whole runs beside Scheme-1 and rk3, its single moves, its memory, and two processes."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from harness import (
    ANSWERS,
    FULL,
    LANDAU,
    REFERENCE,
    Bench,
    Case,
    Figure,
    converged,
    megabytes,
    speed_up,
    time_ratio,
    true_error,
)

from ttdg_tools.runs import read_history
from ttdg_tools.studies import launch
from ttdg_tools.tables import figures, percent

SPLIT = ("-integrator", "split")


def pace(summary: dict[str, Any]) -> float:
    """Seconds for a unit of simulated time."""
    return float(summary["step_seconds"] / summary["time"])


def split_answers(bench: Bench) -> Iterator[Figure]:
    """Decks with a converged history: the steps' time on the full grid, with Scheme-1 or rk3 over that with split."""
    cases = [
        (Case(ANSWERS / "trapped_wave.opts", (24, 160), 200, None, ("-degree", 4, "-integrator", "rk3")), 25),
        (Case(ANSWERS / "upper_hybrid.opts", (16, 48, 48), 40), 25),
        (Case(ANSWERS / "whistler.opts", (8, 24, 24, 32), 50), 6),
    ]
    for case, least in cases:
        runs = [bench.history(case.plus(*FULL, *more)) for more in ((), SPLIT)]
        what = f"{case.deck.stem} {case.grid}"
        yield time_ratio(f"{what}: over split", runs[0][0]["step_seconds"], runs[1][0]["step_seconds"], least)
        theirs, ours = (true_error(history, converged(case.deck)) for _, history in runs)
        yield Figure(
            f"{what}: split's error over it", ours / theirs, f"{percent(ours)} over {percent(theirs)}", most=1.3
        )


def split_large(bench: Bench) -> Iterator[Figure]:
    """The same at 32x256x256. Scheme-1 is scaled from the first tenth, unless --whole; its step only falls later."""
    for case, least in (LANDAU, 5), (Case(REFERENCE / "two_stream_32x256x256.opts", (32, 256, 256), 60), 3):
        theirs = bench.run(replace(case, t_end=case.t_end * (1 if bench.whole else 0.1)).plus(*FULL))
        ours = bench.run(case.plus(*FULL, *SPLIT))
        figure = time_ratio(f"{case.deck.stem}: over split, a unit of time", pace(theirs), pace(ours), least)
        if not bench.tiny:
            away = true_error(read_history(bench.folder), converged(case.deck))
            figure = replace(figure, detail=f"{figure.detail}; {ours['steps']} steps, {percent(away)} from Scheme-1")
        yield figure


def run_slice(bench: Bench, deck: Path, options: Sequence[object]) -> dict[str, Any]:
    quiet = ("-snapshot_every", 0, "-checkpoint_every", 0, "-overwrite")
    return launch.run_solver(["-options_file", deck, *FULL, *quiet, *options], bench.folder)


def split_slices(bench: Bench) -> Iterator[Figure]:
    """A few cells of space of four published runs, at their start. Their own integrators take a tenth of that."""
    ratios = []
    for deck in sorted(Path(__file__).with_name("slices").glob("*.opts"))[-1 if bench.tiny else 0 :]:
        ours = run_slice(bench, deck, (*SPLIT, *(("-t_end", 0.1) if bench.tiny else ())))
        theirs = run_slice(bench, deck, ("-t_end", ours["time"] / (1 if bench.whole else 10)))
        note = f" ({theirs['steps']} steps, and {ours['steps']} split ones)"
        figure = time_ratio(f"{deck.stem}: over split, a unit of time", pace(theirs), pace(ours), None, note)
        ratios.append(figure.value)
        yield figure
    yield Figure("the median of those", statistics.median(ratios), "", least=8)


def split_moves(bench: Bench) -> Iterator[Figure]:
    """One move along each axis over `f *= factor`, on some ten million values."""
    for degree, cells in (1, (32, 192, 192)), (2, (32, 112, 112)), (3, (32, 72, 72)), (4, (32, 48, 48)):
        times = bench.program("bench_move", (7, degree, 1, *bench.shrunk(cells)))
        ratios = {name: times[name] / times["scaling"] for name in ("drift", "vx", "vy", "shear")}
        detail = ", ".join(f"{name} {ratio:.1f}" for name, ratio in ratios.items())
        detail += f"; the scaling takes {figures(times['scaling'] / times['values'] * 1e9)} ns a value"
        yield Figure(f"the slowest move over a scaling, p = {degree}", max(ratios.values()), detail, most=2)


def split_memory(bench: Bench) -> Iterator[Figure]:
    """Peak memory over the size of f, at 1 GB, with a snapshot and a checkpoint."""
    case = replace(LANDAU, cells=(256, 256, 256)).steps(1, 0.1).plus("-integrator", "split2")
    peak, size = megabytes(bench.run(case)), 8 * np.prod(2.0 * np.array(bench.shrunk(case.cells))) / 1e6
    yield Figure("split: peak memory over f", peak / size, f"{peak:.0f} MB over {size:.0f} MB", most=1.25)


def split_on_two(bench: Bench) -> Iterator[Figure]:
    """Two processes over one, on grids that they cut along space and along velocity."""
    for along, cells in ("space", (1024, 32, 32)), ("velocity", (2, 768, 768)):
        case = replace(LANDAU, cells=cells).steps(3, 0.1).plus(*FULL, *SPLIT, "-Bz0", 0.1)
        pairs = [(bench.run(case)["step_seconds"], bench.run(case, 2)["step_seconds"]) for _ in bench.rounds(3)]
        yield speed_up(f"split, cut along {along}, {case.grid}", pairs, 1.7)


BENCHMARKS = (split_answers, split_large, split_slices, split_moves, split_memory, split_on_two)
