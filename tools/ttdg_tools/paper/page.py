"""Refreshes the tables of a Markdown page, and keeps the figures that were not measured anew."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

from ..messages import tell
from ..tables import format_table, parse_table
from .exhibits import NAMES, NOT_RUN

MARKED_TABLE = re.compile(r"^(<!-- table: (\S+) -->\n+)((?:\|.*\n)+)", re.MULTILINE)


def cells_by_size(table: str) -> dict[int, dict[str, str]]:
    """Empty unless the table has a row for each size N."""
    header, rows = parse_table(table)
    return {int(row[0]): dict(zip(header, row)) for row in rows if header[0] == "N" and row[0].isdecimal()}


def merge(name: str, old: str, new: str, solvers: Collection[str]) -> str:
    """A cell is replaced if its solver was chosen and has been run."""
    before, after = cells_by_size(old), cells_by_size(new)
    if not after:  # the layout study, whose rows compare the paper's layouts with the fused one
        return new if {"paper", "fused"} <= set(solvers) and NOT_RUN not in new else old.rstrip("\n")
    others = {heading for solver, heading in NAMES.items() if solver not in solvers}
    header, _ = parse_table(new)
    rows, uncompared = [], False
    for size in sorted(before | after):
        row = dict.fromkeys(header, NOT_RUN) | after.get(size, {})
        for heading, cell in before.get(size, {}).items():
            if cell != NOT_RUN and (heading in others or row.get(heading) == NOT_RUN):
                row[heading] = cell
            elif heading in row:
                uncompared |= "(" in cell and "(" not in row[heading]
        rows.append([row[heading] for heading in header])
    if uncompared:
        tell(f"{name} has lost figures in brackets, which need the full grid's runs: add `full` to --solvers")
    return format_table(header, rows)


def measured_part(table: str) -> str:
    """Without the rows and the columns that have no run."""
    header, rows = parse_table(table)
    rows = [row for row in rows if set(row[1:]) != {NOT_RUN}]
    kept = [k for k in range(len(header)) if any(row[k] != NOT_RUN for row in rows)]
    return format_table([header[k] for k in kept], [[row[k] for k in kept] for row in rows])


def update_page(page: Path, tables: Mapping[str, str], solvers: Collection[str]) -> None:
    """Refreshes these solvers' columns in the table that follows each line `<!-- table: NAME -->`."""

    def refreshed(found: re.Match[str]) -> str:
        mark, name, old = found.groups()
        if name not in tables:
            return found[0]
        if not name.endswith("-time"):
            return f"{mark}{merge(name, old, tables[name], solvers)}\n"
        # Times compare only within one study, so a table of them is replaced whole, once it has a speed-up.
        return f"{mark}{measured_part(tables[name])}\n" if "x)" in tables[name] else found[0]

    page.write_text(MARKED_TABLE.sub(refreshed, page.read_text(encoding="utf-8")), encoding="utf-8")
    print(f"wrote {page}")
