"""The runs of a scaling study: what each measured, and how its grid is split and grows."""

import math
from dataclasses import dataclass
from pathlib import Path

from ..messages import ToolError
from ..runs import read_history, read_summary
from .pieces import Grid, Piece

COUNTS = ("collectives", "collective_bytes", "messages", "message_bytes")
OUTSIDE_THE_STEP = {"Start", "Diagnose", "Compare", "History", "Snapshot", "Checkpoint"}


@dataclass(frozen=True)
class Study:
    folder: Path
    processes: list[int]  # ascending
    weak: bool
    cores: int

    def run_folder(self, processes: int) -> Path:
        return self.folder / f"n{processes}"


@dataclass(frozen=True)
class Run:
    """Times and counts are those of one step, on the process that has the most."""

    folder: Path
    processes: int
    oversubscribed: bool
    seconds: float
    phases: dict[str, float]
    counts: dict[str, float]
    options: dict[str, str]
    compute: float | None = None  # processor seconds outside MPI, which hold even for an oversubscribed run

    @property
    def stages(self) -> int:
        return 3 if self.options.get("integrator") == "rk3" else 2


def read_run(study: Study, processes: int) -> Run:
    folder = study.run_folder(processes)
    summary = read_summary(folder)
    if summary["status"] != "finished" or not summary["profile"]["steps"]:
        raise ToolError(f"the run in {folder} took no step, or did not finish")
    if summary["options"]["solver"] not in ("tt", "full"):
        raise ToolError("study one solver at a time: end the command with `-- -solver tt` or `-- -solver full`")
    profile = summary["profile"]
    seconds = profile["step_seconds"] / profile["steps"]
    phases = {
        name: total / profile["steps"]
        for name, total in profile["phase_seconds"].items()
        if name not in OUTSIDE_THE_STEP
    }
    phases["Other"] = max(0.0, seconds - sum(phases.values()))
    counts = {name: profile[f"{name}_per_step"] for name in COUNTS}
    compute = profile["compute_seconds"] / profile["steps"] if profile.get("compute_seconds") else None
    return Run(folder, processes, processes > study.cores, seconds, phases, counts, summary["options"], compute)


def grown_options(base: Run, factor: int) -> list[str]:
    """Multiplies the cells of every piece by `factor`, and shortens the run to keep about as many steps.

    The full grid is one piece, and grows along space. Each velocity core of a train is a piece too.
    """
    axes = base.options["axes"].split(",")
    grows = [axis == axes[0] or (axis[0] == "v" and base.options["solver"] == "tt") for axis in axes]
    options = []
    for name, value in base.options.items():
        if name in ("cells", *(f"{species}_cells" for species in species_names(base))):
            cells = [int(number) * (factor if grow else 1) for number, grow in zip(value.split(","), grows)]
            options += [f"-{name}", ",".join(map(str, cells))]
        elif name in ("t_end", "dt"):
            options += [f"-{name}", f"({value})/{factor}"]
    return options


def species_names(run: Run) -> list[str]:
    return run.options.get("species", "").split(",")


def pieces(run: Run) -> list[Piece | Grid]:
    return [piece for species in species_names(run) for piece in species_pieces(run, species)]


def species_pieces(run: Run, species: str) -> list[Piece | Grid]:
    def option(name: str) -> str:
        return run.options.get(f"{species}_{name}") or run.options[name]

    nodes = int(run.options["degree"]) + 1
    cells = dict(zip(run.options["axes"].split(","), map(int, option("cells").split(","))))
    space = [axis for axis in cells if axis[0] != "v"]
    velocity = [axis for axis in cells if axis[0] == "v"]
    shape = tuple(cells[axis] for axis in space)
    if run.options["solver"] == "full":
        return [
            Grid(
                shape,
                tuple(cells[axis] for axis in velocity),
                tuple(velocity.index(f"v{axis}") for axis in space),
                nodes,
            )
        ]

    directions = list(dict.fromkeys("space" if axis in space else axis for axis in option("tt_order").split(",")))
    ranks = [1.0] * (len(directions) + 1)
    fused = option("tt_layout") == "fused"
    if fused:  # in the other layouts, all cores weigh alike
        history = read_history(run.folder)
        suffix = f"_{species}" if species else ""
        ranks[1:-1] = (float(history[f"rank_{bond}{suffix}"].mean()) for bond in range(1, len(directions)))
    return [
        Piece(math.prod(shape), left * right * nodes ** len(space), nodes, shape)
        if direction == "space"
        else Piece(cells[direction], left * right * nodes, nodes, by_points=fused)
        for direction, left, right in zip(directions, ranks, ranks[1:])
    ]
