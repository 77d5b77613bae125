"""An independent solution of nonlinear Landau damping: Vlasov-Poisson by Fourier shifts and Strang splitting.

It shares no method with the solver: no cells, no fluxes, and Poisson's equation in place of Ampere's law.
"""

from pathlib import Path

import numpy as np

from ..runs import Array, History


def nonlinear_landau(k: float, alpha: float, t_end: float, points_x: int = 128) -> History:
    """Ex_mode1 from f = Maxwellian(vx) (1 + alpha cos(k x))."""
    points_v, reach, dt = 1024, 8.0, 0.05
    dx, dv = 2 * np.pi / k / points_x, 2 * reach / points_v
    x, v = dx * np.arange(points_x), dv * np.arange(points_v) - reach
    wave_x, wave_v = 2 * np.pi * np.fft.rfftfreq(points_x, dx), 2 * np.pi * np.fft.rfftfreq(points_v, dv)
    half_drift = np.exp(-0.5j * dt * np.outer(wave_x, v))

    def drift(f: Array) -> Array:
        return np.fft.irfft(half_drift * np.fft.rfft(f, axis=0), axis=0)

    def field(f: Array) -> Array:
        density = np.fft.rfft(f.sum(axis=1) * dv)
        return np.fft.irfft(np.append(0, density[1:] / (1j * wave_x[1:])))

    def kick(f: Array) -> Array:
        return np.fft.irfft(np.exp(-1j * dt * np.outer(field(f), wave_v)) * np.fft.rfft(f))

    f = np.outer(1 + alpha * np.cos(k * x), np.exp(-(v**2) / 2) / np.sqrt(2 * np.pi))
    time = dt * np.arange(round(t_end / dt) + 1)
    mode = np.empty_like(time)
    for step in range(len(time)):
        mode[step] = abs(np.fft.rfft(field(f))[1]) / points_x
        f = drift(kick(drift(f)))
    return History(Path("the spectral solution"), {"time": time, "Ex_mode1": mode})
