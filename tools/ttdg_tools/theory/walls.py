"""Theory for the decks with walls, sources and open ends. Speeds and lengths are in the decks' own units."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..messages import ToolError
from ..runs import Array, read_history
from ..snapshots import Snapshot, snapshot_paths
from .comparison import Deck, Figure

erf = np.vectorize(math.erf, otypes=[float])


def integral(values: Array, points: Array) -> float:
    """By the trapezoidal rule."""
    return float(np.sum((values[1:] + values[:-1]) * np.diff(points)) / 2)


def late_rate(time: Array, value: Array) -> float:
    """The slope over the last tenth of a run."""
    late = time >= 0.9 * time[-1]
    if late.sum() < 2:
        raise ToolError("the theory needs two rows of the history in the last tenth of the run")
    return float(np.polyfit(time[late], value[late], 1)[0])


@dataclass(frozen=True)
class SteadySheath:
    x: Array
    potential: Array
    ions: Array  # their density


def steady_sheath(length: float, bias: float, ion_temperature: float, flat_density: float) -> SteadySheath:
    """Poisson's equation with the densities of the steady Vlasov equation, for a potential that falls to the wall.

    Electrons are the reservoir's Maxwellian, less those that were fast enough to reach the wall. The source
    |v| exp(-m v^2 / 2T) at y gives a Maxwellian at x, weighted by exp(u) with u = (phi(y) - phi(x)) / T. If y lies
    uphill, it lacks the ions slower than sqrt(2 u T / m), which leaves the share erfc(sqrt(u)). Without a field the
    ions would have `flat_density`.
    """
    x = np.linspace(0, length, 401)
    step = x[1]
    weights = np.gradient(x) * np.where((x == 0) | (x == length), 0.5, 1) / length
    curvature = (np.eye(len(x), k=1) + np.eye(len(x), k=-1) - 2 * np.eye(len(x))) / step**2
    roots = np.linspace(0, min(math.sqrt(-2 * bias / ion_temperature), 25), 2000)
    uphill = np.exp(roots**2) * np.array([math.erfc(root) for root in roots])

    potential = bias * (x / length) ** 8
    for _ in range(2000):
        u = (potential - potential[:, None]) / ion_temperature
        share = np.where(u > 0, np.interp(np.sqrt(abs(u)), roots, uphill), np.exp(np.minimum(u, 0)))
        ions = flat_density * share @ weights
        electrons = np.exp(potential) * (1 + erf(np.sqrt(np.maximum(potential - bias, 0)))) / 2
        residual = curvature @ potential + ions - electrons
        # Newton's method, as if each density depended on the local potential alone.
        jacobian = curvature - np.diag(electrons + ions / ion_temperature)
        change = np.linalg.solve(jacobian[1:-1, 1:-1], -residual[1:-1])
        potential[1:-1] += change
        if np.abs(change).max() < 1e-7:
            break
    if np.abs(change).max() >= 1e-7 or potential.max() > 0.01:
        raise ToolError("the theory of the sheath needs a potential that falls to the wall: lower -let_ionisation")
    return SteadySheath(x, potential, ions)


def sheath(deck: Deck, folder: Path) -> Iterator[Figure]:
    history, length, bias = read_history(folder), deck["length"], deck["bias"]
    born = deck["ionisation"] * length
    flat_density = born * math.sqrt(math.pi * deck["ion_mass"] / (2 * deck["ion_temperature"]))
    steady = steady_sheath(length, bias, deck["ion_temperature"], flat_density)
    field_energy = float(np.sum(np.diff(steady.potential) ** 2 / np.diff(steady.x)) / 2)
    yield Figure("ions held", "particles_i at the end", history["particles_i"][-1], integral(steady.ions, steady.x))
    yield Figure("field energy", "energy_Ex at the end", history["energy_Ex"][-1], field_energy)
    ion_flux = late_rate(history["time"], history["particles_absorbed_i"])
    yield Figure("ion flux", "particles_absorbed_i, late", ion_flux, born)


def shocked_plasma(mach: float, ion_temperature: float) -> tuple[float, float]:
    """The density and the potential at which ions that flow in at `mach` are at rest.

    Behind a front without dissipation, the invariant u - (the integral of c_s dn / n) keeps its upstream value. The
    electrons that the slowly growing hill traps have a flat distribution, so n = exp(phi) erfc(sqrt(phi)) +
    2 sqrt(phi / pi), and c_s^2 = n dphi/dn + 3 T_i n^2.
    """
    potential = np.linspace(0, math.sqrt(3), 3000) ** 2
    passing = np.exp(potential) * (1 - erf(np.sqrt(potential)))  # which is also dn/dphi
    density = passing + 2 * np.sqrt(potential / math.pi)
    slope = np.sqrt(density / passing + 3 * ion_temperature * density**2) * passing / density
    speed = np.append(0, np.cumsum((slope[1:] + slope[:-1]) / 2 * np.diff(potential)))
    return float(np.interp(mach, speed, density)), float(np.interp(mach, speed, potential))


def electrostatic_shock(deck: Deck, folder: Path) -> Iterator[Figure]:
    density, potential = shocked_plasma(deck["mach"], deck["ion_temperature"])
    with Snapshot(snapshot_paths(folder)[-1]) as snapshot:
        ions, field = snapshot.mesh("density_i"), snapshot.mesh("E/x")
        sound_path = snapshot.time / math.sqrt(deck["ion_mass"])
    (x,) = ions.positions
    behind = (x > 0.15 * sound_path) & (x < 0.5 * sound_path)  # clear of the wall and of the train of waves
    phi = (np.cumsum(field.values[::-1])[::-1] - field.values / 2) * (x[1] - x[0])
    ahead = x > 0.9 * deck["length"]
    yield Figure("compression", "density_i behind the front", ions.values[behind].mean(), density)
    yield Figure("potential jump", "Ex across the front", phi[behind].mean() - phi[ahead].mean(), potential)


def light_pulse(deck: Deck, folder: Path) -> Iterator[Figure]:
    """Each frequency w crosses at its group speed, sqrt(1 - n / w^2)."""
    history = read_history(folder)
    light, path = history["energy_Ey"] + history["energy_Bz"], deck["length"] - deck["start"]
    yield Figure("share that left", "energy_Ey + energy_Bz", 1 - light[-1] / light[0], 1)

    frequency = deck["k"] + np.linspace(-3.5, 3.5, 141) / deck["width"]
    power = np.exp(-(((frequency - deck["k"]) * deck["width"]) ** 2) / 2)
    if frequency[0] <= 1:
        raise ToolError("the theory needs a pulse that the slab does not reflect: raise -let_k or -let_width")
    x = np.linspace(deck["start"], deck["length"], 1000)
    density = np.exp(-(((x - deck["slab"]) / deck["depth"]) ** 2))
    delays = [integral(1 / np.sqrt(1 - density / each**2) - 1, x) for each in frequency]
    late = history["time"] > path - 2 * deck["width"]  # from just before the pulse reaches the end
    time, to_leave = history["time"][late], history["energy_total"][late] - history["energy_total"][-1]
    mean_time = time[0] + integral(to_leave / to_leave[0], time)
    yield Figure(
        "delay by the slab", "the fall of energy_total", mean_time - path, float(np.average(delays, weights=power))
    )


WALL_THEORIES: dict[str, Callable[[Deck, Path], Iterator[Figure]]] = {
    theory.__name__: theory for theory in (sheath, electrostatic_shock, light_pulse)
}
