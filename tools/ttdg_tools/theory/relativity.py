"""The instabilities of two equal relativistic beams, in units of the plasma frequency at rest.

The beams are Gaussians of width `sigma` in u = gamma v, centred on +-`drift`. Their symmetry makes omega = i rate.
The integrals over u then have no pole, and a plain sum over an even grid gives them to round-off.
"""

from collections.abc import Callable

import numpy as np

from ..messages import ToolError
from ..runs import Array

SPREAD = np.linspace(-7, 7, 281)  # in units of sigma
WEIGHTS = np.exp(-(SPREAD**2) / 2) / np.exp(-(SPREAD**2) / 2).sum()


def fastest_growth(dispersion: Callable[[float], float]) -> float:
    """The largest root of a function that is positive at large rates."""
    rates = np.geomspace(2, 1e-3, 100)
    for high, low in zip(rates, rates[1:]):
        if dispersion(low) < 0:
            for _ in range(50):
                middle = (low + high) / 2
                low, high = (middle, high) if dispersion(middle) < 0 else (low, middle)
            return float(low)
    raise ToolError("the beams are stable for these constants")


def two_stream_rate(k: float, drift: float, sigma: float, light_speed: float) -> float:
    """With k along the beams, and one velocity axis: 1 = the mean of 1 / (gamma^3 (omega - k v)^2)."""
    u = drift + sigma * SPREAD
    gamma: Array = np.hypot(1, u / light_speed)
    return fastest_growth(lambda rate: 1 - float((WEIGHTS @ (1 / (gamma**3 * (1j * rate - k * u / gamma) ** 2))).real))


def filamentation_rate(k: float, drift: float, sigma: float, light_speed: float) -> float:
    """With k along x, and the beams along y:

    omega^2 - c^2 k^2 = the mean of (1 + vy^2 (k^2 - omega^2 / c^2) / (omega - k vx)^2) / gamma
    """
    ux, uy = np.meshgrid(sigma * SPREAD, drift + sigma * SPREAD, indexing="ij")
    gamma = np.hypot(1, np.hypot(ux, uy) / light_speed)

    def dispersion(rate: float) -> float:
        bunching = (uy / gamma) ** 2 * (k**2 + (rate / light_speed) ** 2) / (1j * rate - k * ux / gamma) ** 2
        return rate**2 + (light_speed * k) ** 2 + float((WEIGHTS @ ((1 + bunching) / gamma) @ WEIGHTS).real)

    return fastest_growth(dispersion)
