"""Theory for the decks with collisions. Speeds are in thermal speeds, unless a deck says otherwise."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..analysis.rates import fit_rate
from ..messages import ToolError
from ..runs import Array, read_history
from ..snapshots import Snapshot, snapshot_paths
from .comparison import Deck, Figure
from .linear_waves import Complex

HERMITE_MODES = 300


def hermite_matrix(k: float, nu: float, operator: str, across: int) -> Complex:
    """d/dt of the coefficients of exp(i k x) M He_n(vx) / sqrt(n!), by streaming and by the loss to collisions.

    `across` is the degree of the Hermite polynomial in the other velocities that multiplies them all.
    """
    n = np.arange(HERMITE_MODES)
    streaming = np.diag(np.sqrt(n[1:]), 1)
    loss = n + across if operator == "dougherty" else np.minimum(n + across, 1)
    return np.asarray(-1j * k * (streaming + streaming.T) - nu * np.diag(loss), dtype=complex)


def collisional_wave(k: float, nu: float, operator: str, velocity_axes: int) -> complex:
    """The Langmuir wave exp(i k x - i omega t), from the linear equations in Hermite polynomials.

    The second half of the unknowns carries the energy of the other velocities. Collisions give back what they take
    of the momentum and of the energy. The expansion converges only if they also damp its last polynomials.
    """
    if operator != "dougherty" or nu < 0.01:
        raise ToolError("the theory of this deck needs -collisions dougherty, and a rate of at least 0.01")
    along, across = (hermite_matrix(k, nu, operator, degree) for degree in (0, 2))
    matrix = np.block([[along, 0 * along], [0 * along, across]])
    matrix[1, 0] += 1 / (1j * k)  # E = density / (i k)
    matrix[1, 1] += nu
    energy = np.zeros(len(matrix))
    energy[[2, HERMITE_MODES]] = np.sqrt(np.array([1, velocity_axes - 1]) / velocity_axes)
    omega = 1j * np.linalg.eigvals(matrix + 2 * nu * np.outer(energy, energy))
    waves = omega[omega.real > 0.9]  # none is slower than the plasma frequency
    return complex(waves[np.argmax(waves.imag)])


def shear_rate(k: float, nu: float, operator: str) -> float:
    """The rate at which a flow across its wave vector changes. It tends to -k^2 times the viscosity."""
    matrix = hermite_matrix(k, nu, operator, 1)
    matrix[0, 0] += nu  # the momentum
    return float(np.linalg.eigvals(matrix).real.max())


@dataclass(frozen=True)
class ShockTube:
    """Euler's solution between a rarefaction to the left and a shock to the right."""

    pressure: float
    speed: float
    densities: tuple[float, float]  # left and right of the contact
    fronts: tuple[float, float, float]  # the speeds of the rarefaction's tail, the contact and the shock


def shock_tube(gamma: float, density: float, pressure: float) -> ShockTube:
    """For gases at rest: density and pressure 1 on the left, and those given on the right."""
    if not 0 < pressure < 1:
        raise ToolError("the theory needs a pressure on the right between 0 and 1")
    ratio = (gamma - 1) / (gamma + 1)

    def sound(p: float) -> float:
        return math.sqrt(gamma * p ** (1 - 1 / gamma))

    def behind_rarefaction(p: float) -> float:
        return 2 * (sound(1) - sound(p)) / (gamma - 1)

    def behind_shock(p: float) -> float:
        return (p - pressure) * math.sqrt((1 - ratio) / (density * (p + ratio * pressure)))

    low, high = pressure, 1.0
    for _ in range(60):
        p = (low + high) / 2
        low, high = (p, high) if behind_rarefaction(p) > behind_shock(p) else (low, p)
    speed, shocked = behind_shock(p), density * (p + ratio * pressure) / (pressure + ratio * p)
    fronts = (speed - sound(p), speed, speed * shocked / (shocked - density))
    return ShockTube(p, speed, (p ** (1 / gamma), shocked), fronts)


def velocity_axes(deck: Deck) -> int:
    return str(deck.options["axes"]).count("v")


def relaxation(deck: Deck, folder: Path) -> Iterator[Figure]:
    history, nu, u, variance = read_history(folder), deck["nu"], deck["u"], deck["sigma"] ** 2
    bgk = deck.options["collisions"] == "bgk"
    time, temperature = history["time"], variance + u**2 / 2
    early = nu * time <= 2
    slope = np.polyfit(time[early], np.log((history["energy_vx"] - history["energy_vy"])[early]), 1)[0]
    yield Figure("rate", f"energy_vx - energy_vy, t = 0 to {time[early][-1]:.2g}", slope, -nu * (1 if bgk else 2))

    def gaussians(kept: float) -> list[tuple[float, float, float]]:
        """The weight, drift and variance of each part of f."""
        if bgk:
            return [(kept / 2, u, variance), (kept / 2, -u, variance), (1 - kept, 0, temperature)]
        return [(0.5, drift * kept, temperature + (variance - temperature) * kept**2) for drift in (u, -u)]

    for row in np.argmin(abs(nu * time - 0.2)), np.argmin(abs(nu * time - 1)), -1:
        parts = gaussians(math.exp(-nu * time[row]))
        square = sum(
            a * b * math.exp(-((v - w) ** 2) / (2 * (s + t))) / (2 * math.pi * (s + t))
            for a, v, s in parts
            for b, w, t in parts
        )
        yield Figure("L2 norm", f"f_l2, t = {time[row]:.2g}", history["f_l2"][row], math.sqrt(square))


def collisional_landau(deck: Deck, folder: Path) -> Iterator[Figure]:
    omega = collisional_wave(deck["k"], deck["nu"], deck.options["collisions"], velocity_axes(deck))
    fit = fit_rate(read_history(folder), "Ex_mode1", 6, 30, "peaks")
    yield Figure("rate", "Ex_mode1, t = 6 to 30", fit.rate, omega.imag)
    yield Figure("frequency", "Ex_mode1, t = 6 to 30", fit.frequency or 0, omega.real)


def sod(deck: Deck, folder: Path) -> Iterator[Figure]:
    """Each plateau is the mean over the middle third of the space between its fronts."""
    euler = shock_tube(1 + 2 / velocity_axes(deck), deck["n_right"], deck["p_right"])
    with Snapshot(snapshot_paths(folder)[-1]) as snapshot:
        density, flow, pressure = (snapshot.mesh(name) for name in ("density", "flow/x", "pressure/xx"))
        (x,), time = density.positions, snapshot.time
    for side, name in enumerate(("left", "right")):
        start, end = (time * speed for speed in euler.fronts[side : side + 2])
        middle = abs(x - (start + end) / 2) <= (end - start) / 6
        if not middle.any():
            raise ToolError("the plateaus are narrower than a cell")
        where = f"{name} of the contact, t = {time:g}"
        yield Figure("density", where, density.values[middle].mean(), euler.densities[side])
        yield Figure("speed", where, (flow.values / density.values)[middle].mean(), euler.speed)
        yield Figure("pressure", where, pressure.values[middle].mean(), euler.pressure)


def vortices_2d3v(deck: Deck, folder: Path) -> Iterator[Figure]:
    """The fit starts after four collisions, by when the stress has followed the flow."""
    times: list[float] = []
    flows: list[Array] = []
    for path in snapshot_paths(folder):
        with Snapshot(path) as snapshot:
            if deck["nu"] * snapshot.time >= 4:
                times.append(snapshot.time)
                flows.append(snapshot.mesh("flow/x").values)
    if len(times) < 2:
        raise ToolError("the theory needs two snapshots after four collisions")
    rate = np.polyfit(times, np.log([np.linalg.norm(flow) for flow in flows]), 1)[0]
    theory = shear_rate(math.sqrt(2) * deck["k"], deck["nu"], deck.options["collisions"])
    yield Figure("rate", f"flow/x, t = {times[0]:.2g} to {times[-1]:.2g}", rate, theory)


COLLISION_THEORIES: dict[str, Callable[[Deck, Path], Iterator[Figure]]] = {
    theory.__name__: theory for theory in (relaxation, collisional_landau, sod, vortices_2d3v)
}
