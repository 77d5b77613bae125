"""The two branches of waves in a Maxwellian plasma, beside the ridges of a run's spectrum."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..analysis.spectra import peak_frequency, power, read_modes
from ..snapshots import snapshot_paths
from .comparison import Deck, Figure
from .linear_waves import Maxwellian, electrostatic_wave, plasma_z


def light_frequency(k: float, sigma: float, light_speed: float) -> float:
    """Solves omega^2 = c^2 k^2 - zeta Z(zeta), with zeta = omega / (sqrt(2) k sigma), by iteration."""
    omega = math.hypot(1, light_speed * k)
    for _ in range(10):
        zeta = omega / (math.sqrt(2) * k * sigma)
        omega = math.sqrt((light_speed * k) ** 2 - zeta * plasma_z(np.array([zeta], dtype=complex))[0].real)
    return omega


def thermal_waves(deck: Deck, folder: Path) -> Iterator[Figure]:
    """Where the Langmuir ridge in Ex, and the ridge of light in Ey, are farthest from their branches.

    Every seeded mode counts, in both directions along x.
    """
    modes, sigma, light_speed = deck["modes"], deck["sigma"], deck["light_speed"]
    for mesh in "Ex", "Ey":
        spectrum = power(read_modes(snapshot_paths(folder), mesh))
        numbers = np.rint(spectrum.wavenumbers / np.diff(spectrum.wavenumbers)[0])
        found = []
        for column in np.flatnonzero((numbers != 0) & (abs(numbers) <= modes)):
            k = abs(float(spectrum.wavenumbers[column]))
            if mesh == "Ex":
                theory = electrostatic_wave(k, Maxwellian(sigma=sigma)).real
            else:
                theory = light_frequency(k, sigma, light_speed)
            measured = peak_frequency(spectrum.frequencies, spectrum.values[:, column])
            found.append(Figure("frequency", f"{mesh}, worst at k = {k:.3g}", measured, theory))
        yield max(found, key=lambda ridge: abs(ridge.measured / ridge.theory - 1))
