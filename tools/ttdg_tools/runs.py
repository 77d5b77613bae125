"""Reads what a run leaves in its output folder: the CSV files and summary.json."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .messages import ToolError, tell

Array = NDArray[np.float64]


@dataclass(frozen=True)
class History:
    """The columns of a history, by name: `history["time"]`."""

    path: Path
    columns: dict[str, Array]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Array:
        if name not in self.columns:
            known = get_close_matches(name, self.columns) or self.columns
            raise ToolError(f"{self.path} has no column '{name}'; it has {', '.join(known)}")
        return self.columns[name]

    def matching(self, pattern: str) -> list[str]:
        return [name for name in self.columns if re.fullmatch(pattern, name)]


@dataclass(frozen=True)
class Run:
    label: str
    history: History
    ranks: History | None = None  # with -solver both: the ranks that the full grid needs


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except FileNotFoundError:
        raise ToolError(f"{path} does not exist: name the output folder of a run that has started") from None


def read_history(path: Path | str) -> History:
    """Reads an output folder's history, or a CSV file. A torn last row is left out, with a notice."""
    path = Path(path)
    if path.is_dir():
        path /= "history.csv"
    *lines, torn = read_text(path).split("\n")
    if len(lines) < 2:
        raise ToolError(f"{path} has no complete row: it is empty or half-written")
    names = [name.strip('" ') for name in lines[0].split(",")]
    if "time" not in names:
        raise ToolError(f"{path} is not a history: its first line names no column 'time'")

    rows = np.empty((len(lines) - 1, len(names)))
    for index, line in enumerate(lines[1:]):
        try:
            rows[index] = np.array(line.split(","), dtype=float).reshape(len(names))
        except ValueError:
            raise ToolError(
                f"{path} is half-written or damaged: line {index + 2} is not {len(names)} numbers"
            ) from None
    if torn:
        tell(f"{path} ends in a half-written row; using the {len(rows)} before it")
    return History(path, dict(zip(names, rows.T)))


def short_names(paths: Sequence[Path]) -> list[str]:
    """The paths without the folders that they all share."""
    whole = [os.path.abspath(path) for path in paths]
    shared = os.path.commonpath([os.path.dirname(path) for path in whole])
    return [os.path.relpath(path, shared) for path in whole]


def read_runs(paths: Sequence[Path], labels: Sequence[str] | None = None) -> list[Run]:
    """The folder of a run with -solver both gives two: the train, then the full grid."""
    if labels and len(labels) != len(paths):
        raise ToolError(f"{len(paths)} runs need as many labels, not {len(labels)}")
    runs = []
    for path, label in zip(paths, labels or short_names(paths)):
        full, ranks = path / "history_full.csv", path / "ranks.csv"
        if full.exists():
            has_ranks = ranks.exists() and read_text(ranks).count("\n") > 1
            runs.append(Run(f"{label}, train", read_history(path), read_history(ranks) if has_ranks else None))
            runs.append(Run(f"{label}, full grid", read_history(full)))
        else:
            runs.append(Run(label, read_history(path)))
    return runs


def read_summary(folder: Path | str) -> dict[str, Any]:
    path = Path(folder) / "summary.json"
    try:
        summary = json.loads(read_text(path))
    except ValueError:
        summary = None
    if not isinstance(summary, dict) or "status" not in summary:
        raise ToolError(f"{path} is half-written or damaged")
    return summary


def read_status(folder: Path) -> str | None:
    """None while a run is going, and after it was killed."""
    try:
        return str(read_summary(folder)["status"])
    except ToolError:
        return None
