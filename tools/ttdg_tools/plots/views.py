"""What to show of a snapshot, one view a panel, and how a view is drawn."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from ..messages import ToolError
from ..runs import Array
from ..snapshots import Samples, Snapshot, short_name
from .drawing import plain

AXES = ("x", "y", "z", "vx", "vy", "vz")
PIXELS = 256  # f is sampled at least this finely, from its own polynomials
DECADES = 6  # of a logarithmic scale


@dataclass(frozen=True)
class View:
    title: str
    sample: Callable[[Snapshot], Samples]
    of_f: bool = False


def places(at: Mapping[str, float]) -> str:
    return " at " + ", ".join(f"{name} = {position:.3g}" for name, position in at.items()) if at else ""


def distribution_view(species: str, keep: Sequence[str], at: Mapping[str, float], perturbation: bool) -> View:
    if not 1 <= len(keep) <= 2:
        raise ToolError(f"cannot draw f over {','.join(keep)}: name one or two axes")
    at = {name: position for name, position in at.items() if name not in keep}
    space = tuple(place for place, name in enumerate(keep) if not name.startswith("v")) if perturbation else ()

    def sample(snapshot: Snapshot) -> Samples:
        f = snapshot.distribution(species).reduce(keep, at, PIXELS)
        return Samples(f.axes, f.values - f.values.mean(axis=space, keepdims=True)) if space else f

    name = f"f{'_' if species else ''}{species}({', '.join(keep)})"
    return View(name + places(at) + (", less its mean in space" if space else ""), sample, of_f=not space)


def mesh_view(example: Snapshot, name: str, at: Mapping[str, float]) -> View:
    """Cuts at the nearest sample. Three dimensions are cut across the one along which the mesh varies least."""
    mesh = example.mesh(name)
    cuts = {}
    for place, axis in enumerate(mesh.axes):
        if axis.name in at:
            axis.check(at[axis.name])
            cuts[place] = int(np.abs(mesh.positions[place] - at[axis.name]).argmin())
    if len(cuts) == len(mesh.axes):
        cuts = {}
    if len(mesh.axes) - len(cuts) == 3:
        flattest = min((2, 1, 0), key=lambda place: float(f"{np.nan_to_num(mesh.values).std(axis=place).mean():.3g}"))
        cuts[flattest] = mesh.values.shape[flattest] // 2
    axes = tuple(axis for place, axis in enumerate(mesh.axes) if place not in cuts)
    cut = tuple(cuts.get(place, slice(None)) for place in range(len(mesh.axes)))
    where = {mesh.axes[place].name: mesh.positions[place][index] for place, index in cuts.items()}
    return View(short_name(name) + places(where), lambda snapshot: Samples(axes, snapshot.mesh(name).values[cut]))


def field_names(snapshot: Snapshot, faintest: float = 1e-10) -> list[str]:
    """The components of E and B above that part of the strongest; the others are taken for round-off."""
    peaks = {name: np.abs(snapshot.mesh(name).values).max() for name in snapshot.mesh_names if name[:2] in ("E/", "B/")}
    return sorted(
        (name for name in peaks if peaks[name] > faintest * max(peaks.values())), key=lambda n: (n[0] != "E", n)
    )


def standard_names(snapshot: Snapshot) -> list[str]:
    """Phase-space planes and a velocity plane if there is an f, then the fields and the charge density."""
    planes = []
    if snapshot.species:
        f = snapshot.distribution()
        planes = [f"{axis},v{axis}" for axis in f.space] + [",".join(f.velocity[:2])]
    return [*planes, *field_names(snapshot), "rho"]


def shows_distribution(name: str) -> bool:
    """A view's name is axes of f, such as y,vy, or else a mesh, such as E/y or Ey."""
    return "," in name or name in AXES


def mesh_names(example: Snapshot, name: str, species: Sequence[str]) -> list[str]:
    """A moment that names no species, such as temperature, stands for that of each."""
    quantity, slash, component = name.partition("/")
    known = [*example.mesh_names, *example.temperature_names]
    species = species or [mesh.removeprefix("density_") for mesh in known if mesh.startswith("density_")]
    of_each = [f"{quantity}_{one}{slash}{component}" for one in species]
    return of_each if set(of_each) & set(known) else [example.full_name(name)]


def choose_views(
    example: Snapshot, names: Sequence[str], species: Sequence[str], at: Mapping[str, float], perturbation: bool
) -> list[View]:
    axes = list(example.distribution().axes) if example.species else [axis.name for axis in example.space]
    if unknown := set(at) - set(axes):
        raise ToolError(f"{example.path} has no axis '{unknown.pop()}'; it has {', '.join(axes)}")
    if example.species:
        species = [example.distribution(name).name for name in species] or [f.name for f in example.species]
    views = []
    for name in names or standard_names(example):
        if shows_distribution(name):
            example.distribution()  # refuses a snapshot without f
            views += [distribution_view(one, name.split(","), at, perturbation) for one in species]
        else:
            views += [mesh_view(example, mesh, at) for mesh in mesh_names(example, name, species)]
    return views


def value_range(frames: Sequence[Samples], logarithmic: bool) -> tuple[float, float]:
    finite = [frame.values[np.isfinite(frame.values)] for frame in frames]
    low = float(min(values.min(initial=np.inf) for values in finite))
    high = float(max(values.max(initial=-np.inf) for values in finite))
    if logarithmic:
        return (high * 10.0**-DECADES, high) if high > 0 else (10.0**-DECADES, 1)
    if not low <= high:
        return -1, 1
    margin = 1e-12 * max(abs(low), abs(high)) or 1.0
    return (low, high) if high - low > margin else (low - margin, high + margin)


def draw_view(
    axes: Axes, view: View, frames: Sequence[Samples], logarithmic: bool, colour_bar: bool = True
) -> Callable[[Array], object]:
    """Draws the first frame on a scale that fits them all. Returns a function that shows other values."""
    first, logarithmic = frames[0], logarithmic and view.of_f
    low, high = value_range(frames, logarithmic)
    box = [bound for axis in first.axes for bound in (axis.lower, axis.upper)]
    axes.set(title=plain(view.title), xlabel=first.axes[0].label)
    if len(first.axes) == 1:
        (line,) = axes.plot(first.positions[0], first.values)
        limits = (low, 2 * high) if logarithmic else (low - 0.05 * (high - low), high + 0.05 * (high - low))
        axes.set(xlim=box, yscale="log" if logarithmic else "linear", ylim=limits)
        return line.set_ydata

    signed = not view.of_f and low < 0 < high and min(-low, high) > 0.05 * max(-low, high)
    if signed:
        low, high = -max(-low, high), max(-low, high)
    image = axes.imshow(
        first.values.T.clip(low),
        norm=(LogNorm if logarithmic else Normalize)(low, high),
        cmap="RdBu_r" if signed else "inferno",
        origin="lower",
        extent=box,
        aspect="auto",
        interpolation="bilinear",
    )
    axes.set_ylabel(first.axes[1].label)
    axes.grid(False)
    if colour_bar:
        axes.figure.colorbar(image, ax=axes)
    return lambda values: image.set_data(values.T.clip(low))
