import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tools"))
os.environ.setdefault("OMPI_MCA_ess_singleton_isolated", "1")  # a quicker start without mpirun


class Outcome(NamedTuple):
    code: int
    out: str
    errors: list[str]  # the lines on standard error


@pytest.fixture
def tool(capsys):
    """Calls ttdg-tools within this process, so that a traceback fails the test."""
    from ttdg_tools.cli import main

    def call(*words):
        code = main([str(word) for word in words])
        out, errors = capsys.readouterr()
        return Outcome(code, out, errors.splitlines())

    return call


@pytest.fixture
def refusal(tool):
    """Calls ttdg-tools, expects exit code 2 and one line, and returns that line."""

    def call(*words):
        outcome = tool(*words)
        assert outcome.code == 2
        (line,) = outcome.errors
        return line

    return call


@pytest.fixture(scope="session")
def reference():
    return ROOT / "tests/reference"


@pytest.fixture
def drawn(monkeypatch):
    """The figures that get saved, in order."""
    from matplotlib.figure import Figure

    figures, savefig = [], Figure.savefig

    def record(figure, *arguments, **options):
        figures.append(figure)
        savefig(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", record)
    return figures
