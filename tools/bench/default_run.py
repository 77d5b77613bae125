"""What the defaults cost: a plain run against the best solver and integrator, and -tt_check."""

from collections.abc import Iterator, Sequence

from harness import ACCURACY, ANSWERS, FULL, TRAIN, Bench, Case, Figure, duration, time_ratio

from ttdg_tools.messages import ToolError
from ttdg_tools.studies import launch


def against_all(bench: Bench, name: str, options: Sequence[object], most: float) -> Figure:
    """A way that takes longer than the default is stopped there, so a figure below 1 is an upper bound."""
    options = [*options, "-t_end", 0.01] if bench.tiny else options
    default = launch.run_solver([*options, "-overwrite"], bench.folder)
    seconds, staged = default["wall_seconds"], "scheme1" if int(default["options"]["degree"]) < 2 else "rk3"
    moves = [f"{key} {time:.3g}" for key, time in default.items() if "_since" in key]
    notes, best = [", ".join([f"default {duration(seconds)}", *moves])], []
    ways = {
        "train": (*TRAIN, "-integrator", "auto", "-flux", "auto"),
        staged: (*FULL, "-integrator", staged),
        "split": (*FULL, "-integrator", "split"),
    }
    for way, words in ways.items():
        if way == "train" and not moves:
            notes.append("it stayed a train")
            best.append(seconds)
            continue
        try:
            launch.call_solver([*options, *words, "-output_dir", bench.folder, "-overwrite", "-dry_run"])
        except ToolError:
            notes.append(f"{way} does not fit")
            continue
        other = bench.run_within(seconds, [*options, *words])
        finished = other["status"] == "finished"
        best.append(other["wall_seconds"] if finished else max(other["wall_seconds"], seconds))
        notes.append(f"{way} {duration(other['wall_seconds'])}" + ("" if finished else f" to t = {other['time']:.3g}"))
    allowed = max(most, 1 + 0.5 / min(best)) if most > 1 else most
    return Figure(f"default over the best way, {name}", seconds / min(best), "; ".join(notes), most=round(allowed, 2))


def default_solver(bench: Bench) -> Iterator[Figure]:
    """The decks of tests/answers and inputs as they stand: the whole run, with its output."""
    for deck in sorted([*ANSWERS.glob("*.opts"), *launch.INPUTS.glob("*.opts")])[: 1 if bench.tiny else None]:
        yield against_all(bench, f"{deck.parent.name}/{deck.stem}", ["-options_file", deck], 1.3)


def saturation(bench: Bench) -> Iterator[Figure]:
    """Streaming Weibel at 32x128x128 through saturation, where each solver is the better for a part of the run."""
    cells = ",".join(map(str, bench.shrunk((32, 128, 128))))
    options = ["-options_file", launch.INPUTS / "streaming_weibel.opts", "-cells", cells]
    yield against_all(bench, f"streaming Weibel {cells}", options, 1)


def check(bench: Bench) -> Iterator[Figure]:
    """The cost of -tt_check."""
    cases = [
        Case(ACCURACY / "landau.opts", (32, 64, 64), 20, 0.02),
        Case(ACCURACY / "echo.opts", (32, 256), 40, 0.02),
        Case(ACCURACY / "weibel.opts", (16, 40, 40), 100, 0.04),
        Case(ACCURACY / "oblique_weibel.opts", (8, 8, 16, 16), 80, 0.1),
    ]
    for case in cases:
        alone, checked = (bench.run(case.plus(*TRAIN, *more))["step_seconds"] for more in ((), ("-tt_check",)))
        figure = time_ratio(f"-tt_check over the run alone, {case.deck.stem}", checked, alone)
        yield Figure(figure.what, figure.value, figure.detail, most=1.7)


BENCHMARKS = (default_solver, saturation, check)
