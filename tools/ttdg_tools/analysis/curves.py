"""Curves over time that follow from a history: field energies, mode amplitudes and drifts."""

from dataclasses import dataclass

import numpy as np

from ..runs import Array, History, Run

ROUND_OFF = 1e-20  # of an energy, relative to the largest field energy
START_ROUND_OFF = 1e-12  # of a column's first value, relative to its largest


@dataclass(frozen=True)
class Curve:
    label: str
    time: Array
    value: Array
    companion: bool = False  # drawn as marks in the colour of the curve before it


def columns(pattern: str, run: Run) -> list[Curve]:
    history = run.history
    return [Curve(name, history["time"], history[name]) for name in history.matching(pattern)]


def field_noise(history: History) -> float:
    energies = np.ravel([history[name] for name in history.matching("energy_[EB].")])
    return ROUND_OFF * float(energies[np.isfinite(energies)].max(initial=0))


def field_energies(run: Run) -> list[Curve]:
    """Leaves out components that are zero by symmetry, and so hold round-off alone."""
    return [curve for curve in columns("energy_[EB].", run) if np.any(curve.value > field_noise(run.history))]


def field_totals(run: Run) -> list[Curve]:
    curves = field_energies(run)
    kinds = {"electric": "energy_E", "magnetic": "energy_B"}
    parts = {kind: [curve.value for curve in curves if curve.label.startswith(kinds[kind])] for kind in kinds}
    return [Curve(kind, run.history["time"], np.sum(parts[kind], axis=0)) for kind in kinds if parts[kind]]


def modes(run: Run) -> list[Curve]:
    return [curve for curve in columns("E._mode1", run) if np.any(curve.value**2 > field_noise(run.history))]


def drift(value: Array) -> Array:
    """The change from the start, relative to it; or to the largest value, if beside that the start is round-off."""
    start, largest = abs(value[0]), np.abs(value[np.isfinite(value)]).max(initial=0)
    return np.abs(value - value[0]) / (start if start > START_ROUND_OFF * largest else largest or 1.0)


def drifts(pattern: str, run: Run) -> list[Curve]:
    return [Curve(curve.label, curve.time, drift(curve.value)) for curve in columns(pattern, run)]
