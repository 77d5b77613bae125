"""What Boltzmann electrons save over kinetic ones."""

from collections.abc import Iterator

from harness import MODELS, Bench, Case, Figure, duration

from ttdg_tools.tables import percent

MASS = 1836
IONS = Case(MODELS / "ion_sound.opts", (32, 64), 6, options=("-degree", 1, "-density", "1 + 0.01*cos(k*x)"))
# The same ions, whose units make the electrons light and fast. Those start as Boltzmann's law has them.
BOTH = IONS.plus(
    *("-boltzmann_temperature", "none", "-species", "i,e", "-let_ve", f"sqrt({MASS})"),
    *("-e_charge", -1, "-e_mass", "1/ve^2", "-e_lower", "0,-6*ve", "-e_upper", "2*pi/k,6*ve"),
    *("-e_f0", "exp(-vx^2/(2*ve^2))", "-e_density", "1 + 0.01/(1 + k^2)*cos(k*x)"),
)


def boltzmann(bench: Bench) -> Iterator[Figure]:
    """Half a period of ion sound at the mass ratio 1836: kinetic electrons over Boltzmann's, on the full grid."""
    for integrator in "scheme1", "split":
        way = ("-solver", "full", "-integrator", integrator, "-history_every", 2)
        (fluid, ours), (kinetic, theirs) = (bench.history(case.plus(*way)) for case in (IONS, BOTH))
        gap = abs(ours["Ex_mode1"][-1] - theirs["Ex_mode1"][-1]) / theirs["Ex_mode1"].max()
        detail = f"{duration(kinetic['step_seconds'])} over {duration(fluid['step_seconds'])}; {percent(gap)} apart"
        ratio = kinetic["step_seconds"] / fluid["step_seconds"]
        yield Figure(f"ion sound, {integrator}: kinetic electrons over Boltzmann's", ratio, detail, least=20)


BENCHMARKS = (boltzmann,)
