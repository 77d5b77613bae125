"""The decks of tests/answers against their converged histories: the time to an error, and `ttdg-tools converge`."""

import contextlib
import io
import re
import shutil
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from harness import ANSWERS, FULL, Bench, Figure, converged, duration, time_ratio, true_error

from ttdg_tools.cli import main
from ttdg_tools.messages import ToolError
from ttdg_tools.runs import read_history
from ttdg_tools.studies import launch
from ttdg_tools.tables import percent

# At degree 4 with a split step: the cells and -step_accuracy for 1%, and for 0.1%. The converged history of
# trapped_wave is itself known only to 0.8%.
SETTINGS = {
    "strong_landau": [("6,56", 3e-3), ("16,128", 1e-4)],
    "trapped_wave": [("32,256", 3e-3)],
    "weibel": [("3,6,18", 3e-3), ("4,7,18", 3e-3)],
    "cool_weibel": [("3,5,11", 3e-3), ("4,6,15", 3e-4)],
    "upper_hybrid": [("2,7,8", 3e-3), ("3,10,10", 3e-5)],
    "whistler": [("2,7,7,6", 3e-3), ("3,8,8,8", 3e-4)],
}

# The cells that a search by hand found for 1% to 2%, at degree 4 with rk3.
BY_HAND = {
    "strong_landau": "6,48",
    "trapped_wave": "24,160",
    "weibel": "3,6,12",
    "cool_weibel": "4,6,10",
    "upper_hybrid": "2,8,8",
    "whistler": "2,5,5,8",
}


def run_for_error(bench: Bench, deck: Path, *options: object) -> tuple[float, float]:
    """The whole run's seconds, and its true error."""
    words = [
        "-options_file",
        deck,
        *options,
        "-snapshot_every",
        0,
        "-overwrite",
        *(("-t_end", 2) if bench.tiny else ()),
    ]
    summary = launch.run_solver(words, bench.folder)
    return summary["wall_seconds"], true_error(read_history(bench.folder), converged(deck))


def decks(bench: Bench) -> list[Path]:
    return [ANSWERS / f"{name}.opts" for name in list(SETTINGS)[: 1 if bench.tiny else None]]


def time_to_error(bench: Bench) -> Iterator[Figure]:
    """The whole run to 1% and to 0.1% of the converged field energies."""
    for deck in decks(bench):
        for goal, (cells, accuracy) in zip((0.01, 0.001), SETTINGS[deck.stem]):
            options = ("-degree", 4, "-cells", cells, "-integrator", "split", "-step_accuracy", accuracy)
            seconds, error = run_for_error(bench, deck, *options)
            yield Figure(f"{deck.stem} to {percent(goal)}: seconds", seconds, f"on {cells} cells")
            yield Figure(f"{deck.stem} to {percent(goal)}: error, %", 100 * error, "", most=100 * goal)


def plain_error(bench: Bench) -> Iterator[Figure]:
    """The true error of each deck as it stands, over that with Scheme-1 and the upwind flux."""
    for deck in decks(bench):
        plain, full = (run_for_error(bench, deck, *options) for options in ((), ("-solver", "full")))
        detail = " over ".join(f"{percent(error)} in {duration(seconds)}" for seconds, error in (plain, full))
        yield Figure(f"{deck.stem}: a plain run's error over Scheme-1's", plain[1] / full[1], detail, most=1.3)


def converge(bench: Bench, deck: Path, *words: object) -> tuple[Path, str, float]:
    """The study's folder, what it printed, and its seconds."""
    folder, printed, start = bench.folder / "study", io.StringIO(), time.perf_counter()
    shutil.rmtree(folder, ignore_errors=True)
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        code = main([str(word) for word in ("converge", deck, "--output", folder, *words)])
    if code != 0:
        raise ToolError(printed.getvalue().splitlines()[-1])
    return folder, printed.getvalue(), time.perf_counter() - start


def estimates(bench: Bench) -> Iterator[Figure]:
    """The study's estimate of each deck's error, over the true one."""
    for deck in decks(bench):
        estimate = float(re.findall(r"Estimated error .*: (\S+)%", converge(bench, deck)[1])[0]) / 100
        _, error = run_for_error(bench, deck)
        detail = f"{percent(estimate)} over {percent(error)}"
        yield Figure(f"{deck.stem}: the estimate over the true error", estimate / error, detail, least=0.5, most=3)


def searches(bench: Bench) -> Iterator[Figure]:
    """The true error and the time of the settings that the study finds, and the cost of finding them."""
    for deck in decks(bench):
        by_hand, _ = run_for_error(bench, deck, *FULL, "-degree", 4, "-integrator", "rk3", "-cells", BY_HAND[deck.stem])
        for goal in (0.02,) if deck.stem == "trapped_wave" or bench.tiny else (0.01, 0.003):
            folder, _, searched = converge(bench, deck, "--to", goal)
            seconds, error = run_for_error(bench, deck, "-options_file", folder / "converged.opts")
            what = f"{deck.stem} --to {goal}"
            yield Figure(f"{what}: the true error over the goal", error / goal, percent(error), most=1.5)
            detail = f"{duration(searched)} over {duration(seconds)}"
            yield Figure(f"{what}: the search over its run", searched / seconds, detail, most=max(30, 60 // seconds))
            ratio = time_ratio(f"{what}: its run over that found by hand", seconds, by_hand)
            yield replace(ratio, most=1.5 if goal >= 0.01 else None)


BENCHMARKS = (time_to_error, plain_error, estimates, searches)
