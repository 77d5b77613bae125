"""Time reversal of the streaming Weibel problem: errors, their order, run time and compression."""

import math
from functools import partial

from ..plots.drawing import new_figure, save
from ..studies.jobs import Job
from .exhibits import (
    NAMES,
    NOT_RUN,
    Column,
    beside_full,
    compression_table,
    draw_by_size,
    draw_cost,
    measured,
    table_by_size,
    time_table,
)
from .problems import WEIBEL, Case, Plan, finished, sizes_of

SIZES = (30, 40, 50, 60, 80, 120, 160)
QUICK_SIZES = (30, 40, 50)
PUBLISHED_FULL = dict(zip(SIZES, (1.05e-2, 7.21e-3, 5.02e-3, 3.65e-3, 2.15e-3, 9.94e-4, 5.89e-4)))
PUBLISHED_TRAIN = dict(zip(SIZES, (1.00e-2, 6.92e-3, 4.78e-3, 3.45e-3, 1.84e-3, 8.52e-4, 4.89e-4)))
PUBLISHED_ORDERS = {
    "published full grid": dict(zip(SIZES[1:], ("1.30", "1.62", "1.75", "1.84", "1.90", "1.82"))),
    "published train": dict(zip(SIZES[1:], ("1.28", "1.66", "1.80", "2.18", "1.90", "1.93"))),
}


def cases(plan: Plan) -> list[Case]:
    solvers = WEIBEL.solvers
    solvers["fused"] += ["-tt_order", WEIBEL.order, "-tt_tol", WEIBEL.tolerance]
    solvers |= {f"{solver}-1e-8": [*solvers[solver], "-tt_tol", 1e-8] for solver in ("paper", "fused")}
    common = ["-t_end", 1, "-reverse", "-history_every", 0.25]
    return [
        Case(solver, size, WEIBEL.job(plan.folder / f"reversal/{solver}-{size}", size, [*common, *options]))
        for size in (QUICK_SIZES if plan.quick else SIZES)
        for solver, options in solvers.items()
    ]


def error(job: Job) -> float:
    return float(job.summary["reversal_error"])


def order(jobs: dict[int, Job], size: int) -> str:
    """Of convergence, from the size before."""
    before = SIZES[SIZES.index(size) - 1]
    if size not in jobs or before not in jobs:
        return NOT_RUN
    return f"{math.log(error(jobs[before]) / error(jobs[size])) / math.log(size / before):.2f}"


def excess(train: float, full: float) -> str:
    return f"{train / full - 1:+.1%}"


def report(plan: Plan) -> dict[str, str]:
    results, sizes = finished(cases(plan)), sizes_of(cases(plan))
    errors: list[Column] = [
        ("published full grid", lambda n: f"{PUBLISHED_FULL[n]:.2e}"),
        measured("full grid", lambda job: f"{error(job):.4e}", results["full"]),
        ("published train", lambda n: f"{PUBLISHED_TRAIN[n]:.2e} ({excess(PUBLISHED_TRAIN[n], PUBLISHED_FULL[n])})"),
        *beside_full(results, lambda job: f"{error(job):.2e}", lambda train, full: excess(error(train), error(full))),
    ]
    orders: list[Column] = [(name, published.__getitem__) for name, published in PUBLISHED_ORDERS.items()]
    orders += [(NAMES[solver], partial(order, jobs)) for solver, jobs in results.items()]

    if any(results.values()):
        figure, (axes,) = new_figure(1, "Time reversal: the L2 error in f")
        axes.plot(sizes, [PUBLISHED_FULL[n] for n in sizes], "k", alpha=0.2, linewidth=5, label="published full grid")
        axes.plot(sizes, [PUBLISHED_TRAIN[n] for n in sizes], "kx", label="published train")
        draw_by_size(axes, results, error)
        axes.legend()
        save(figure, plan.folder / "reversal-error.png")
        draw_cost(results, "Time reversal", 1, plan.folder / "reversal-cost.png")
    return {
        "reversal-error": table_by_size(sizes, errors),
        "reversal-order": table_by_size(sizes[1:], orders),
        "reversal-time": time_table(results, sizes),
        "reversal-compression": compression_table(results, sizes),
    }
