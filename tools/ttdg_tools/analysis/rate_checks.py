"""Which column of a history holds the wave, and the reasons to doubt a rate or a frequency fitted to it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..messages import ToolError
from ..runs import Array, History, Run, read_summary
from .curves import field_energies, modes
from .rates import Fit

# |E| peaks twice a period, and a peak needs about three rows. Warm waves are faster than the plasma frequency.
FEWEST_ROWS_A_PEAK = 3
MOST_PLASMA_RADIANS_A_ROW = math.pi / 4
MOST_SCATTER = 0.1  # of the field about the fitted line
MOST_UNEVENNESS = 0.3  # of the time between two peaks; a missed peak gives 1, and a false one 0.5 or more
ROUND_OFF = 1e-26  # of a field's energy, relative to the particles'


def mode_energy(history: History, energy: str) -> Array:
    """The part of an energy column that is in its first mode: V mode^2, or zero if it has no such column.

    The history does not hold the volume V. But a mode never has more than the whole energy, and a seeded one has
    all of it at the start, so V is taken to be the least ratio of the two.
    """
    name = f"{energy.removeprefix('energy_')}_mode1"
    square = history[name] ** 2 if name in history else np.zeros_like(history[energy])
    usable = np.isfinite(history[energy]) & np.isfinite(square) & (square > 0)
    return square * float((history[energy][usable] / square[usable]).min() if usable.any() else 0)


def summary_beside(history: History) -> dict[str, Any]:
    """Empty for a run that is still going, and for a history on its own."""
    try:
        return read_summary(history.path.parent) if history.path.name.startswith("history") else {}
    except ToolError:
        return {}


def current_drives_mean_field(history: History) -> bool:
    """Only under Maxwell's equations, and without a return current."""
    options = summary_beside(history).get("options", {})
    return options.get("fields", "maxwell") == "maxwell" and options.get("return_current") not in (True, "true")


def rings(history: History, column: str, start: float, end: float) -> bool:
    """Is this an energy of E in which, between two times, the uniform ringing of a net current has a part?

    The mean of E trades energy with the drift, and a species' momentum P swings about some P0 as it does. So the
    ringing's energy is A - B (P - P0)^2: an arch over the range of P, however sparse the rows.
    """
    momenta = history.matching(f"momentum_{column[-1]}(_.+)?") if column.startswith("energy_E") else []
    if not momenta or not current_drives_mean_field(history):
        return False
    energy = history[column]
    rest, inside = energy - mode_energy(history, column), (history["time"] >= start) & (history["time"] <= end)
    inside &= np.isfinite([rest, *(history[name] for name in momenta)]).all(axis=0)
    if inside.sum() < 6 or np.ptp(rest[inside]) <= 0.01 * energy[inside].max():
        return False
    momentum, rest = max((history[name][inside] for name in momenta), key=np.ptp), rest[inside]
    if np.ptp(momentum) == 0:
        return False
    swing = 2 * (momentum - momentum.min()) / np.ptp(momentum) - 1
    powers = np.vander(swing, 3)
    arch = np.linalg.lstsq(powers, rest, rcond=None)[0]
    top_is_inside = abs(arch[1]) < -arch[0]  # at |swing| < 1/2
    return bool(top_is_inside and np.std(rest - powers @ arch) < 0.3 * np.std(rest))


def strongest_column(run: Run, start: float = 0, end: float = math.inf) -> str:
    """The field with the largest energy, a net current's ringing aside: its first mode if that holds the wave."""
    history, energies = run.history, field_energies(run)
    if not energies:
        raise ToolError(f"{history.path} has no field above zero: name a column to fit with --column")
    first_modes = {f"energy_{mode.label[:2]}": mode for mode in modes(run)}
    ringing = {curve.label for curve in energies if rings(history, curve.label, start, end)}

    def wave_energy(label: str) -> float:
        if label in ringing and label not in first_modes:
            return 0
        return float(np.nanmax(mode_energy(history, label) if label in ringing else history[label]))

    energy = max(energies, key=lambda curve: wave_energy(curve.label))
    if mode := first_modes.get(energy.label):
        mismatch = (mode.value / mode.value.max()) ** 2 - energy.value / energy.value.max()
        if energy.label in ringing or np.abs(mismatch).max() < 0.05:
            return mode.label
    return energy.label


def warned_of_current(history: History) -> bool:
    return any("net current" in warning for warning in summary_beside(history).get("warnings", []))


def sparse_rows(history: History, fit: Fit) -> str | None:
    time = history["time"]
    fitted = (time[1:] > fit.time[0]) & (time[:-1] < fit.time[-1])
    gap = float(np.median(np.diff(time)[fitted]))
    frequency = float(np.median(history["plasma_frequency"][1:][fitted])) if "plasma_frequency" in history else 0
    electric = fit.column.removeprefix("energy_").startswith("E")
    if electric and gap * frequency > MOST_PLASMA_RADIANS_A_ROW:
        return (
            f"the rows are too sparse for the plasma frequency of {frequency:.3g}: they are {gap:.3g} apart, so a wave "
            f"that fast is aliased, with a wrong frequency and rate; run with -history_every {0.25 / frequency:.2g}"
        )
    if fit.at_peaks and fit.frequency and (rows := math.pi / fit.frequency / gap) < FEWEST_ROWS_A_PEAK:
        return (
            f"the rows are too sparse: with {rows:.1f} from peak to peak the wave may be aliased, with a wrong "
            f"frequency and rate; run with -history_every {gap / 5:.2g} or less"
        )
    return None


def doubts(history: History, fit: Fit, start: float, end: float) -> Iterator[str]:
    """One sentence for each reason to doubt the fit. What is only a sign of an earlier reason is left out."""
    column = fit.column
    energy = "energy_" + column.removeprefix("energy_").removesuffix("_mode1")
    kinetic = sum(abs(history[name][0]) for name in history.matching("energy_kinetic(_.+)?"))
    if energy in history.matching("energy_[EB].") and np.nanmax(history[energy]) < ROUND_OFF * kinetic:
        yield f"{column} is no more than round-off, so its rate means nothing; seed a wave in the start"
        return

    if column.startswith("energy_E") and (rings(history, column, start, end) or warned_of_current(history)):
        yield (
            f"{column} includes the uniform ringing of a net current, so this may not be the wave's rate; fit a "
            "_mode1 column, cancel the current in the start, or run with -fields poisson or -return_current"
        )
    if sparse := sparse_rows(history, fit):
        yield sparse
    elif fit.scatter > MOST_SCATTER:
        yield f"the line fits {column} poorly, so no one rate describes these times; choose others with --window"
    elif fit.at_peaks and np.abs(np.diff(fit.time) / np.diff(fit.time).mean() - 1).max() > MOST_UNEVENNESS:
        yield f"the peaks of {column} are unevenly spaced, so the frequency is not that of one wave"
