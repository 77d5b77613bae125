"""`theory`: runs the shipped decks, and prints their measured rates and frequencies beside theory."""

import argparse
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from ..analysis.rates import fit_rate
from ..arguments import Commands, new_command
from ..messages import ToolError, tell
from ..runs import read_history
from ..studies.launch import INPUTS, run_solver
from ..tables import format_table
from .collisions import COLLISION_THEORIES
from .comparison import Deck
from .linear_waves import Maxwellian, electrostatic_wave, transverse_wave
from .nonlinear_landau import nonlinear_landau
from .relativity import filamentation_rate, two_stream_rate
from .thermal_waves import thermal_waves
from .walls import WALL_THEORIES

TOLERANCE = 0.02


@dataclass(frozen=True)
class Expectation:
    """What a fit of a column between two times should give. A wave that stands has a frequency to fit too."""

    column: str
    start: float
    end: float
    omega: complex
    standing: bool = False


def landau(deck: Deck) -> list[Expectation]:
    return [Expectation("Ey_mode1", 4, 20, electrostatic_wave(deck["k"], Maxwellian()), standing=True)]


def landau_2d2v(deck: Deck) -> list[Expectation]:
    omega = electrostatic_wave(math.hypot(deck["kx"], deck["ky"]), Maxwellian())
    return [Expectation("energy_Ey", 4, 15, omega, standing=True)]


def landau_3d3v(deck: Deck) -> list[Expectation]:
    omega = electrostatic_wave(deck["k"], Maxwellian())
    return [Expectation(f"E{axis}_mode1", 4, 15, omega, standing=True) for axis in "xyz"]


def strong_landau(deck: Deck) -> Iterator[Expectation]:
    history = nonlinear_landau(deck["k"], deck["alpha"], deck["t_end"])
    for start, end in (0, 11), (20, 40):
        fit = fit_rate(history, "Ex_mode1", start, end, "peaks")
        yield Expectation("Ex_mode1", start, end, complex(fit.frequency or 0, fit.rate), standing=True)


def bump_on_tail(deck: Deck) -> list[Expectation]:
    bump = Maxwellian(deck["bump"], deck["sigma"], deck["u"])
    return [Expectation("Ex_mode1", 18, 32, electrostatic_wave(deck["k"], Maxwellian(1 - bump.weight), bump))]


def two_stream(deck: Deck) -> list[Expectation]:
    beams = [Maxwellian(0.5, math.sqrt(deck["beta"] / 2), sign * deck["u"]) for sign in (-1, 1)]
    return [Expectation("energy_Ey", 18, 34, electrostatic_wave(2 * deck["k"], *beams))]


def ion_acoustic(deck: Deck) -> list[Expectation]:
    ions = Maxwellian(1 / deck["ion_mass"], math.sqrt(deck["ion_temperature"] / deck["ion_mass"]))
    omega = electrostatic_wave(deck["k"], Maxwellian(), ions, highest=2 * math.sqrt(ions.weight))
    return [Expectation("Ex_mode1", 45, 160, omega, standing=True)]


def beams_wave(deck: Deck, sigma: float) -> complex:
    return transverse_wave(deck["k"], sigma, math.hypot(sigma, deck["u"]), deck["light_speed"])


def streaming_weibel(deck: Deck) -> list[Expectation]:
    return [Expectation("energy_Bz", 30, 55, beams_wave(deck, math.sqrt(deck["beta"] / 2)))]


def filamentation_2d2v(deck: Deck) -> list[Expectation]:
    return [Expectation("energy_Bz", 25, 40, beams_wave(deck, deck["sigma"]))]


def weibel(deck: Deck) -> list[Expectation]:
    along = deck["thermal"] / math.sqrt(2)
    omega = transverse_wave(deck["k"], along, along * math.sqrt(deck["anisotropy"]), deck["light_speed"])
    return [Expectation("energy_Bz", 80, 160, omega)]


def weibel_2d3v(deck: Deck) -> list[Expectation]:
    omega = transverse_wave(math.hypot(deck["kx"], deck["ky"]), deck["along"], deck["across"], deck["light_speed"])
    return [Expectation("energy_Bx", 20, 40, omega)]


def whistler(deck: Deck) -> list[Expectation]:
    omega = transverse_wave(deck["k"], deck["along"], deck["across"], deck["light_speed"], deck["cyclotron"])
    return [Expectation("energy_Bx", 35, 70, omega, standing=True)]


def relativistic_two_stream(deck: Deck) -> list[Expectation]:
    rate = two_stream_rate(deck["k"], deck["u"], deck["sigma"], deck["light_speed"])
    return [Expectation("Ex_mode1", 70, 100, 1j * rate)]


def relativistic_filamentation(deck: Deck) -> list[Expectation]:
    rate = filamentation_rate(deck["k"], deck["u"], deck["sigma"], deck["light_speed"])
    return [Expectation("energy_Bz", 15, 28, 1j * rate)]


THEORIES: dict[str, Callable[[Deck], Iterable[Expectation]]] = {
    theory.__name__: theory
    for theory in (
        landau,
        streaming_weibel,
        two_stream,
        bump_on_tail,
        strong_landau,
        ion_acoustic,
        weibel,
        whistler,
        landau_2d2v,
        filamentation_2d2v,
        weibel_2d3v,
        landau_3d3v,
        relativistic_two_stream,
        relativistic_filamentation,
    )
}
OTHER_THEORIES = {**WALL_THEORIES, **COLLISION_THEORIES, "thermal_waves": thermal_waves}  # those that fit no rate
DECKS = [*THEORIES, *OTHER_THEORIES]


@dataclass(frozen=True)
class Comparison:
    deck: str
    quantity: str
    fitted: str
    measured: float
    theory: float

    @property
    def difference(self) -> float:
        return self.measured / self.theory - 1

    def cells(self) -> list[str]:
        numbers = [f"{self.measured:.5f}", f"{self.theory:.5f}", f"{self.difference:+.2%}"]
        return [self.deck, self.quantity, self.fitted, *numbers]


def compare(name: str, folder: Path, options: dict[str, Any]) -> Iterator[Comparison]:
    if name in OTHER_THEORIES:
        yield from (Comparison(name, *astuple(figure)) for figure in OTHER_THEORIES[name](Deck(options), folder))
        return
    history = read_history(folder)
    for expected in THEORIES[name](Deck(options)):
        method = "peaks" if expected.standing else "rows"
        fit = fit_rate(history, expected.column, expected.start, expected.end, method)
        fitted = f"{expected.column}, t = {expected.start:g} to {expected.end:g}"
        yield Comparison(name, "rate", fitted, fit.rate, expected.omega.imag)
        if fit.at_peaks and fit.frequency:
            yield Comparison(name, "frequency", fitted, fit.frequency, expected.omega.real)


def check_decks(arguments: argparse.Namespace) -> None:
    if unknown := [name for name in arguments.decks if name not in DECKS]:
        raise ToolError(f"there is no theory for '{unknown[0]}'; the decks are {', '.join(DECKS)}")
    comparisons: list[Comparison] = []
    for name in arguments.decks or DECKS:
        tell(f"running {name}")
        folder = arguments.output / name
        options = ["-options_file", INPUTS / f"{name}.opts", "-overwrite", *arguments.solver_options]
        comparisons += compare(name, folder, run_solver(options, folder, arguments.processes)["options"])

    header = ["deck", "quantity", "fitted to", "measured", "theory", "difference"]
    print(format_table(header, [comparison.cells() for comparison in comparisons]))
    if missed := {each.deck: None for each in comparisons if not abs(each.difference) <= TOLERANCE}:
        raise ToolError(f"more than {TOLERANCE:.0%} from theory: {', '.join(missed)}")


def add_command(commands: Commands) -> None:
    summary = "run the shipped decks, and compare their rates with theory"
    parser = new_command(commands, "theory", check_decks, summary, solver_options=True)
    parser.add_argument("decks", nargs="*", metavar="DECK", help=f"of {', '.join(DECKS)} (default: all)")
    parser.add_argument("-n", "--processes", type=int, default=1, help="processes for each run (default: 1)")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("runs/theory"), help="where the runs go (default: runs/theory)"
    )
