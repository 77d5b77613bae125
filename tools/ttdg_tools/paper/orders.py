"""The layout study: both of the paper's layouts in all six orders to t = 1, and our fused layout beside them."""

import math
from collections.abc import Sequence

from ..plots.drawing import legend_below, new_figure, save
from ..studies.jobs import Job
from ..studies.layouts import LAYOUTS, Choice, choices, draw_trials, mean_compression
from ..tables import figures, format_table
from .exhibits import NOT_RUN
from .problems import LANDAU, TWO_STREAM, WEIBEL, Case, Plan, Problem

CHOICES = choices(["y", "vx", "vy"], LAYOUTS)
SIZES = {WEIBEL: (30, 60, 120), LANDAU: (32, 64, 128), TWO_STREAM: (32, 64, 128)}
PUBLISHED_WORST = Choice("grouped", "y,vx,vy")
PUBLISHED_GAINS = {
    WEIBEL: ("1.99 to 4.73", "2.58 to 3.47"),
    LANDAU: ("1.91 to 1.96", "6.14 to 8.58"),
    TWO_STREAM: ("2.00 to 16.45", "4.49 to 12.28"),
}


def sizes(plan: Plan, problem: Problem) -> Sequence[int]:
    return SIZES[problem][:1] if plan.quick else SIZES[problem]


def case(plan: Plan, problem: Problem, size: int, choice: Choice | None) -> Case:
    """Without a choice, the full grid."""
    solver = "full" if choice is None else "fused" if choice.layout == "fused" else "paper"
    name = f"{problem.deck.removesuffix('.opts')}-{size}/{choice.folder_name if choice else solver}"
    options = ["-t_end", 1, "-history_every", 0.05, *problem.solvers[solver], *(choice.options() if choice else [])]
    return Case(solver, size, problem.job(plan.folder / "layouts" / name, size, options))


def cases(plan: Plan) -> list[Case]:
    return [case(plan, p, size, choice) for p in SIZES for size in sizes(plan, p) for choice in (None, *CHOICES)]


def span(values: Sequence[float]) -> str:
    return " to ".join(map(figures, sorted({min(values), max(values)})))


def rank(grids: Sequence[dict[Choice, Job]], layouts: Sequence[str]) -> list[Choice]:
    """Fastest first, by the geometric mean over the grids."""
    among = [choice for choice in CHOICES if choice.layout in layouts]
    return sorted(among, key=lambda choice: math.prod(grid[choice].seconds for grid in grids))


def comparison(grids: Sequence[dict[Choice, Job]], best: Choice, worst: Choice) -> list[object]:
    faster = [grid[worst].seconds / grid[best].seconds for grid in grids]
    smaller = [mean_compression(grid[best]) / mean_compression(grid[worst]) for grid in grids]
    return [best, worst, span(faster), span(smaller)]


def report(plan: Plan) -> dict[str, str]:
    rows: list[list[object]] = []
    for problem in SIZES:
        published = Choice("interleaved", problem.order)
        rows.append([problem.title, "published", published, PUBLISHED_WORST, *PUBLISHED_GAINS[problem]])
        grids = {size: {c: case(plan, problem, size, c).job for c in CHOICES} for size in sizes(plan, problem)}
        grids = {size: grid for size, grid in grids.items() if all(job.finished for job in grid.values())}
        if not grids:
            rows.append(["", NOT_RUN, "", "", "", ""])
            continue
        whole, where = list(grids.values()), f"N = {', '.join(map(str, grids))}"
        for method, layouts in (("paper's layouts", LAYOUTS[1:]), ("fused", LAYOUTS[:1])):
            best, *_, worst = rank(whole, layouts)
            rows.append(["", f"{method}, {where}", *comparison(whole, best, worst)])
        rows.append(["", "the published pair", *comparison(whole, published, PUBLISHED_WORST)])
        draw(plan, problem, grids)
    header = ["problem", "runs", "fastest", "slowest", "times faster", "times the mean compression"]
    return {"layouts": format_table(header, rows)}


def draw(plan: Plan, problem: Problem, grids: dict[int, dict[Choice, Job]]) -> None:
    figure, axes = new_figure(2 * len(grids), f"{problem.title} to t = 1", columns=2)
    for left, right, (size, grid) in zip(axes[::2], axes[1::2], grids.items()):
        full = case(plan, problem, size, None).job
        draw_trials(left, right, grid, full if full.finished else None)
        left.set_ylabel(f"N = {size}")
    legend_below(figure, axes[0].get_legend_handles_labels()[0])
    save(figure, plan.folder / f"layouts-{problem.deck.removesuffix('.opts').replace('_', '-')}.png")
