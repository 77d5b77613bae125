"""Spectra of made-up waves, whose frequencies and rates are known, and of a real run."""

import csv

import h5py
import numpy as np
import pytest

from ttdg_tools.analysis.spectra import growth_rates, power, read_modes
from ttdg_tools.snapshots import snapshot_paths
from ttdg_tools.studies.launch import run_solver

LENGTHS = (4 * np.pi, 2 * np.pi, 2 * np.pi)


def write_waves(folder, shape, waves, count=100):
    """Snapshots of meshes alone, each after the first step of 0.11 past a multiple of 0.3."""
    lengths = np.array(LENGTHS[: len(shape)])
    phases = np.meshgrid(*(2 * np.pi * (np.arange(n) + 0.5) / n for n in shape), indexing="ij")
    for step in np.ceil(0.3 * np.arange(count) / 0.11).astype(int):
        t = 0.11 * step
        field = sum(
            a * np.exp(rate * t) * np.cos(np.tensordot(m, phases, 1) - omega * t) for a, m, omega, rate in waves
        )
        with h5py.File(folder / f"snapshot_{step:08}.h5", "w") as file:
            file.attrs.update(format="ttdg snapshot", format_version=1, time=t, step=step)
            file[f"data/{step}/meshes/E/x"] = field
            rho = file.create_dataset(f"data/{step}/meshes/rho", data=7 + field)
            grid = {"gridSpacing": lengths / shape, "gridGlobalOffset": 0 * lengths}
            rho.attrs.update(axisLabels=list("xyz"[: len(shape)]), **grid)
    return snapshot_paths(folder)


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    folder = tmp_path_factory.mktemp("line")
    write_waves(
        folder, (16,), [(2, [-3], 6.0, 0), (0.01, [1], 0, 0.1), (0.5, [2], 1.5, -0.05), (0.5, [-2], 1.5, -0.05)]
    )
    return folder


def test_a_travelling_wave_has_a_quarter_of_its_square_at_its_own_place_despite_uneven_times(line):
    spectrum = power(read_modes(snapshot_paths(line), "rho"))
    row, column = np.unravel_index(spectrum.values.argmax(), spectrum.values.shape)
    assert spectrum.wavenumbers[column] == pytest.approx(-1.5)
    assert spectrum.frequencies[row] == pytest.approx(6, abs=spectrum.frequencies[1] / 2)
    assert spectrum.values.max() == pytest.approx(1, rel=0.03)
    assert spectrum.values[np.abs(spectrum.frequencies - 6) > 2].max(axis=0)[column] < 1e-5
    assert spectrum.values[:, spectrum.wavenumbers == 0].max() < 1e-20  # the mean of 7 is left out


def test_a_gap_between_snapshots_gets_a_notice_and_adds_no_power(tool, tmp_path):
    for path in write_waves(tmp_path, (8,), [(2, [1], 3.0, 0)])[30:40]:
        path.unlink()
    (notice,) = tool("spectrum", tmp_path).errors
    assert "gap of 3.3" in notice
    assert 0.5 < power(read_modes(snapshot_paths(tmp_path), "Ex")).values.max() < 1


def test_travelling_standing_and_growing_modes_get_their_frequencies_and_rates(tool, line, tmp_path):
    assert tool("spectrum", line, "--table", tmp_path / "modes.csv")[::2] == (0, [])
    with (tmp_path / "modes.csv").open() as file:
        found = [[float(row[key]) for key in ("k", "frequency", "rate")] for row in csv.DictReader(file)]
    np.testing.assert_allclose(found, [[1.5, 6, 0], [1, 1.5, -0.05], [0.5, 0, 0.1]], atol=2e-3)
    assert (line / "spectrum.png").exists()


@pytest.mark.parametrize("shape", [(8, 6), (8, 6, 4)])
def test_several_axes_give_shells_of_k_or_the_modes_along_one(tmp_path, shape):
    oblique, along_y = (3, -2, 0)[: len(shape)], (0, 1, 0)[: len(shape)]
    paths = write_waves(tmp_path, shape, [(1, oblique, 3.0, 0.02), (0.1, along_y, 5.0, 0)], count=40)
    modes = read_modes(paths, "Ex")
    first, second = growth_rates(modes)
    assert (first.numbers, second.numbers) == (oblique, along_y)
    assert (first.wavenumber, first.frequency, first.fit.rate) == pytest.approx((2.5, 3, 0.02), abs=2e-3)
    spectrum = power(modes)
    assert spectrum.wavenumbers[spectrum.values.max(axis=0).argmax()] == pytest.approx(2.5)
    (only,) = growth_rates(read_modes(paths, "Ex", along="y"))
    assert (only.wavenumber, only.frequency) == pytest.approx((1, 5), abs=2e-3)


def test_a_plasma_seeded_with_cosines_rings_on_the_branch_of_light(tool, tmp_path):
    deck = ["-axes", "x,vx,vy", "-cells", "32,8,8", "-lower", "0,-0.1,-0.1", "-upper", "4*pi,0.1,0.1", "-t_end", 30]
    deck += ["-f0", "exp(-(vx^2 + vy^2)/8e-4) / (8e-4*pi)", "-Ey0", "1e-5*(cos(x/2) + cos(x) + cos(2*x))"]
    run_solver([*deck, "-snapshot_every", 0.5, "-solver", "full"], tmp_path)
    growths = growth_rates(read_modes(snapshot_paths(tmp_path), "Ey"))[:3]
    assert {growth.numbers for growth in growths} == {(1,), (2,), (4,)}
    for growth in growths:
        assert growth.frequency == pytest.approx(np.hypot(1, growth.wavenumber), rel=0.01)

    for number, path in enumerate(snapshot_paths(tmp_path)):
        if number % 7:
            path.unlink()
    (notice,) = tool("spectrum", tmp_path, "--show", "Ey").errors
    assert "false frequencies" in notice


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--window", 0, 1], "at least 8 snapshots"),
        (["--window", 5, 1], "no snapshot between"),
        (["--show", "Bz"], "it has E/x"),
        (["--along", "y"], "the run has x"),
        (["--k-max", 0.1], "--k-max is too small"),
        (["--omega-max", "nan"], "above zero"),
    ],
)
def test_a_spectrum_that_cannot_be_made_gets_one_line(refusal, line, words, message):
    assert message in refusal("spectrum", line, *words)
