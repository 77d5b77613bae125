"""What collisions cost, and what a train gains in a collisional flow."""

from collections.abc import Iterator
from dataclasses import replace

from harness import FULL, LANDAU, MODELS, TRAIN, Bench, Case, Figure, duration, step_seconds, time_ratio

from ttdg_tools.analysis.rates import fit_rate
from ttdg_tools.runs import History
from ttdg_tools.studies import launch
from ttdg_tools.tables import percent
from ttdg_tools.theory.collisions import collisional_wave, sod
from ttdg_tools.theory.comparison import Deck

SOD = Case(launch.INPUTS / "sod.opts", (256, 32), 0.35)
SOD_1D3V = Case(
    SOD.deck,
    (128, 32, 32, 32),
    SOD.t_end,
    options=(
        *("-axes", "x,vx,vy,vz", "-lower", "-1,-7,-7,-7", "-upper", "1,7,7,7", "-f0"),
        "(x < 0 ? exp(-(vx^2 + vy^2 + vz^2)/2) : n_right / T_right^1.5 * exp(-(vx^2 + vy^2 + vz^2)/(2*T_right)))"
        " / (2*pi)^1.5",
    ),
)


def off_euler(bench: Bench, options: dict[str, object]) -> str:
    """How far the plateaus of the last run are from Euler's."""
    if bench.tiny:
        return "no plateaus"
    worst = max(abs(each.measured / each.theory - 1) for each in sod(Deck(options), bench.folder))
    return f"plateaus {percent(worst)} off Euler's"


def rate_error(bench: Bench, history: History, nu: float) -> str:
    if bench.tiny:
        return "no rate"
    rate = fit_rate(history, "Ey_mode1", 4, 20, "peaks").rate
    return f"rate {percent(abs(rate / collisional_wave(0.5, nu, 'dougherty', 2).imag - 1))} off theory"


def frequent_bgk(bench: Bench) -> Iterator[Figure]:
    """Sod's shock tube with BGK collisions, at the rate 1,000 over the rate 10."""
    for name, solver in ("train", TRAIN), ("full grid", FULL):
        rare, frequent = (bench.run(SOD.plus(*solver, "-let_nu", nu)) for nu in (10, 1000))
        note = f" ({off_euler(bench, frequent['options'])})"
        figure = time_ratio(
            f"BGK, {name}: nu = 1,000 over nu = 10", frequent["step_seconds"], rare["step_seconds"], note=note
        )
        yield replace(figure, most=1.5)


def dougherty(bench: Bench) -> Iterator[Figure]:
    """Landau damping with Dougherty collisions at the rate 0.1, over the same without."""
    collisions = ("-collisions", "dougherty", "-collision_rate", 0.1)
    sample = LANDAU if bench.whole else LANDAU.steps(20, 0.0125)  # a step of the full grid always costs the same
    for name, case in ("train", LANDAU.plus(*TRAIN)), ("full grid", sample.plus(*FULL)):
        without = bench.run(case)
        summary, history = bench.history(case.plus(*collisions))
        note = rate_error(bench, history, 0.1) if case.t_end == LANDAU.t_end else f"{summary['steps']} steps"
        what = f"Landau {case.grid}, {name}: Dougherty over no collisions"
        yield replace(time_ratio(what, summary["step_seconds"], without["step_seconds"], note=f" ({note})"), most=4)


def between_species(bench: Bench) -> Iterator[Figure]:
    """Electrons that stream through ions, both with a ripple: collisions between the two, over those within each."""
    ripple = ("-degree", 1, "-let_M", 25, "-e_density", "1 + 0.1*sin(2*pi*x)", "-i_density", "1 + 0.1*cos(2*pi*x)")
    for name, solver in ("full grid", FULL), ("train", TRAIN):
        for rate in 0.1, 100:
            case = Case(MODELS / "slip.opts", (32, 48, 48), 0, options=(*ripple, *solver)).steps(100, 1e-3)
            within = bench.run(case.plus("-let_nu", 0, "-collisions", "dougherty", "-collision_rate", rate))
            between = bench.run(case.plus("-let_nu", rate))
            what = f"{name}, rate {rate}: collisions between species over within each"
            yield replace(time_ratio(what, step_seconds(between), step_seconds(within)), most=2)


def shock_tube(bench: Bench) -> Iterator[Figure]:
    """Sod's shock tube in 1D3V at the rate 1,000: the full grid over the train, with each operator."""
    for operator in "bgk", "dougherty":
        case = SOD_1D3V.plus("-collisions", operator)
        train = bench.run(case.plus(*TRAIN))
        error = off_euler(bench, train["options"])
        sample = case if bench.whole else case.steps(4, train["time"] / train["steps"])
        full = bench.run(sample.plus(*FULL, "-history_every", case.t_end))
        seconds = step_seconds(full) * train["steps"]
        detail = f"{duration(seconds)} (from {full['steps']} steps) over {duration(train['step_seconds'])} ({error})"
        yield Figure(
            f"shock tube {case.grid}, {operator}: full grid over train", seconds / train["step_seconds"], detail, 30
        )


BENCHMARKS = (frequent_bgk, dougherty, between_species, shock_tube)
