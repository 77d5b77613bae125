"""The solve of Poisson's equation: its share of a step, and how it grows."""

import math
from collections.abc import Iterator

from harness import REFERENCE, TRAIN, Bench, Case, Figure, duration


def poisson_share(bench: Bench) -> Iterator[Figure]:
    """The time in Poisson's equation over that of a train's steps, in 3D3V."""
    scheme = ("-degree", 1, "-integrator", "scheme1", "-flux", "lax", *TRAIN)
    for cells, steps in (4, 20), (16, 10):
        case = Case(REFERENCE / "landau_3d3v.opts", (cells,) * 3 + (32,) * 3, 0, None, scheme).steps(steps, 0.01)
        summary, history = bench.history(case)
        solves, whole = summary["profile"]["phase_seconds"]["Maxwell"], summary["step_seconds"]
        detail = f"{duration(solves)} of {duration(whole)}; gauss_error {history['gauss_error'].max():.1e}"
        yield Figure(f"Poisson on {2 * cells}^3 points: share of a 3D3V step", solves / whole, detail, most=0.1)


def poisson_growth(bench: Bench) -> Iterator[Figure]:
    """The power of the number of points N by which a solve grows; N log N has about 1.1."""
    boxes = [
        ("1D", 0, (4096,), (262144,)),
        ("2D", 0, (128, 128), (512, 512)),
        ("3D", 0, (16, 16, 16), (48, 48, 48)),
        ("3D, walls all round", 3, (24, 24, 24), (64, 64, 64)),
    ]
    for name, walls, few, many in boxes:
        sizes = (bench.shrunk(few), (8,) * len(many) if bench.tiny else many)
        small, large = (bench.program("bench_poisson", (1, walls, *cells)) for cells in sizes)
        power = math.log(large["seconds"] / small["seconds"]) / math.log(large["points"] / small["points"])
        detail = (
            f"{duration(small['seconds'])} for {small['points']:.0f} points, {duration(large['seconds'])} for "
            f"{large['points']:.0f}; there E is off by {large['field_error']:.1e}, and Gauss's law by "
            f"{large['gauss_error']:.1e}"
        )
        yield Figure(f"Poisson in {name}: power of N", power, detail)


BENCHMARKS = (poisson_share, poisson_growth)
