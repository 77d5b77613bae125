"""The shape of the sources: layers and files depend one way, and a type's name means one thing."""

import graphlib
import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {path.relative_to(ROOT / "src"): path.read_text() for path in (ROOT / "src").rglob("*.[ch]")}


def includes(text):
    return [Path(name) for name in re.findall(r'^#include "(.*/.*)"', text, re.MULTILINE)]


def test_each_folder_uses_only_those_above_it_in_the_manual():
    table = (ROOT / "docs/development.md").read_text().split("## Layers")[1].split("##")[0]
    layers = re.findall(r"^\| `([\w/]+)` \|", table, re.MULTILINE)
    assert set(layers) == {str(path.parent) for path in SOURCES} - {"."}
    for path, text in SOURCES.items():
        for used in includes(text):
            assert layers.index(str(used.parent)) <= layers.index(str(path.parent)), f"{path} uses {used}"


def test_no_files_use_each_other():
    uses = {}
    for path, text in SOURCES.items():
        unit = path.with_suffix("")
        uses.setdefault(unit, set()).update({used.with_suffix("") for used in includes(text)} - {unit})
    assert len(list(graphlib.TopologicalSorter(uses).static_order())) == len(uses)  # a cycle raises an error


def test_no_type_name_is_defined_twice():
    definition = re.compile(r"^(?:}|typedef (?:enum|struct|union) {.*}|typedef struct \w+) (\w+);", re.MULTILINE)
    names = Counter(name for text in SOURCES.values() for name in definition.findall(text))
    assert len(names) > 50
    assert [name for name, count in names.items() if count > 1] == []
