"""The two-stream instability: electric energy, conservation, phase space, run time and compression."""

from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..plots.drawing import new_figure, save
from ..plots.views import PIXELS
from ..runs import Array, History
from ..snapshots import Snapshot, nearest_snapshot
from ..studies.jobs import Job
from .exhibits import (
    NAMES,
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
from .problems import TWO_STREAM, Case, Plan, finished, sizes_of

END = 60
SIZES = (32, 48, 64, 80, 128, 256)
QUICK_SIZES = (32,)
SOLVERS = ("full", "paper", "fused", "default")  # not the rounded method, whose cost is cubic in ranks that pass 100
SNAPSHOT_EVERY = 2


def contour_size(plan: Plan) -> int:
    return QUICK_SIZES[-1] if plan.quick else 80


def cases(plan: Plan) -> list[Case]:
    def job(solver: str, size: int) -> Job:
        options = ["-t_end", END, "-history_every", 0.1, *TWO_STREAM.solvers[solver]]
        every = SNAPSHOT_EVERY if size == contour_size(plan) else 0
        return TWO_STREAM.job(plan.folder / f"two-stream/{solver}-{size}", size, options, every)

    sizes = QUICK_SIZES if plan.quick else SIZES
    return [Case(solver, size, job(solver, size)) for size in sizes for solver in SOLVERS]


def electric_energy(history: History) -> Array:
    return history["energy_Ex"] + history["energy_Ey"]


def peak(job: Job) -> tuple[float, float]:
    energy = electric_energy(job.history)
    return float(energy.max()), float(job.history["time"][energy.argmax()])


def largest_difference(train: Job, full: Job) -> str:
    """From t = 10 on, relative to the full grid's value at each time. The two take their own steps."""
    time = full.history["time"]
    energy = np.interp(time, train.history["time"], electric_energy(train.history))
    return f"{np.abs(energy[time >= 10] / electric_energy(full.history)[time >= 10] - 1).max():.2%}"


def draw_contours(jobs: dict[str, Job], size: int, path: Path) -> None:
    """All at the peak of the first job's field, and with its levels."""
    _, time = peak(next(iter(jobs.values())))
    figure, axes = new_figure(len(jobs), f"Two-stream, N = {size}: f(y, vy) near the peak of the electric energy")
    levels = None
    for panel, (solver, job) in zip(axes, jobs.items()):
        with Snapshot(nearest_snapshot(job.folder, time)) as snapshot:
            f = snapshot.distribution().reduce(("y", "vy"), {}, PIXELS)
            panel.set(title=f"{NAMES[solver]}, t = {snapshot.time:.1f}", xlabel="y", ylabel="vy")
        levels = MaxNLocator(20).tick_values(0, f.values.max()) if levels is None else levels
        contours = panel.contourf(*f.positions, f.values.T, levels, cmap="inferno", extend="both")
        panel.grid(False)
    figure.colorbar(contours, ax=axes)
    save(figure, path)


def report(plan: Plan) -> dict[str, str]:
    results, sizes = finished(cases(plan)), sizes_of(cases(plan))
    energies: list[Column] = [
        measured("full grid", lambda job: "{:.3e} at t = {:.1f}".format(*peak(job)), results["full"]),
        *beside_full(results, lambda job: f"{peak(job)[0]:.3e}", largest_difference),
    ]
    title, size = TWO_STREAM.title, contour_size(plan)
    if any(results.values()):
        draw_histories(results, title, {"electric energy": electric_energy}, plan.folder / "two-stream-energy.png")
        draw_long_run(results, title, END, plan.folder / "two-stream")
    if drawn := {solver: jobs[size] for solver, jobs in results.items() if size in jobs}:
        draw_contours(drawn, size, plan.folder / "two-stream-contours.png")
    return {
        "two-stream-energy": table_by_size(sizes, energies),
        "two-stream-conservation": conservation_table(results, sizes),
        "two-stream-time": time_table(results, sizes),
        "two-stream-compression": compression_table(results, sizes),
    }
