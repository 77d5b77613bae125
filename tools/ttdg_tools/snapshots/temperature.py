"""Temperatures, in units of energy, from the moments in a snapshot.

Along one velocity axis the temperature is pressure/xx over the density n. The scalar temperature is the mean over
the d velocity axes. A snapshot without the pressure still gives that mean, since the trace of the pressure is

    2 energy_kinetic - m |flow|^2 / n
"""

from collections.abc import Collection, Mapping

import h5py
import numpy as np

from ..messages import ToolError
from ..runs import Array

VACUUM = 1e-8  # below this part of the largest density, a temperature is a ratio of errors


def temperature_names(meshes: Collection[str]) -> list[str]:
    names = []
    for suffix in (mesh.removeprefix("density") for mesh in meshes if mesh.startswith("density")):
        names.append(f"temperature{suffix}")
        names += [f"temperature{suffix}/{a}" for a in "xyz" if f"pressure{suffix}/{a}{a}" in meshes]
    return names


def temperature(name: str, meshes: Mapping[str, h5py.Dataset], masses: Mapping[str, float]) -> Array:
    """`name` is one of `temperature_names`. The result is NaN in a vacuum."""
    suffix, _, component = name.removeprefix("temperature").partition("/")
    density = meshes[f"density{suffix}"][()]
    density = np.where(density > VACUUM * np.abs(density).max(), density, np.nan)
    axes = [component] if component else [a for a in "xyz" if f"flow{suffix}/{a}" in meshes]
    if f"pressure{suffix}/{axes[0] * 2}" in meshes:
        trace = sum(meshes[f"pressure{suffix}/{a}{a}"][()] for a in axes)
    elif (mass := masses.get(suffix[1:])) is not None:
        flow_squared = sum(meshes[f"flow{suffix}/{a}"][()] ** 2 for a in axes)
        trace = 2 * meshes[f"energy_kinetic{suffix}"][()] - mass * flow_squared / density
    else:
        raise ToolError(f"cannot find {name}: the snapshot holds neither the pressure nor the species' mass")
    return np.asarray(trace / (len(axes) * density))
