"""One snapshot file: its time, its meshes and, if it holds them, its distributions."""

import re
from functools import cached_property
from pathlib import Path

import h5py

from ..messages import ToolError
from ..runs import read_summary
from .distribution import Distribution, read_axes, text
from .samples import Axis, Samples
from .temperature import temperature, temperature_names

FORMAT_VERSION = 1


def short_name(mesh: str) -> str:
    """Ey for E/y. Longer names keep their slash."""
    return mesh.replace("/", "") if mesh[1:2] == "/" else mesh


class Snapshot:
    """One file of a run's `snapshots` folder. Use it in a `with` block. Without f, `species` is empty."""

    def __init__(self, path: Path | str):
        self.path = Path(path)
        try:
            self._file = h5py.File(path, "r")
        except OSError:
            fault = "is half-written, damaged or not a snapshot" if self.path.exists() else "does not exist"
            raise ToolError(f"{path} {fault}") from None
        about = self._file.attrs
        if text(about.get("format")) != "ttdg snapshot":
            raise ToolError(f"{path} is half-written, or not a ttdg snapshot")
        if about["format_version"] > FORMAT_VERSION:
            raise ToolError(f"{path} has format {about['format_version']}, which needs a newer ttdg-tools")
        self.time, self.step = float(about["time"]), int(about["step"])
        try:
            self._meshes = self._file[f"data/{self.step}/meshes"]
            self._groups = [self._file[f"species/{k}"] for k in range(len(self._file.get("species", ())))]
            self.species = [Distribution(group) for group in self._groups if "f" in group or "core_0" in group]
        except KeyError:
            raise ToolError(f"{path} is half-written or damaged") from None

    def __enter__(self) -> "Snapshot":
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def distribution(self, name: str | None = None) -> Distribution:
        """Of the species with that name, or of the first."""
        if not self.species:
            raise ToolError(f"{self.path} holds fields and moments alone, and no f: choose a snapshot that has f")
        for f in self.species:
            if name in (None, f.name):
                return f
        known = ", ".join(f.name or "one without a name" for f in self.species)
        raise ToolError(f"{self.path} has no species '{name}'; it has {known}")

    @cached_property
    def mesh_names(self) -> list[str]:
        """Such as E/y, rho and flow_e/x. The rows of the pressure, which repeat its tensor, are left out."""
        names: list[str] = []
        self._meshes.visit(names.append)
        arrays = [name for name in names if isinstance(self._meshes[name], h5py.Dataset)]
        return [name for name in arrays if not re.fullmatch("pressure_.*/[xyz]", name)]

    @cached_property
    def walled_axes(self) -> list[str]:
        """The space axes that are not periodic. For a snapshot that does not tell, its run's summary does."""
        if "periodic" in self._file.attrs:
            return [axis.name for axis, periodic in zip(self.space, self._file.attrs["periodic"]) if not periodic]
        run = self.path.parent.parent
        options = read_summary(run).get("options", {}) if (run / "summary.json").exists() else {}
        ends = {key[-1] for key, value in options.items() if key[:-1].endswith("ends_") and "periodic" not in value}
        return [axis.name for axis in self.space if axis.name in ends]

    @property
    def temperature_names(self) -> list[str]:
        """Such as temperature and temperature_e/x: the meshes that follow from the stored ones."""
        return temperature_names(self.mesh_names)

    @cached_property
    def space(self) -> tuple[Axis, ...]:
        """Where no species describes the grid, each sample of a mesh counts as a cell."""
        if self._groups:
            return tuple(axis for name, axis in read_axes(self._groups[0]).items() if not name.startswith("v"))
        rho = self._meshes["rho"]
        grid = zip(rho.attrs["axisLabels"], rho.shape, rho.attrs["gridGlobalOffset"], rho.attrs["gridSpacing"])
        return tuple(Axis(text(name), n, float(lower), float(lower + n * width), 0) for name, n, lower, width in grid)

    def full_name(self, name: str) -> str:
        """Of a mesh or a temperature, whose slash may be left out: E/y for Ey."""
        names = [*self.mesh_names, *self.temperature_names]
        if name in names:
            return name
        for known in names:
            if name == known.replace("/", ""):
                return known
        raise ToolError(f"{self.path} has no mesh '{name}'; it has {', '.join(names)}")

    def mesh(self, name: str) -> Samples:
        """A field, a moment or a temperature, over the space axes."""
        name = self.full_name(name)
        if name in self.mesh_names:
            return Samples(self.space, self._meshes[name][()])
        masses = {text(group.attrs["name"]): float(group.attrs["mass"]) for group in self._groups}
        return Samples(self.space, temperature(name, {mesh: self._meshes[mesh] for mesh in self.mesh_names}, masses))
