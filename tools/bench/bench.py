"""Measures speed and memory, each figure as a ratio within this one run, and prints it beside its target.

Run it on a quiet machine, through `make bench [BENCH="names and flags"]`.
"""

import argparse
import json
import math
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from ttdg_tools.analysis.rates import fit_rate
from ttdg_tools.messages import ToolError
from ttdg_tools.runs import read_history, read_summary
from ttdg_tools.studies import launch
from ttdg_tools.tables import figures, format_table

REFERENCE = launch.ROOT / "tests/reference"
LANDAU_RATE = -0.153359  # linear theory, at k = 0.5
REVERSAL_ERROR = 5.8899e-4  # the full grid's at N = 160, which --whole measures anew


@dataclass(frozen=True)
class Case:
    deck: Path
    cells: tuple[int, ...]
    t_end: float
    dt: float | None = None
    options: tuple[object, ...] = ()

    def plus(self, *options: object) -> "Case":
        return replace(self, options=(*self.options, *options))

    def steps(self, count: int, dt: float) -> "Case":
        return replace(self, t_end=count * dt, dt=dt)

    @property
    def grid(self) -> str:
        return "x".join(map(str, self.cells))


LANDAU = Case(REFERENCE / "landau_32x256x256.opts", (32, 256, 256), 20, 0.0125)
FULL = ("-solver", "full")


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    detail: str
    least: float | None = None
    most: float | None = None

    def row(self) -> list[str]:
        target, met = "", True
        if self.least is not None:
            target, met = f"at least {self.least:g}", self.value >= self.least
        if self.most is not None:
            target, met = f"at most {self.most:g}", self.value <= self.most
        return [self.what, figures(self.value), target, target and ("met" if met else "MISSED"), self.detail]


def duration(seconds: float) -> str:
    return f"{figures(seconds)} s" if seconds >= 1 else f"{figures(seconds * 1e3)} ms"


def megabytes(summary: dict[str, Any]) -> float:
    return float(summary["peak_memory_bytes"]) / 1e6


def step_seconds(summary: dict[str, Any]) -> float:
    return float(summary["step_seconds"] / summary["steps"])


def time_ratio(what: str, seconds: float, other: float, least: float | None = None, note: str = "") -> Figure:
    return Figure(what, seconds / other, f"{duration(seconds)}{note} over {duration(other)}", least)


def speed_up(what: str, pairs: Sequence[tuple[float, float]], least: float | None = None) -> Figure:
    """The median of pairs of times on one process and on two: a busy host can spoil any single pair."""
    pairs = sorted(pairs, key=lambda pair: pair[0] / pair[1])
    figure = time_ratio(f"{what}, one process over two", *pairs[len(pairs) // 2], least)
    lowest, highest = (figures(one / two) for one, two in (pairs[0], pairs[-1]))
    return replace(figure, detail=f"{figure.detail}; {len(pairs)} pairs gave {lowest} to {highest}")


@dataclass(frozen=True)
class Bench:
    build: Path
    folder: Path  # holds the last run only
    whole: bool
    tiny: bool

    def shrunk(self, cells: tuple[int, ...]) -> tuple[int, ...]:
        return (4,) * len(cells) if self.tiny else cells

    def rounds(self, count: int) -> range:
        return range(1 if self.tiny else count)

    def run(self, case: Case, processes: int = 1) -> dict[str, Any]:
        t_end = min(case.t_end, 5 * (case.dt or 0.1)) if self.tiny else case.t_end
        options = ["-options_file", case.deck, "-cells", ",".join(map(str, self.shrunk(case.cells)))]
        options += ["-t_end", repr(t_end), "-dt", repr(case.dt) if case.dt else "auto"]
        options += ["-snapshot_every", "0", "-checkpoint_every", "0", "-overwrite"]
        return launch.run_solver([*options, *case.options], self.folder, processes)

    def program(self, name: str, arguments: tuple[int, ...], processes: int = 1) -> dict[str, float]:
        launcher = launch.solver_command([], processes)[:-1]
        command = [*launcher, str(self.build / "tools/bench" / name), *map(str, arguments)]
        done = launch.run_mpi_program(command)
        if done.returncode != 0:
            raise ToolError(f"{name} ended with code {done.returncode}: {done.stderr.strip()}")
        return dict(json.loads(done.stdout))

    def stage(self, degree: int, space_axes: int, cells: tuple[int, ...], processes: int = 1) -> dict[str, float]:
        return self.program("bench_stage", (15, degree, space_axes, *self.shrunk(cells)), processes)

    def against_full(self, what: str, case: Case, train: dict[str, Any], least: float, sample: int = 36) -> Figure:
        """A step of the full grid always costs the same, so a sample of steps stands for the train's many."""
        if self.whole:
            return time_ratio(what, self.run(case.plus(*FULL))["step_seconds"], train["step_seconds"], least)
        full = self.run(case.steps(sample, train["time"] / train["steps"]).plus(*FULL, "-reverse", "false"))
        seconds = step_seconds(full) * train["steps"]
        return time_ratio(what, seconds, train["step_seconds"], least, f" (scaled from {full['steps']} steps)")


def stage(bench: Bench) -> Iterator[Figure]:
    """The full grid's stage beside `out = base + h*f`, and on two processes."""

    def over_plain(grid: str, times: dict[str, float], most: float | None = None) -> Figure:
        seconds, plain = times["stage_seconds"], times["plain_seconds"]
        detail = f"{duration(seconds)} over {duration(plain)}; {figures(seconds / times['values'] * 1e9)} ns a value"
        return Figure(f"full-grid stage over plain update, {grid}", seconds / plain, detail, most=most)

    pairs = [(bench.stage(1, 1, LANDAU.cells), bench.stage(1, 1, LANDAU.cells, 2)) for _ in bench.rounds(5)]
    alone = sorted((one for one, _ in pairs), key=lambda times: times["stage_seconds"] / times["plain_seconds"])
    yield over_plain("p = 1, 32x256x256", alone[len(alone) // 2], most=2)
    yield speed_up("full-grid stage", [(one["stage_seconds"], two["stage_seconds"]) for one, two in pairs], 1.7)
    yield speed_up("plain update", [(one["plain_seconds"], two["plain_seconds"]) for one, two in pairs])
    for degree, space_axes, cells in (1, 1, (32, 64, 64)), (2, 1, (32, 128, 128)), (1, 2, (8, 8, 16, 16, 16)):
        yield over_plain(f"p = {degree}, {'x'.join(map(str, cells))}", bench.stage(degree, space_axes, cells))


def landau(bench: Bench) -> Iterator[Figure]:
    """Landau damping: the train against the full grid."""
    yield bench.against_full("Landau 32x256x256, full grid over train", LANDAU, bench.run(LANDAU), 100)


def landau_fine(bench: Bench) -> Iterator[Figure]:
    """The same for a step at 32x1024x1024. With --whole, the full grid needs 5 GB of memory and as much disk."""
    case = replace(LANDAU, cells=(32, 1024, 1024), dt=0.003125)
    train = bench.run(case)
    cells = 32 if bench.whole else 8  # starting and saving all of it would take longer than all the rest
    full = bench.run(replace(case, cells=(cells, 1024, 1024)).steps(8, 0.003125).plus(*FULL))
    seconds, note = step_seconds(full) * 32 / cells, "" if bench.whole else f" (scaled from {cells} cells of space)"
    yield time_ratio("Landau 32x1024x1024, a step, full grid over train", seconds, step_seconds(train), 400, note)


def two_stream(bench: Bench) -> Iterator[Figure]:
    """The two-stream instability to t = 60: the train against the full grid."""
    case = Case(REFERENCE / "two_stream_32x256x256.opts", (32, 256, 256), 60, 0.00625, ("-tt_moments", 7))
    yield bench.against_full("two-stream 32x256x256, full grid over train", case, bench.run(case), 5)


def reversal(bench: Bench) -> Iterator[Figure]:
    """The time-reversal test at N = 160: speed and error against the full grid."""
    deck = REFERENCE / "streaming_weibel_32x64x64.opts"
    case = Case(deck, (160, 160, 160), 1, 0.15 * 2.4 / 160, ("-reverse", "-tt_order", "vy,vx,y"))
    train = bench.run(case)
    yield bench.against_full("reversal N = 160, full grid over train", case, train, 100, sample=24)
    last = read_summary(bench.folder)
    error, full = train["reversal_error"], last["reversal_error"] if bench.whole else REVERSAL_ERROR
    detail = f"{error:.4e} against {full:.4e}" + ("" if bench.whole else " (on record)")
    yield Figure("reversal N = 160, error off the full grid's, %", abs(error / full - 1) * 100, detail, most=17)


def rounding(bench: Bench) -> Iterator[Figure]:
    """Rounding a train of 1 GB from rank 100 to 50. The share counts the operations of Householder QRs."""
    for processes in 1, 2:
        times = bench.program("bench_round", (1, 4, 20, 10) if bench.tiny else (1, 8, 2084, 100), processes)
        for kind in "doubled", "random":
            seconds, rate = times[f"{kind}_seconds"], times["dgemm_rate"]
            what = f"rounding 1 GB, {kind} cores, on {processes}: share of dgemm's rate, %"
            detail = f"{duration(seconds)}; dgemm {figures(rate / 1e9)} Gflop/s"
            yield Figure(what, times["operations"] / seconds / rate * 100, detail)


def train_processes(bench: Bench) -> Iterator[Figure]:
    """The train on two processes against one, at high ranks: a step takes seconds, and about 6 GB."""
    t_end = 0.02 if bench.whole else 0.003
    case = Case(REFERENCE / "skew_p1.opts", (512, 512, 512), t_end, 0.0005, ("-tt_tol", 1e-8))
    one, two = (bench.run(case, processes)["step_seconds"] for processes in (1, 2))
    yield time_ratio(f"train, skew_p1 512x512x512 to t = {t_end:g}, one process over two", one, two, 1.6)


def velocity_cells(bench: Bench) -> Iterator[Figure]:
    """The train's growth with the velocity grid, and its memory where the full grid would take 34 GB."""
    case = replace(LANDAU, t_end=20 if bench.whole else 1, dt=0.00125)
    coarse, fine = bench.run(case), bench.run(replace(case, cells=(32, 2560, 2560)))
    what = f"Landau to t = {case.t_end:g}, 2560x2560 over 256x256"
    yield replace(time_ratio(f"{what}: step", fine["step_seconds"], coarse["step_seconds"]), most=12)
    detail = f"{megabytes(fine):.0f} MB over {megabytes(coarse):.0f} MB"
    yield Figure(f"{what}: peak memory", megabytes(fine) / megabytes(coarse), detail, most=12)
    stored = 100 * coarse["compression"] / fine["compression"]
    yield Figure(f"{what}: stored values", stored, "", most=12)
    huge = bench.run(replace(LANDAU, cells=(32, 4096, 4096)).steps(200, 0.00078125))
    yield Figure("Landau 32x4096x4096, peak memory in MB", megabytes(huge), f"{huge['steps']} steps", most=300)


def weibel(bench: Bench) -> Iterator[Figure]:
    """Streaming Weibel through saturation, where the full grid wins; the cost and error of -flux split."""
    cells, dt = ((32, 64, 64), 0.04) if bench.whole else ((16, 32, 32), 0.08)
    case = Case(REFERENCE / "streaming_weibel_32x64x64.opts", cells, 100, dt)
    seconds, energy = {}, {}
    for solver in "tt", "full":
        for flux in "upwind", "split":
            seconds[solver, flux] = bench.run(case.plus("-solver", solver, "-flux", flux))["step_seconds"]
            energy[solver, flux] = read_history(bench.folder)["energy_Bz"]
    what = f"streaming Weibel {case.grid}"
    yield time_ratio(f"{what}, train over full grid", seconds["tt", "upwind"], seconds["full", "upwind"])
    for solver, name in ("tt", "train"), ("full", "full grid"):
        yield time_ratio(f"{what}, {name}: split flux over upwind", seconds[solver, "split"], seconds[solver, "upwind"])
    change = abs(energy["full", "split"] - energy["full", "upwind"]).max() / energy["full", "upwind"].max()
    yield Figure(f"{what}: split flux moves energy_Bz by, % of its peak", change * 100, "on the full grid")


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


def landau_2d2v(bench: Bench) -> Iterator[Figure]:
    """2D2V Landau damping: the train against the full grid, and on two processes."""
    case = Case(launch.INPUTS / "landau_2d2v.opts", (32, 32, 64, 64), 15)
    pairs = [(bench.run(case), bench.run(case, 2)) for _ in bench.rounds(3)]
    yield bench.against_full("2D2V Landau 32x32x64x64, full grid over train", case, pairs[-1][0], 30, sample=12)
    yield speed_up("2D2V Landau, train", [(one["step_seconds"], two["step_seconds"]) for one, two in pairs], 1.7)
    weak = case.plus("-let_alpha", 1e-3)
    yield bench.against_full("the same at alpha = 0.001, full grid over train", weak, bench.run(weak), 30, sample=12)


def landau_3d3v(bench: Bench) -> Iterator[Figure]:
    """3D3V Landau damping on two processes, 4.4 TB as a full grid. It takes minutes, so it runs only by name."""
    summary = bench.run(Case(launch.INPUTS / "landau_3d3v.opts", (16, 16, 16, 128, 128, 128), 15), 2)
    what = "3D3V Landau 16^3 x 128^3 to t = 15"
    yield Figure(f"{what}, minutes", summary["wall_seconds"] / 60, f"{summary['steps']} steps", most=15)
    yield Figure(f"{what}, GB", 2 * megabytes(summary) / 1e3, "twice the larger process", most=4)
    rate = fit_rate(read_history(bench.folder), "Ex_mode1", 0 if bench.tiny else 4).rate
    detail = f"{rate:.5f} against {LANDAU_RATE}, from the peaks after t = 4"
    yield Figure(f"{what}, rate off theory, %", abs(rate / LANDAU_RATE - 1) * 100, detail, most=2)


USUAL = (
    *(stage, landau, landau_fine, two_stream, reversal, rounding, train_processes),
    *(velocity_cells, weibel, checkpoint, long_run, landau_2d2v),
)
BENCHMARKS: dict[str, Callable[[Bench], Iterator[Figure]]] = {each.__name__: each for each in (*USUAL, landau_3d3v)}


def read_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:16} {each.__doc__}" for name, each in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"benchmarks:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="benchmarks, or `all`; by default all but the last")
    parser.add_argument("--build", type=Path, default=launch.ROOT / "build", help="the folder of the programs")
    parser.add_argument("--whole", action="store_true", help="whole runs, not samples and shorter ones")
    parser.add_argument(
        "--tiny", action="store_true", help="check the benchmarks themselves, on sizes that say nothing"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {*BENCHMARKS, "all"}:
        parser.error(f"no benchmark {', '.join(sorted(unknown))}; there are {', '.join(BENCHMARKS)}")
    if not (arguments.build / "ttdg").exists():
        parser.error(f"{arguments.build} holds no programs: run `make bench`")
    return arguments


def main() -> int:
    """A missed target is a result, so only a benchmark that could not run makes the exit code 1."""
    arguments = read_arguments()
    names = BENCHMARKS if "all" in arguments.names else arguments.names or [each.__name__ for each in USUAL]
    os.environ["TTDG"] = str(arguments.build.resolve() / "ttdg")
    rows, code = [], 0
    with tempfile.TemporaryDirectory(prefix="bench-", dir=arguments.build) as folder:
        bench = Bench(arguments.build.resolve(), Path(folder), arguments.whole, arguments.tiny)
        for name in names:
            print(f"{name} ...", end=" ", file=sys.stderr, flush=True)
            start = time.perf_counter()
            try:
                for figure in BENCHMARKS[name](bench):
                    rows.append(figure.row())
            except (ToolError, OSError) as error:
                rows.append([name, "", "", "FAILED", " ".join(str(error).split())])
                code = 1
            print(f"{math.ceil(time.perf_counter() - start)} s", file=sys.stderr)
    if arguments.tiny:
        print("Tiny sizes, whatever the rows say: these figures mean nothing.")
    print(format_table(["figure", "measured", "target", "", "from"], rows))
    return code


if __name__ == "__main__":
    sys.exit(main())
