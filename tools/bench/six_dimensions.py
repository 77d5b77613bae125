"""Landau damping in 3D3V: the time to a given error, and how the train's work divides over processes."""

import os
import subprocess
import time
from collections.abc import Iterator
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from harness import FULL, REFERENCE, TRAIN, Bench, Case, Figure, duration, megabytes, time_ratio

from ttdg_tools.runs import Array, History, read_history
from ttdg_tools.studies import launch
from ttdg_tools.tables import percent

DECK = REFERENCE / "landau_3d3v.opts"
LINEAR, ON_DEGREE_1 = launch.INPUTS / "landau_3d3v.opts", ("-degree", 1, "-tt_accuracy", 1e-4)
ENSIGN_BEST = ("--nx", "4 4 4", "--nv", "24 24 24", "--rank", "7", "--deltat", "0.01")


def electric_energy(history: History) -> Array:
    return np.sum([history[name] for name in history.matching("energy_E.")], axis=0)


def energy_error(times: Array, energy: Array, true_times: Array, truth: Array) -> float:
    """Relative to the truth's peak in the preceding 2.3 units of time, which is one period of the energy."""
    worst = 0.0
    for now, value in zip(times, energy):
        near = np.argsort(abs(true_times - now))[:6]
        wanted = np.polyfit(true_times[near] - now, truth[near], len(near) - 1)[-1]
        peak = max(wanted, truth[(true_times <= now) & (true_times >= now - 2.3)].max())
        worst = max(worst, abs(value - wanted) / peak)
    return worst


def reference_error(times: Array, energy: Array) -> float:
    truth = read_history(DECK.with_suffix(".csv"))
    return energy_error(times, energy, truth["time"], truth["energy_E"])


def run_ensign(bench: Bench) -> tuple[float, float]:
    """Its seconds and its error."""
    start = time.perf_counter()
    command = [str(bench.ensign), "--problem", "ll", "--final_time", "15", *ENSIGN_BEST]
    subprocess.run(command, cwd=bench.folder, env=launch.solver_environment(), check=True, capture_output=True)
    return time.perf_counter() - start, reference_error(*np.loadtxt(bench.folder / "evolution.data").T)


def time_to_answer(bench: Bench) -> Iterator[Figure]:
    """The whole run, to 1.5% and to 0.1% of a converged solution; with --ensign, against that code at 1.5%."""
    theirs = run_ensign(bench) if bench.ensign else None
    settings = [
        (1.5, 10, (2, 2, 2, 12, 12, 12), ("-tt_tol", 5e-5, "-tt_moments", "none")),
        (0.1, 3, (2, 2, 2, 12, 12, 12), ("-tt_tol", 8e-6, "-tt_moments", 1, "-dt", 0.0625)),
    ]
    for goal, least, cells, options in settings:
        summary, history = bench.history(Case(DECK, cells, 15, 0.05, ("-flux", "lax", *options)))
        seconds, error = summary["wall_seconds"], reference_error(history["time"], electric_energy(history))
        yield Figure(f"3D3V Landau to {goal}%: error, %", 100 * error, duration(seconds), most=goal)
        if theirs:
            yield time_ratio(
                f"3D3V Landau to {goal}%: Ensign over ttdg", theirs[0], seconds, least, f" ({percent(theirs[1])})"
            )


def large_grid(bench: Bench) -> Iterator[Figure]:
    """16^3 x 128^3 cells, 4.4 TB as a full grid, on two processes; with --earlier, against that release."""
    scheme = ("-degree", 1, "-integrator", "scheme1", "-flux", "lax")
    case = Case(DECK, (16, 16, 16, 128, 128, 128), 15, None, (*scheme, "-tt_accuracy", 0.03))
    summary, history = bench.history(case, 2)
    seconds, what = summary["wall_seconds"], "3D3V Landau 16^3 x 128^3"
    yield Figure(f"{what}: minutes", seconds / 60, f"{summary['steps']} steps, {2 * megabytes(summary):.0f} MB")

    # The three waves hardly feel each other, so the full grid in 1D1V, with the same step, gives the truth.
    line = ("-axes", "x,vx", "-lower", "0,-6", "-upper", "4*pi,6", "-f0", "exp(-vx^2/2)/sqrt(2*pi)*(1+0.01*cos(x/2))")
    _, one = bench.history(
        Case(DECK, (16, 128), 15, summary["time"] / summary["steps"], (*scheme, *line, *FULL, "-history_every", 1e-3))
    )
    truth = 3 * (4 * np.pi) ** 2 * electric_energy(one)
    error = energy_error(history["time"], electric_energy(history), one["time"], truth)
    yield Figure(f"{what}: truncation error, %", 100 * error, "against three times the full grid in 1D1V", most=0.1)
    if not bench.earlier:
        return
    options = ["-options_file", LINEAR, *ON_DEGREE_1, "-cells", "16,16,16,128,128,128", "-let_alpha", 0.01]
    with patch.dict(os.environ, TTDG=str(bench.earlier)):
        earlier = bench.run_within((20 if bench.whole else 1.5) * seconds, [*options, "-flux", "upwind"], 2)
    note = f" (scaled from t = {earlier['time']:.3g})"
    yield time_ratio(
        f"{what}: the earlier release over this", earlier["wall_seconds"] * 15 / earlier["time"], seconds, 4, note
    )


def division(bench: Bench) -> Iterator[Figure]:
    """compute_seconds on one process over that on many. It needs no more cores than the machine has."""
    train = (*TRAIN, *ON_DEGREE_1, "-flux", "lax")
    cases = [
        (Case(launch.INPUTS / "landau_2d2v.opts", (32, 32, 64, 64), 15, None, train), 16, 10),
        (Case(LINEAR, (16, 16, 16, 32, 32, 32), 1.5, None, train), 64, 30),
    ]
    for case, processes, least in cases:
        one, many = (bench.run(case, count)["profile"] for count in (1, 2 if bench.tiny else processes))
        what = f"train {case.grid}"
        yield time_ratio(
            f"{what}: compute_seconds, 1 over {processes}", one["compute_seconds"], many["compute_seconds"], least
        )
        yield Figure(f"{what}: collectives a step", many["collectives_per_step"], f"on {processes}", most=33)
    one, two = (bench.run(replace(cases[0][0], t_end=4), count)["step_seconds"] for count in (1, 2))
    yield time_ratio(f"train {cases[0][0].grid}, one process over two", one, two)


BENCHMARKS = (time_to_answer, large_grid, division)
