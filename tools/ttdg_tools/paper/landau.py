"""Weak Landau damping: the mode, its rate, conservation, run time and compression."""

from ..analysis.rates import fit_rate
from ..studies.jobs import Job
from .exhibits import (
    Column,
    beside_full,
    compression_table,
    conservation_table,
    draw_histories,
    draw_long_run,
    measured,
    table_by_size,
    time_table,
)
from .problems import LANDAU, Case, Plan, finished, sizes_of

END = 20
SIZES = (32, 48, 64, 80, 128, 256)
QUICK_SIZES = (32, 48)
PUBLISHED_FULL = dict(zip(SIZES, ("-0.15468", "-0.15457", "-0.15452", "-0.15449", "none", "none")))
PUBLISHED_TRAIN = dict(zip(SIZES, ("-0.15475", "-0.15435", "-0.15448", "-0.15436", "-0.15374", "-0.15771")))


def cases(plan: Plan) -> list[Case]:
    common = ["-t_end", END, "-history_every", 0.05]
    return [
        Case(solver, size, LANDAU.job(plan.folder / f"landau/{solver}-{size}", size, [*common, *options]))
        for size in (QUICK_SIZES if plan.quick else SIZES)
        for solver, options in LANDAU.solvers.items()
    ]


def rate(job: Job) -> float:
    return fit_rate(job.history, "Ey_mode1", method="peaks").rate


def report(plan: Plan) -> dict[str, str]:
    results, sizes = finished(cases(plan)), sizes_of(cases(plan))
    rates: list[Column] = [
        ("published full grid", PUBLISHED_FULL.__getitem__),
        measured("full grid", lambda job: f"{rate(job):.5f}", results["full"]),
        ("published train", PUBLISHED_TRAIN.__getitem__),
        *beside_full(results, lambda job: f"{rate(job):.5f}", lambda train, full: f"{rate(train) - rate(full):+.1e}"),
    ]
    if any(results.values()):
        draw_histories(results, LANDAU.title, {"Ey_mode1": lambda h: h["Ey_mode1"]}, plan.folder / "landau-mode.png")
        draw_long_run(results, LANDAU.title, END, plan.folder / "landau")
    return {
        "landau-rate": table_by_size(sizes, rates),
        "landau-conservation": conservation_table(results, sizes),
        "landau-time": time_table(results, sizes),
        "landau-compression": compression_table(results, sizes),
    }
