"""The command `spectrum`: a field's power over wavenumber and frequency, and the growth rate of each mode."""

import argparse
import csv
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ..analysis.spectra import LONGEST_GAP, Growth, Modes, Power, growth_rates, power, read_modes
from ..arguments import Commands, new_command, positive_number
from ..messages import ToolError, tell
from ..runs import read_history, short_names
from ..snapshots import Snapshot, read_times, snapshot_paths
from ..tables import format_table
from .drawing import new_figure, plain, save
from .views import DECADES, field_names

PRINTED_MODES = 8
FAINTEST_FIELD = 1e-8  # of the strongest: a damped wave's last snapshot brings it nearer to round-off
POOR_FIT = 0.1  # the rms residual above which a mode is not one exponential
SHOWN_POWER = 1e-4  # the axes reach a little beyond all power above this part of the peak


def wavenumber_label(modes: Modes) -> str:
    return f"wavenumber along {modes.axes[0].name}" if len(modes.axes) == 1 else "wavenumber |k|"


def draw_power(axes: Axes, modes: Modes, spectrum: Power, k_max: float | None, omega_max: float | None) -> None:
    k, omega, peak = spectrum.wavenumbers, spectrum.frequencies, spectrum.values.max() or 1.0
    scale, half = LogNorm(peak * 10.0**-DECADES, peak), (k[1] - k[0]) / 2
    box = (k[0] - half, k[-1] + half, -omega[1] / 2, omega[-1] + omega[1] / 2)
    look = {"cmap": "inferno", "origin": "lower", "aspect": "auto", "interpolation": "nearest"}
    axes.figure.colorbar(axes.imshow(spectrum.values.clip(scale.vmin), norm=scale, extent=box, **look), ax=axes)

    rows, columns = np.nonzero(spectrum.values >= SHOWN_POWER * peak)
    k_max = k_max or 1.2 * np.abs(k[columns]).max(initial=0) + 3 * half
    omega_max = omega_max or 1.2 * omega[rows].max(initial=0) + omega[1]
    axes.set(xlim=(max(box[0], -k_max), min(box[1], k_max)), ylim=(0, min(box[3], omega_max)))
    axes.set(title=plain(f"Power of {modes.name}"), xlabel=wavenumber_label(modes), ylabel="frequency")
    axes.grid(False)


def draw_rates(axes: Axes, modes: Modes, growths: Sequence[Growth], k_max: float) -> None:
    for poor, label in ((False, "one exponential"), (True, f"residual above {POOR_FIT:.0%}")):
        shown = [g for g in growths if (g.fit.scatter > POOR_FIT) == poor and g.wavenumber <= k_max]
        if shown:
            k, rates = [growth.wavenumber for growth in shown], [growth.fit.rate for growth in shown]
            axes.plot(k, rates, "C0o", markersize=4, fillstyle="none" if poor else "full", label=label)
            if poor:
                axes.legend()
    axes.axhline(0, color="0.3", linewidth=0.8)
    axes.set(title=plain(f"Growth rate of each mode of {modes.name}"), xlabel=wavenumber_label(modes), xlim=(0, k_max))


def print_strongest(modes: Modes, growths: Sequence[Growth]) -> None:
    header = [f"mode along {','.join(axis.name for axis in modes.axes)}", "k", "amplitude", "frequency", "rate"]
    rows = [
        [",".join(map(str, g.numbers)), f"{g.wavenumber:.4g}", f"{g.amplitude:.3e}"]
        + [f"{g.frequency:.4f}", f"{g.fit.rate:.5f}", f"{g.fit.scatter:.1%}"]
        for g in growths[:PRINTED_MODES]
    ]
    print(f"{modes.name}, from {len(modes.time)} snapshots between t = {modes.time[0]:.4g} and {modes.time[-1]:.4g}:")
    print(format_table([*header, "rms residual"], rows) if rows else "no mode varies in space", end="\n\n")


def write_table(path: Path, axes: Sequence[str], growths: Mapping[str, Sequence[Growth]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["mesh", *(f"mode_{axis}" for axis in axes), "k", "amplitude", "frequency", "rate", "residual"])
        for name, found in growths.items():
            writer.writerows(
                [name, *g.numbers, g.wavenumber, g.amplitude, g.frequency, g.fit.rate, g.fit.scatter] for g in found
            )
    print(f"wrote {path}")


def note_sparse_snapshots(run: Path, modes: Modes) -> None:
    gaps, highest = np.diff(modes.time), modes.frequencies[-1]
    if gaps.max() > LONGEST_GAP * np.median(gaps):
        tell(f"there is a gap of {gaps.max():.3g} between snapshots, which smears the spectrum: choose a --window")
    if (run / "history.csv").exists() and "plasma_frequency" in (history := read_history(run)):
        plasma = history["plasma_frequency"].max()
        if plasma > highest:
            tell(
                f"the snapshots resolve frequencies up to {highest:.3g}, and the plasma frequency is {plasma:.3g}: "
                "faster waves appear at false frequencies; run with a smaller -snapshot_every"
            )


def draw_spectrum(arguments: argparse.Namespace) -> None:
    paths = snapshot_paths(arguments.run)
    if arguments.window:
        start, end = arguments.window
        paths = [path for path, time in zip(paths, read_times(paths)) if start <= time <= end]
        if not paths:
            raise ToolError(f"{arguments.run} has no snapshot between t = {start:g} and {end:g}")
    with Snapshot(paths[-1]) as last:
        names = arguments.show or field_names(last, FAINTEST_FIELD)
        for axis in last.walled_axes:
            tell(f"{axis} is not periodic: its modes are standing waves, numbered over the box and its mirror images")
    if not names:
        raise ToolError(f"the fields in {paths[-1]} are zero: name a moment with --show")

    figure, axes = new_figure(2 * len(names), short_names([arguments.run])[0], columns=2)
    growths = {}
    for name, left, right in zip(names, axes[::2], axes[1::2]):
        modes = read_modes(paths, name, arguments.along, arguments.k_max or math.inf)
        if len(modes.numbers) == 1:
            raise ToolError("no mode but k = 0 is left: the run needs more cells of space, or --k-max is too small")
        growths[modes.name] = growth_rates(modes)
        print_strongest(modes, growths[modes.name])
        draw_power(left, modes, power(modes), arguments.k_max, arguments.omega_max)
        draw_rates(right, modes, growths[modes.name], left.get_xlim()[1])
    note_sparse_snapshots(arguments.run, modes)
    save(figure, arguments.output or arguments.run / "spectrum.png")
    if arguments.table:
        write_table(arguments.table, [axis.name for axis in modes.axes], growths)


def add_command(commands: Commands) -> None:
    summary = "draw power over wavenumber and frequency, and each mode's growth rate"
    add = new_command(commands, "spectrum", draw_spectrum, summary).add_argument
    add("run", type=Path, metavar="RUN", help="an output folder")
    add("--show", nargs="+", action="extend", metavar="MESH", help="such as Ey or density (default: the fields)")
    add("--window", nargs=2, type=float, metavar=("FROM", "TO"), help="the times to use (default: all)")
    add("--along", metavar="AXIS", help="only the modes along this space axis (default: all, by |k|)")
    add("--k-max", type=positive_number, metavar="K", help="the largest wavenumber (default: as far as there is power)")
    add("--omega-max", type=positive_number, metavar="W", help="the largest frequency drawn (default: likewise)")
    add("--table", type=Path, metavar="FILE", help="write each mode's frequency and rate as CSV")
    add("-o", "--output", type=Path, help="default: RUN/spectrum.png")
