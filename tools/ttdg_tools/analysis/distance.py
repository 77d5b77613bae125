"""How far one history is from another, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..messages import ToolError
from ..runs import Array, History

FIELD_ENERGY = "energy_[EB][xyz]"
FAINTEST = 1e-6  # a field energy counts as no less than this share of them all
ROUND_OFF = 1e-22  # of the total energy: the square of a field's last digits


@dataclass(frozen=True)
class Distance:
    """The relative difference at each time, in the column where it is largest."""

    time: Array
    error: Array
    column: str  # where the worst of all is

    @property
    def worst(self) -> float:
        return float(self.error.max())

    def holds_until(self, most: float) -> float:
        """The last time up to which the difference stays within `most`."""
        beyond = np.flatnonzero(self.error > most)
        return float(self.time[max(beyond[0] - 1, 0)] if len(beyond) else self.time[-1])


def recent_peaks(time: Array, values: Array) -> Array:
    """The largest magnitude in the tenth of the run up to each row."""
    firsts = np.searchsorted(time, time - time[-1] / 10 * (1 + 1e-9))
    return np.array([abs(values[first : row + 1]).max() for row, first in enumerate(firsts)])


def distance(found: History, truth: History, columns: Sequence[str]) -> Distance:
    """Each difference is relative to the truth's recent peak, so that a faint early wave counts as much as a
    saturated one, and the zeros of an oscillation do not count. The first twentieth of the run is left out."""
    time = truth["time"]
    if len(found["time"]) != len(time) or abs(found["time"] - time).max() > 1e-9 * time[-1]:
        raise ToolError(f"{found.path} does not have the rows of {truth.path}")
    energies = truth.matching(FIELD_ENERGY)
    floor = FAINTEST * recent_peaks(time, sum((truth[name] for name in energies), np.zeros_like(time)))
    floor = np.maximum(floor, ROUND_OFF * abs(truth["energy_total"]).max() if "energy_total" in truth else 0)
    errors = np.zeros((len(columns), len(time)))
    for error, name in zip(errors, columns):
        scale = np.maximum(recent_peaks(time, truth[name]), floor if name in energies else 0)
        difference = abs(found[name] - truth[name])
        error[:] = np.where(time >= time[-1] / 20, difference / np.where(scale > 0, scale, 1), 0)
    return Distance(time, errors.max(axis=0), columns[int(errors.max(axis=1).argmax())])
