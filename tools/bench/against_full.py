"""The train, as it comes, against the full grid: each speed-up beside the error of the same run."""

from collections.abc import Iterator
from dataclasses import replace

from harness import (
    ACCURACY,
    FULL,
    LANDAU,
    REFERENCE,
    TRAIN,
    Bench,
    Case,
    Figure,
    duration,
    field_error,
    step_seconds,
    time_ratio,
)

from ttdg_tools.runs import read_history
from ttdg_tools.studies import launch


def speed_up(bench: Bench, what: str, case: Case, least: float | None = None) -> Iterator[Figure]:
    train, found = bench.history(case.plus(*TRAIN))
    full, truth = bench.history(case.plus(*FULL))
    yield time_ratio(f"{what}, full grid over train", full["step_seconds"], train["step_seconds"], least)
    ranks = ", ".join(f"{found[name].max():.0f}" for name in found.matching("rank_.*"))
    yield Figure(f"{what}, the train's error, %", 100 * field_error(found, truth), f"ranks to {ranks}", most=0.3)


def landau(bench: Bench) -> Iterator[Figure]:
    """Landau damping at 32x256x256, with two fluxes."""
    for flux, least in ("upwind", 60), ("lax", 200):
        yield from speed_up(bench, f"Landau {LANDAU.grid}, {flux}", LANDAU.plus("-flux", flux), least)


def two_stream(bench: Bench) -> Iterator[Figure]:
    """The two-stream instability at 32x256x256, through saturation."""
    case = Case(REFERENCE / "two_stream_32x256x256.opts", (32, 256, 256), 60, None, ("-flux", "lax"))
    yield from speed_up(bench, f"two-stream {case.grid}, lax", case, 20)


def reversal(bench: Bench) -> Iterator[Figure]:
    """The time-reversal test at N = 160. Without --whole, 24 steps stand for the full grid's."""
    on_record = 5.8899e-4  # the full grid's error
    case = Case(REFERENCE / "streaming_weibel_32x64x64.opts", (160, 160, 160), 1, 0.15 * 2.4 / 160, ("-reverse",))
    train = bench.run(case.plus(*TRAIN))
    full = bench.run((case if bench.whole else replace(case.steps(24, case.dt or 0), options=())).plus(*FULL))
    seconds, note = step_seconds(full) * train["steps"], "" if bench.whole else f" (scaled from {full['steps']} steps)"
    yield time_ratio("reversal N = 160, full grid over train", seconds, train["step_seconds"], None, note)
    error, truth = train["reversal_error"], full.get("reversal_error", on_record)
    detail = f"{error:.4e} against {truth:.4e}" + ("" if bench.whole else " (on record)")
    yield Figure("reversal N = 160, error off the full grid's, %", abs(error / truth - 1) * 100, detail, most=0.1)


def small_grid(bench: Bench) -> Iterator[Figure]:
    """A case that the train loses: the Weibel instability into saturation, on a small grid."""
    case = Case(ACCURACY / "weibel.opts", (16, 40, 40), 100, 0.04)
    yield from speed_up(bench, f"Weibel {case.grid}, upwind", case)


def fluxes(bench: Bench) -> Iterator[Figure]:
    """Each flux's error against a solution of degree 3 on the same cells, beside its cost in both solvers."""
    cases = {
        "Landau": Case(ACCURACY / "landau.opts", (32, 64, 64), 20, 0.02),
        "Weibel": Case(ACCURACY / "weibel.opts", (16, 40, 40), 100, 0.04),
        "bump on tail": Case(launch.INPUTS / "bump_on_tail.opts", (32, 128), 50, 0.0125, ("-degree", 1)),
    }
    for name, case in cases.items():
        fine = case.plus("-dt", (case.dt or 0) / 4, "-degree", 3, "-integrator", "rk3", "-flux", "upwind")
        bench.run(fine, 2)
        truth = read_history(bench.folder)
        for flux in "upwind", "split", "lax":
            train = bench.run(case.plus(*TRAIN, "-flux", flux))
            full, found = bench.history(case.plus(*FULL, "-flux", flux))
            detail = f"train {duration(train['step_seconds'])}, full grid {duration(full['step_seconds'])}"
            yield Figure(f"{name} {case.grid}, {flux}: error, %", 100 * field_error(found, truth), detail)


BENCHMARKS = (landau, two_stream, reversal, small_grid, fluxes)
