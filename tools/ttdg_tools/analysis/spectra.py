"""A mesh's Fourier modes over time: their power at each frequency, and their growth rates.

A wave exp(i (k.x - omega t)) with omega > 0 travels along k. Snapshots follow the first step past each multiple of
an interval, so their times are not quite even, and a plain sum over them would leak a strong wave into false high
frequencies. So each mode's amplitude is tapered by a Hann window, and then fitted at its true times by a sum of sinc
functions on even times t_j. With that fit's coefficients b_j, which are its values there,

    power(k, omega) = |sum_j b_j exp(i omega t_j)|^2 / (sum_j window(t_j))^2

So A cos(k.x - omega t) has the power A^2 / 4 at its k and omega.

Between walls the modes are standing waves. There the mesh is first continued by its mirror images, even or odd as
it meets each wall, until it is periodic.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..messages import ToolError
from ..runs import Array, History
from ..snapshots import Axis, Samples, Snapshot, short_name
from .rates import Fit, fit_rate

FEWEST_SNAPSHOTS = 8
OVERSAMPLING = 4  # frequencies to each 2 pi / duration: enough for a parabola to find the top of a peak
FAINTEST = 1e-6  # modes that stay below this part of the strongest amplitude are not fitted
LONGEST_GAP = 2.5  # times the median: a longer wait means that snapshots are missing
DAMPING = 1e-4  # of the fit by sincs, whose matrix is near the identity; it keeps the values within a gap small
BLOCK = 1024  # modes or frequencies that are transformed at once, which bounds the memory


@dataclass(frozen=True)
class Modes:
    name: str
    axes: tuple[Axis, ...]  # those along which the modes vary
    numbers: NDArray[np.int64]  # [mode, axis]: wavelengths in the box
    time: Array
    amplitudes: NDArray[np.complex128]  # [time, mode]: the mean over space of the mesh times exp(-i k.x)

    @cached_property
    def wavenumbers(self) -> Array:
        """Signed along one axis, and |k| with several."""
        k = self.numbers * fundamentals(self.axes)
        return np.asarray(k[:, 0] if len(self.axes) == 1 else np.linalg.norm(k, axis=1))

    @cached_property
    def even_time(self) -> Array:
        """A little sparser than the snapshots, so that they determine the values at these times."""
        gaps = np.diff(self.time)[:-1]  # the last snapshot comes at the run's end, whatever the interval
        interval = 1.02 * gaps[gaps <= LONGEST_GAP * np.median(gaps)].mean()
        return np.arange(self.time[0], self.time[-1], interval)

    @cached_property
    def frequencies(self) -> Array:
        """From zero to the highest that the snapshots resolve."""
        spacing = 2 * math.pi / (self.time[-1] - self.time[0]) / OVERSAMPLING
        return np.arange(0, math.pi / (self.even_time[1] - self.even_time[0]), spacing)

    def window(self, time: Array) -> Array:
        return np.asarray(np.sin(math.pi * (time - self.time[0]) / (self.time[-1] - self.time[0])) ** 2)

    @cached_property
    def resampling(self) -> Array:
        """[even time, snapshot]: from amplitudes to the b_j, over the sum of the window."""
        even = self.even_time
        sincs = np.sinc(np.subtract.outer(even, self.time) / (even[1] - even[0]))
        fit = np.linalg.solve(sincs @ sincs.T + DAMPING * np.eye(len(even)), sincs)
        return np.asarray(fit * self.window(self.time) / self.window(even).sum())


@dataclass(frozen=True)
class Power:
    wavenumbers: Array  # evenly spaced
    frequencies: Array
    values: Array  # [frequency, wavenumber]


@dataclass(frozen=True)
class Growth:
    """Of the mode k together with -k, its complex conjugate."""

    numbers: tuple[int, ...]
    wavenumber: float
    amplitude: float  # the largest of the cosine that the two form
    frequency: float  # where their power peaks
    fit: Fit


def fundamentals(axes: Sequence[Axis]) -> Array:
    return np.array([2 * math.pi / (axis.upper - axis.lower) for axis in axes])


def mean_across(mesh: Samples, along: str | None) -> Samples:
    """The mean over the other axes holds just the modes whose k points along this one."""
    names = [axis.name for axis in mesh.axes]
    if along is None:
        return mesh
    if along not in names:
        raise ToolError(f"there is no space axis '{along}'; the run has {', '.join(names)}")
    others = tuple(place for place, name in enumerate(names) if name != along)
    return Samples((mesh.axes[names.index(along)],), mesh.values.mean(axis=others))


def wall_signs(meshes: Sequence[Samples], place: int) -> tuple[int, int]:
    """At the lower and the upper end of an axis: -1 if the meshes are nearer to vanishing there than to being flat."""
    values = np.moveaxis(np.stack([mesh.values for mesh in meshes], axis=-1), place, 0)
    pairs = [(values[0], values[min(1, len(values) - 1)]), (values[-1], values[-min(2, len(values))])]
    lower, upper = (-1 if np.sum((3 * edge - inner) ** 2) < np.sum((edge - inner) ** 2) else 1 for edge, inner in pairs)
    return lower, upper


def with_images(mesh: Samples, signs: Mapping[int, tuple[int, int]]) -> Samples:
    """A period is two boxes long, or four between walls of unlike signs."""
    axes, values = list(mesh.axes), mesh.values
    for place, (lower, upper) in signs.items():
        values = np.concatenate([values, upper * np.flip(values, place)], place)
        if lower != upper:
            values = np.concatenate([values, -values], place)
        axis, boxes = axes[place], 2 if lower == upper else 4
        axes[place] = replace(axis, cells=boxes * axis.cells, upper=axis.lower + boxes * (axis.upper - axis.lower))
    return Samples(tuple(axes), values)


def read_mesh(path: Path, name: str, along: str | None) -> tuple[float, Samples]:
    with Snapshot(path) as snapshot:
        return snapshot.time, mean_across(snapshot.mesh(name), along)


def mode_numbers(mesh: Samples, k_max: float) -> NDArray[np.int64]:
    """Those up to `k_max` that cells of degree p resolve: p/2 waves a cell. Beyond lie images of longer waves."""
    counts = [min(axis.cells * max(axis.degree, 1), n - 1) // 2 for axis, n in zip(mesh.axes, mesh.values.shape)]
    ranges = [np.arange(-count, count + 1) for count in counts]
    numbers = np.stack(np.meshgrid(*ranges, indexing="ij"), axis=-1).reshape(-1, len(ranges))
    return np.asarray(numbers[np.linalg.norm(numbers * fundamentals(mesh.axes), axis=1) <= k_max * (1 + 1e-9)])


def read_modes(paths: Sequence[Path], name: str, along: str | None = None, k_max: float = math.inf) -> Modes:
    if len(paths) < FEWEST_SNAPSHOTS:
        raise ToolError(
            f"a spectrum needs at least {FEWEST_SNAPSHOTS} snapshots, and has {len(paths)}: "
            "run with a smaller -snapshot_every, or widen --window"
        )
    with Snapshot(paths[0]) as snapshot:
        name, walled = snapshot.full_name(name), snapshot.walled_axes
    some = [read_mesh(path, name, along)[1] for path in paths[:: len(paths) // FEWEST_SNAPSHOTS]]
    first = some[0]
    some = [mesh for mesh in some if mesh.values.shape == first.values.shape]
    signs = {place: wall_signs(some, place) for place, axis in enumerate(first.axes) if axis.name in walled}
    period = with_images(first, signs)
    numbers = mode_numbers(period, k_max)
    time, amplitudes = np.empty(len(paths)), np.empty((len(paths), len(numbers)), complex)
    for row, path in enumerate(paths):
        time[row], mesh = read_mesh(path, name, along)
        values = mesh.values
        if values.shape != first.values.shape or (row > 0 and time[row] <= time[row - 1]):
            raise ToolError(
                f"{path} is not of the same run as {paths[row - 1].name}: its grid or its time does not fit"
            )
        if not np.isfinite(values).all():
            raise ToolError(f"{name} is not finite everywhere in {path}, so it has no spectrum")
        values = with_images(mesh, signs).values
        amplitudes[row] = np.fft.fftn(values)[tuple(numbers.T)] / values.size
    return Modes(short_name(name), period.axes, numbers, time, amplitudes)


def blocks(count: int) -> Iterator[slice]:
    return (slice(first, first + BLOCK) for first in range(0, count, BLOCK))


def transform(modes: Modes, amplitudes: NDArray[np.complex128]) -> Array:
    """The power [frequency, column] of the amplitudes [time, column]."""
    weighted, omega = modes.resampling @ amplitudes, modes.frequencies
    sums = [np.exp(1j * np.outer(omega[part], modes.even_time)) @ weighted for part in blocks(len(omega))]
    return np.asarray(np.abs(np.concatenate(sums)) ** 2)


def power(modes: Modes) -> Power:
    """With several axes, summed over shells of |k|. The mesh's mean over space and time is left out."""
    varying = modes.numbers.any(axis=0)
    spacing = fundamentals(modes.axes)[varying if varying.any() else slice(None)].min()
    shells = np.rint(modes.wavenumbers / spacing).astype(int)
    values = np.zeros((np.ptp(shells) + 1, len(modes.frequencies)))
    for part in blocks(len(shells)):
        amplitudes = modes.amplitudes[:, part]
        steady = np.average(amplitudes, axis=0, weights=modes.resampling.sum(axis=0)) * ~modes.numbers[part].any(axis=1)
        np.add.at(values, shells[part] - shells.min(), transform(modes, amplitudes - steady).T)
    return Power(spacing * np.arange(shells.min(), shells.max() + 1), modes.frequencies, values.T)


def peak_frequency(frequencies: Array, values: Array) -> float:
    """The top of the parabola through the logarithm of the largest value and its neighbours."""
    at = int(values.argmax())
    if at in (0, len(values) - 1):
        return float(frequencies[at])
    below, top, above = np.log(values[at - 1 : at + 2])
    return float(frequencies[at] + frequencies[1] * (above - below) / (2 * (2 * top - below - above)))


def growth_rates(modes: Modes) -> list[Growth]:
    """Of the modes that vary in space and are not faint, the strongest first."""
    peaks = np.abs(modes.amplitudes).max(axis=0)
    half = np.flatnonzero([tuple(numbers) > tuple(-numbers) for numbers in modes.numbers])
    floor = max(FAINTEST * peaks[half].max(initial=0), 1e-13 * peaks.max())  # round-off beside a large mean
    strong = half[(peaks[half] > floor) & (np.count_nonzero(modes.amplitudes[:, half], axis=0) > 1)]
    found = []
    for part in blocks(len(strong)):
        amplitudes = modes.amplitudes[:, strong[part]]
        both_ways = transform(modes, amplitudes) + transform(modes, amplitudes.conj())
        for mode, amplitude, values in zip(strong[part], amplitudes.T, both_ways.T):
            fit = fit_rate(History(Path(modes.name), {"time": modes.time, "mode": np.abs(amplitude)}), "mode")
            numbers, frequency = tuple(modes.numbers[mode].tolist()), peak_frequency(modes.frequencies, values)
            found.append(Growth(numbers, float(modes.wavenumbers[mode]), float(2 * peaks[mode]), frequency, fit))
    return sorted(found, key=lambda growth: -growth.amplitude)
