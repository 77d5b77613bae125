"""Tables that read well in a terminal and paste into Markdown."""

from collections.abc import Iterable, Sequence


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)


def parse_table(table: str) -> tuple[list[str], list[list[str]]]:
    """The header and the rows of a Markdown table."""
    header, *rest = ([cell.strip() for cell in line.strip().strip("|").split("|")] for line in table.splitlines())
    return header, rest[1:]


def figures(value: float) -> str:
    """Three significant figures, without an exponent for large numbers: 0.0123, 4.56, 15,600."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:#.3g}"


def percent(share: float) -> str:
    """Two significant figures: 0.012%, 4.5%, 130%."""
    return f"{float(f'{100 * share:.2g}'):g}%"
