"""The linear waves of a uniform plasma of Maxwellians, in units of its plasma frequency.

A wave is exp(i k x - i omega t): the real part of omega is its frequency, and the imaginary part its rate.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..messages import ToolError

Complex = NDArray[np.complex128]


def plasma_z(zeta: Complex) -> Complex:
    """The plasma dispersion function, by Weideman's series in (L + i z)/(L - i z) on the upper half-plane."""
    terms, scale, samples = 48, 6.0, 256
    angle = np.pi * ((2 * np.arange(samples) + 1) / samples - 1)
    t = scale * np.tan(angle / 2)
    coefficients = np.cos(np.outer(np.arange(terms, 0, -1), angle)) @ (np.exp(-(t**2)) * (scale**2 + t**2)) / samples

    below = zeta.imag < 0
    z = np.where(below, -zeta, zeta)
    pole = scale - 1j * z
    faddeeva = 2 * np.polyval(coefficients, (scale + 1j * z) / pole) / pole**2 + 1 / (np.sqrt(np.pi) * pole)
    faddeeva[below] = 2 * np.exp(-(zeta[below] ** 2)) - faddeeva[below]
    return np.asarray(1j * np.sqrt(np.pi) * faddeeva, dtype=complex)


def dominant_root(dispersion: Callable[[Complex], Complex], highest: float) -> complex:
    """The root that grows fastest or decays slowest, of those with a frequency up to `highest`."""
    starts = np.add.outer(np.linspace(0, 1, 41), 1j * np.linspace(-0.21, 0.4, 13))
    omega: Complex = (highest * starts).ravel().astype(complex)
    nudge = 1e-6 * highest
    with np.errstate(all="ignore"):  # Newton's method runs away from many of the starts
        for _ in range(60):
            step = dispersion(omega) * 2 * nudge / (dispersion(omega + nudge) - dispersion(omega - nudge))
            omega = omega - step
        roots = omega[(abs(step) < 1e-10) & (abs(omega.real) <= highest)]
    if len(roots) == 0:
        raise ToolError("the dispersion relation has no root near the real axis for these constants")
    root = roots[np.argmax(roots.imag)]
    return complex(abs(root.real), root.imag)


@dataclass(frozen=True)
class Maxwellian:
    weight: float = 1  # its squared plasma frequency: density * charge^2 / mass
    sigma: float = 1  # thermal speed
    drift: float = 0


def electrostatic_wave(k: float, *parts: Maxwellian, highest: float = 3) -> complex:
    """Solves 1 + sum of weight (1 + zeta Z(zeta)) / (k sigma)^2 = 0."""

    def permittivity(omega: Complex) -> Complex:
        total = np.ones_like(omega)
        for part in parts:
            zeta = (omega - k * part.drift) / (np.sqrt(2) * k * part.sigma)
            total += part.weight * (1 + zeta * plasma_z(zeta)) / (k * part.sigma) ** 2
        return total

    return dominant_root(permittivity, highest)


def transverse_wave(k: float, along: float, across: float, light_speed: float, cyclotron: float = 0) -> complex:
    """A wave slower than light, whose E lies across k; an applied field lies along k.

    `along` is the thermal speed along k, and `across` the root mean square speed along E, beams included.
    """

    def dispersion(omega: Complex) -> Complex:
        width = np.sqrt(2) * k * along
        zeta = (omega - cyclotron) / width
        z = plasma_z(zeta)
        plasma = omega / width * z + ((across / along) ** 2 - 1) * (1 + zeta * z)
        return np.asarray(omega**2 - (light_speed * k) ** 2 + plasma, dtype=complex)

    return dominant_root(dispersion, min(light_speed * k, cyclotron + 1))
