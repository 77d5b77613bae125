"""Single parts of a run: rounding, checkpoints, and memory."""

import os
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from harness import LANDAU, TRAIN, Bench, Figure, duration, megabytes, time_ratio

from ttdg_tools.tables import figures


def rounding(bench: Bench) -> Iterator[Figure]:
    """Rounding a train of 1 GB from rank 100 to 50. The share counts the operations of Householder QRs."""
    for processes in 1, 2:
        times = bench.program("bench_round", (1, 4, 20, 10) if bench.tiny else (1, 8, 2084, 100), processes)
        for kind in "doubled", "random":
            seconds, rate = times[f"{kind}_seconds"], times["dgemm_rate"]
            what = f"rounding 1 GB, {kind} cores, on {processes}: share of dgemm's rate, %"
            detail = f"{duration(seconds)}; dgemm {figures(rate / 1e9)} Gflop/s"
            yield Figure(what, times["operations"] / seconds / rate * 100, detail)


def velocity_cells(bench: Bench) -> Iterator[Figure]:
    """The train's growth with the velocity grid, and its memory where the full grid would take 34 GB."""
    case = replace(LANDAU, t_end=20 if bench.whole else 1, dt=0.00125).plus(*TRAIN)
    coarse, fine = bench.run(case), bench.run(replace(case, cells=(32, 2560, 2560)))
    what = f"Landau to t = {case.t_end:g}, 2560x2560 over 256x256"
    yield replace(time_ratio(f"{what}: step", fine["step_seconds"], coarse["step_seconds"]), most=12)
    detail = f"{megabytes(fine):.0f} MB over {megabytes(coarse):.0f} MB"
    yield Figure(f"{what}: peak memory", megabytes(fine) / megabytes(coarse), detail, most=12)
    stored = 100 * coarse["compression"] / fine["compression"]
    yield Figure(f"{what}: stored values", stored, "", most=12)
    huge = bench.run(replace(LANDAU, cells=(32, 4096, 4096)).steps(200, 0.00078125).plus(*TRAIN))
    yield Figure("Landau 32x4096x4096, peak memory in MB", megabytes(huge), f"{huge['steps']} steps", most=300)


def plain_write(path: Path, data: bytes) -> float:
    start = time.perf_counter()
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    seconds = time.perf_counter() - start
    path.unlink()
    return seconds


def checkpoint(bench: Bench) -> Iterator[Figure]:
    """A checkpoint beside a plain write and fsync of the same bytes."""
    for solver, name in ("full", "full grid"), ("tt", "train"):
        ours, plain, data = [], [], b""
        for _ in range(3):
            summary = bench.run(LANDAU.steps(2, 0.0125).plus("-solver", solver))
            ours.append(summary["profile"]["phase_seconds"]["Checkpoint"])
            data = (bench.folder / "checkpoint.h5").read_bytes()
            plain.append(plain_write(bench.folder / "plain", data))
        what = f"checkpoint over plain write, {name}, {figures(len(data) / 1e6)} MB"
        yield time_ratio(what, statistics.median(ours), statistics.median(plain))


def long_run(bench: Bench) -> Iterator[Figure]:
    """Memory over 100,000 steps, with history, snapshots and checkpoints all along."""
    output = ("-history_every", 0.02, "-snapshot_every", 0.5, "-checkpoint_every", 0.5)
    case = replace(LANDAU, cells=(8, 16, 16)).plus(*output)
    for solver, name in ("tt", "train"), ("full", "full grid"):
        short, long = (bench.run(case.steps(steps, 2e-4).plus("-solver", solver)) for steps in (10_000, 100_000))
        what = f"peak memory, {long['steps']:,} steps over {short['steps']:,}, {name}"
        detail = f"{megabytes(long):.1f} MB over {megabytes(short):.1f} MB"
        yield Figure(what, megabytes(long) / megabytes(short), detail, most=1.05)


BENCHMARKS = (rounding, velocity_cells, checkpoint, long_run)
