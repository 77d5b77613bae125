"""The runs of a study. A study that is started again skips those that have finished and continues the others."""

import re
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..messages import ToolError, tell
from ..runs import History, read_history, read_status, read_summary
from .launch import run_solver


@dataclass
class Job:
    folder: Path
    deck: Path
    options: Sequence[object]
    keep_snapshots: bool = False

    @property
    def _record(self) -> Path:
        return self.folder.parent / f"{self.folder.name}.recipe"

    def _recipe(self) -> bytes:
        """The options and the deck without its comments: a run made from another recipe is stale."""
        if not self.deck.is_file():
            raise ToolError(f"the deck {self.deck} does not exist")
        deck = re.sub(rb"#[^\r\n]*", b"", self.deck.read_bytes()).split()
        return shlex.join(map(str, self.options)).encode(errors="replace") + b"\n" + b" ".join(deck) + b"\n"

    def _is_current(self) -> bool:
        return self._record.exists() and self._record.read_bytes() == self._recipe()

    @property
    def finished(self) -> bool:
        return self._is_current() and read_status(self.folder) == "finished"

    def run(self, processes: int, *extra: object) -> None:
        """`extra` options must not change the result. Only the history and the summary are kept."""
        if self.finished:
            return
        if not self._is_current():
            self._claim_folder()
        run_solver(["-options_file", self.deck, *self.options, *extra, "-restart"], self.folder, processes)
        (self.folder / "checkpoint.h5").unlink(missing_ok=True)
        if not self.keep_snapshots:
            shutil.rmtree(self.folder / "snapshots", ignore_errors=True)

    def _claim_folder(self) -> None:
        recipe = self._recipe()
        if self.folder.exists():
            if not self._record.exists():
                raise ToolError(f"{self.folder} exists and is not this study's: choose another folder with -o")
            tell(f"making {self.folder} anew, as its deck or options have changed")
            shutil.rmtree(self.folder)
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        self._record.write_bytes(recipe)

    @cached_property
    def history(self) -> History:
        return read_history(self.folder)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return read_summary(self.folder)

    @property
    def seconds(self) -> float:
        """The time loop's processor time, a process. Other work on the machine disturbs it less than wall time."""
        return float(self.summary["cpu_seconds"] / self.summary["processes"])
