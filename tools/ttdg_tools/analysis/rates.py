"""Growth and damping rates: the slope of a straight line through the logarithm of a history column."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..messages import ToolError
from ..runs import Array, History

METHODS = ("auto", "peaks", "rows")
# In radians: what the phase of a travelling wave turns by between two rows and in all, and its rms about a line.
MOST_TURN, LEAST_TURN, MOST_WOBBLE = 2.5, 0.1, 0.3


@dataclass(frozen=True)
class Fit:
    """The rate and the frequency are the field's own, also when the column is its energy."""

    column: str
    time: Array  # the points that were fitted
    value: Array
    line: Array  # the fitted exponential at those times
    rate: float
    frequency: float | None  # from peaks, of which a standing wave has two a period; or from a mode's phase
    scatter: float  # the root mean square of log(field / line): a relative distance
    uncertainty: float | None  # the standard error of the rate; two points have none
    at_peaks: bool = False
    direction: int = 0  # in which a mode travels along its axis; 0 if it stands, or if that is not known

    def __str__(self) -> str:
        points = f"{len(self.time)} {'peaks' if self.at_peaks else 'rows'}"
        frequency = "" if self.frequency is None else f", frequency {self.frequency:.5f}"
        if self.direction:
            frequency += f", travelling towards {'+' if self.direction > 0 else '-'}{self.column[1]}"
        window = f"from t = {self.time[0]:.4g} to {self.time[-1]:.4g}"
        quality = "two points cannot show how well a line fits"
        if self.uncertainty is not None:
            quality = f"rms residual of the fit {self.scatter:.2%}, standard error of the rate {self.uncertainty:.1e}"
        return f"rate {self.rate:.5f}{frequency} ({points} of {self.column} {window}); {quality}"


def find_peaks(time: Array, value: Array) -> tuple[Array, Array]:
    """The inner maxima, each moved to the top of the parabola through it and its two neighbours."""
    at = 1 + np.flatnonzero((value[1:-1] > value[:-2]) & (value[1:-1] >= value[2:]))
    before, after = time[at] - time[at - 1], time[at + 1] - time[at]
    rise, fall = (value[at] - value[at - 1]) / before, (value[at + 1] - value[at]) / after
    curvature = (fall - rise) / (before + after)
    slope = rise + curvature * before
    return time[at] - slope / (2 * curvature), value[at] - slope**2 / (4 * curvature)


def oscillates(peak_time: Array, time: Array) -> bool:
    """Do the peaks fill the window? Growth that only starts with a few wiggles has no such peaks."""
    if len(peak_time) < 2:
        return False
    gaps = np.diff([time[0], *peak_time, time[-1]])
    return bool(gaps.max() < 1.5 * np.median(np.diff(peak_time)))


def travelling_frequency(history: History, column: str, start: float, end: float) -> float | None:
    """The w of a mode exp(i (k x - w t)), if its phase turns steadily. That of a standing wave jumps."""
    if f"{column}_phase" not in history.columns:
        return None
    inside = (history["time"] >= start) & (history["time"] <= end)
    time, phase = history["time"][inside], np.unwrap(history[f"{column}_phase"][inside])
    if len(time) < 3 or abs(np.diff(phase)).max() > MOST_TURN:
        return None
    slope, offset = np.polyfit(time, phase, 1)
    turned = abs(slope) * (time[-1] - time[0])
    steady = np.std(phase - offset - slope * time) < min(MOST_WOBBLE, turned / 20)
    return -float(slope) if steady and turned > LEAST_TURN else None


def fit_rate(history: History, column: str, start: float = 0, end: float = math.inf, method: str = "auto") -> Fit:
    """Fits between two times: at the peaks, at all rows, or ("auto") at the peaks if the column oscillates."""
    usable = np.isfinite(history[column]) & (history[column] > 0)
    time, logarithm = history["time"][usable], np.log(history[column][usable])
    if np.any(np.diff(time) <= 0):
        raise ToolError(f"{history.path} is damaged: its times do not rise")

    def window(times: Array, values: Array) -> tuple[Array, Array]:
        inside = (times >= start - 1e-9 * abs(start)) & (times <= end + 1e-9 * abs(end))
        return times[inside], values[inside]

    peaks, rows = window(*find_peaks(time, logarithm)), window(time, logarithm)
    if method == "auto":
        method = "peaks" if len(rows[0]) > 0 and oscillates(peaks[0], rows[0]) else "rows"
    time, logarithm = peaks if method == "peaks" else rows
    if len(time) < 2:
        raise ToolError(
            f"{history.path}: a rate needs two {method} with {column} above zero between t = {start:g} and {end:g}, "
            f"and there are {len(time)}; the history ends at t = {history['time'][-1]:g}"
        )

    slope, offset = np.polyfit(time, logarithm, 1)
    power = 2 if column.startswith("energy_") and not column.startswith("energy_v") else 1
    frequency = math.pi * (len(time) - 1) / float(time[-1] - time[0]) if method == "peaks" else None
    line = offset + slope * time
    scatter = float(np.std(logarithm - line)) / power
    uncertainty = scatter / float(np.std(time)) / math.sqrt(len(time) - 2) if len(time) > 2 else None
    rate = float(slope) / power
    fit = Fit(column, time, np.exp(logarithm), np.exp(line), rate, frequency, scatter, uncertainty, method == "peaks")
    travelling = travelling_frequency(history, column, time[0], time[-1])
    return fit if travelling is None else replace(fit, frequency=abs(travelling), direction=int(np.sign(travelling)))
