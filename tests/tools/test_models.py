"""Boltzmann electrons, magnetised inflow and the gallery against theory, and the published runs' decks."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import dawsn

from ttdg_tools.analysis.rates import fit_rate
from ttdg_tools.runs import read_history
from ttdg_tools.snapshots.series import snapshot_paths
from ttdg_tools.snapshots.snapshot import Snapshot
from ttdg_tools.studies import launch

MODELS, INPUTS = launch.ROOT / "tests/models", launch.ROOT / "inputs"
WAYS = [("-solver", "tt", "-integrator", "rk3"), ("-solver", "full", "-integrator", "rk3"), ("-integrator", "split")]


def run(deck, folder, *options):
    options = ["-options_file", deck, "-snapshot_every", 0, "-checkpoint_every", 0, *options]
    assert [text for text in launch.run_solver(options, folder)["warnings"] if "faster" not in text] == []
    return read_history(folder)


def last_snapshot(folder):
    return Snapshot(snapshot_paths(folder)[-1])


@pytest.mark.parametrize("way", WAYS)
def test_ion_sound_has_its_frequency_and_damping(tmp_path, way):
    fit = fit_rate(run(MODELS / "ion_sound.opts", tmp_path, *way), "Ex_mode1", start=20)
    print(way, fit)
    assert fit.frequency == pytest.approx(0.54803, rel=0.005)
    assert fit.rate == pytest.approx(-0.01622, rel=0.005)


def test_a_deep_sheath_passes_the_floating_potential_of_theory(tmp_path):
    """A wall would float where the electrons' flux, n sqrt(T / (2 pi m)), equals the ions'."""
    mass_ratio = 1836
    run(MODELS / "deep_sheath.opts", tmp_path)
    with last_snapshot(tmp_path) as snapshot:
        potential, flux = (np.split(snapshot.mesh(name).values, 2)[1] for name in ("potential", "flow/x"))
    excess = np.log(abs(flux)) - potential - math.log(mass_ratio / (2 * math.pi)) / 2
    drop = potential[0] - np.interp(0, excess, potential)

    # Emmert et al. (1980) at equal temperatures. The presheath ends where the potential has dropped by edge^2.
    edge = brentq(lambda s: 2 / math.sqrt(math.pi) * math.exp(-s * s) * dawsn(s) + math.erf(s) - 1, 0.1, 1)
    theory = math.log(math.sqrt(math.pi * mass_ratio) / (8 * dawsn(edge)))
    print("floating potential", drop, "theory", theory)
    assert drop == pytest.approx(theory, rel=0.02)


@pytest.mark.parametrize("way", WAYS)
def test_a_magnetised_flow_stays_for_ten_crossings(tmp_path, way):
    history = run(MODELS / "flow.opts", tmp_path, *way)
    for name in ("energy_Ey", "energy_Bz", "particles_e", "particles_i", "momentum_x_e", "momentum_x_i"):
        change = abs(history[name] / history[name][0] - 1).max()
        print(way, name, change)
        assert change < 1e-3


def test_a_perpendicular_shock_has_the_compression_of_rankine_and_hugoniot(tmp_path):
    run(INPUTS / "gallery/perp_shock.opts", tmp_path)
    with last_snapshot(tmp_path) as snapshot:
        field, density = snapshot.mesh("B/z"), snapshot.mesh("density_i").values
    (x,) = field.positions
    inflow, upstream_field, pressure, mass_density = 0.1, 0.2, 0.02, 17

    # In two dimensions of velocity the gas has gamma = 2, as the field has. The plasma behind the front is at rest.
    fast_speed = math.sqrt((upstream_field**2 + 2 * pressure) / mass_density)
    theory = brentq(lambda r: r - 3 / (1 + 2 * (fast_speed * (r - 1) / (inflow * r)) ** 2), 1.1, 3)
    front = x[density > (1 + theory) / 2].max()
    behind, ahead = x < front, x > 1.5 * front
    disturbance = abs(field.values[ahead] / upstream_field - 1).max()
    print("compression", density[behind].mean(), field.values[behind].mean() / upstream_field, theory, disturbance)
    assert ahead.mean() > 0.3 and disturbance < 0.01
    assert density[behind].mean() == pytest.approx(theory, rel=0.1)
    assert field.values[behind].mean() / upstream_field == pytest.approx(theory, rel=0.1)


def test_an_overdense_slab_reflects_a_laser(tmp_path):
    run(INPUTS / "gallery/laser_slab.opts", tmp_path)
    with last_snapshot(tmp_path) as snapshot:
        electric, magnetic = snapshot.mesh("E/y"), snapshot.mesh("B/z").values
    (x,) = electric.positions
    forward, backward = (electric.values + magnetic) / 2, (electric.values - magnetic) / 2
    before, behind = x < 2 * math.pi, x > 15
    incident = np.mean(forward[before] ** 2)
    reflected, passed = np.mean(backward[before] ** 2) / incident, np.mean(forward[behind] ** 2) / incident
    print("reflected", reflected, "passed", passed)
    assert incident == pytest.approx(0.4**2 / 2, rel=0.03)
    assert 0.8 < reflected < 1 and passed < 0.01


def test_emission_lowers_the_drop_of_a_sheath(tmp_path):
    """The wall floats when 1 - yield times the electrons' flux is the ions'."""
    drops = []
    for emission in (0, 0.6):
        run(INPUTS / "gallery/emitting_sheath.opts", tmp_path / str(emission), "-let_yield", emission)
        with last_snapshot(tmp_path / str(emission)) as snapshot:
            drops.append(30 * snapshot.mesh("E/x").values.mean())
    print("drops", drops)
    assert drops[0] - drops[1] == pytest.approx(-math.log(1 - 0.6), rel=0.1)


@pytest.mark.parametrize("deck", sorted(INPUTS.glob("production/*.opts")), ids=lambda deck: deck.stem)
def test_a_published_run_is_in_order(tmp_path, deck):
    assert "all is in order" in launch.call_solver(["-options_file", deck, "-dry_run", "-output_dir", tmp_path / "run"])
