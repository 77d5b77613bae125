"""What a deck's theory is given, and what it gives back."""

from dataclasses import dataclass
from typing import Any

from ..messages import ToolError


@dataclass(frozen=True)
class Deck:
    """The numbers among a run's resolved options, so that theory follows a changed constant: `deck["k"]`."""

    options: dict[str, Any]

    def __getitem__(self, name: str) -> float:
        value = self.options.get(f"let_{name}", self.options.get(name, "none"))
        try:
            return float(value)
        except ValueError:
            raise ToolError(f"the theory needs '{name}' as a plain number, and the run has {value}") from None


@dataclass(frozen=True)
class Figure:
    """A number from a run that is not a fitted rate, beside its theory."""

    quantity: str
    taken_from: str
    measured: float
    theory: float
