"""The shape of the Python package."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

TOOLS = Path(__file__).resolve().parents[2] / "tools"


def test_no_modules_import_each_other():
    paths = {".".join(path.relative_to(TOOLS).with_suffix("").parts): path for path in TOOLS.glob("ttdg_tools/**/*.py")}
    uses = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                uses[name] |= {source, *(f"{source}.{alias.name}" for alias in node.names)} & set(paths)
    order = list(TopologicalSorter(uses).static_order())  # raises on a cycle
    assert order.index("ttdg_tools.runs") < order.index("ttdg_tools.cli")
