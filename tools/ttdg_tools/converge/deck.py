"""What a study knows of its deck before it runs anything: the answer of a dry run."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..messages import ToolError
from ..studies.launch import call_solver


@dataclass(frozen=True)
class Axis:
    """An axis of space, or of one species' velocity."""

    name: str
    species: str | None  # None for space, and "" for the unnamed species
    cells: int

    def __str__(self) -> str:
        return f"{self.name} of {self.species}" if self.species else self.name


@dataclass(frozen=True)
class StudiedDeck:
    path: Path
    given: Sequence[str]  # the options after it
    options: dict[str, str]  # as the solver resolves them
    axes: tuple[Axis, ...]
    degree: int
    t_end: float
    cost: str  # of one run, in the solver's words

    @property
    def species(self) -> list[str]:
        return list(dict.fromkeys(axis.species for axis in self.axes if axis.species is not None))

    @property
    def has_rows(self) -> bool:
        """Whether its history has enough of them to judge a run by. A formula is taken on trust."""
        try:
            return 0 < float(self.options["history_every"]) <= self.t_end / 20
        except ValueError:
            return True

    def axes_of(self, species: str) -> list[int]:
        """Space, and then its velocity."""
        return [index for index, axis in enumerate(self.axes) if axis.species in (None, species)]

    def option_of(self, species: str, name: str) -> str:
        return self.options.get(f"{species}_{name}".lower(), self.options.get(name, ""))


def entries(text: str) -> list[str]:
    """Cuts a list at the commas outside brackets."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter == "(") - (letter == ")")
        if letter == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts]


def times(formula: str, factor: float) -> str:
    """A deck's number may be a formula of its constants, and then stays one."""
    try:
        return f"{float(formula) * factor:.6g}" if factor != 1 else formula
    except ValueError:
        return f"{factor:.6g}*({formula})" if factor != 1 else formula


def read_deck(path: Path, given: Sequence[str], folder: Path, processes: int) -> StudiedDeck:
    words = ["-options_file", path, *given, "-output_dir", folder / "dry-run", "-dry_run", "-options_view"]
    printed = call_solver(words, processes)
    options = {name.lower(): value for name, value in re.findall(r"^-(\w+) (.*)$", printed, re.MULTILINE)}
    grids = re.findall(r"^  grid +(?:(\w+): )?([\d x]+) cells of degree (\d) in (\S+)$", printed, re.MULTILINE)
    step = re.search(r"^  step .* steps to t = (\S+)$", printed, re.MULTILINE)
    if not (options and grids and step):
        raise ToolError("the solver's dry run does not tell its options: it must be of the same release as ttdg-tools")
    axes: list[Axis] = []
    for species, cells, _, names in grids:
        for name, count in zip(names.split(","), cells.split(" x ")):
            axis = Axis(name, species if name.startswith("v") else None, int(count))
            axes += [axis] if axis not in axes else []
    cost = re.search(r"^  cost +(.*)$", printed, re.MULTILINE)
    return StudiedDeck(
        path, given, options, tuple(axes), int(grids[0][2]), float(step[1]), cost[1] if cost else "unknown"
    )
