"""The train against the split full grid on a problem that needs all five of its axes."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from harness import TRAIN, Bench, Case, Figure, duration, megabytes, true_error

from ttdg_tools.tables import percent

VORTEX = Case(Path(__file__).with_suffix(".opts"), (32, 32, 16, 16, 16), 1.5)


def vortex(bench: Bench) -> Iterator[Figure]:
    """A reduced Orszag-Tang vortex in 2D3V: the split full grid's time over the train's, as the ranks grow."""
    train, ours = bench.history(VORTEX.plus(*TRAIN, "-tt_tol", 1e-3, "-flux", "lax"))
    full, theirs = bench.history(replace(VORTEX, t_end=1).plus("-integrator", "split"))
    end = theirs["time"][-1]
    start, pace = theirs["wall_seconds"][0], full["step_seconds"] / end
    for time in end / 2, end, ours["time"][-1]:
        row = abs(ours["time"] - time).argmin()
        seconds, scaled = ours["wall_seconds"][row], start + pace * ours["time"][row]
        ranks = ", ".join(f"{ours[name][row]:.0f}" for name in ours.matching(r"rank_\d_e"))
        detail = f"{duration(scaled)} over {duration(seconds)}; the electrons' ranks are {ranks}"
        yield Figure(f"vortex to t = {time:.2g}: the full grid over the train", scaled / seconds, detail)
    detail = f"the field energies are up to {percent(true_error(theirs, ours))} apart by t = {end:.2g}"
    yield Figure("vortex: their peak memory", megabytes(full) / megabytes(train), detail)


BENCHMARKS = (vortex,)
