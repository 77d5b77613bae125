"""pip installs the Python tools from the sources in each form, and they work without the solver."""

import ast
import re
import shutil
import sys
from importlib.metadata import Distribution

import pytest
from test_install import ROOT, VERSION, call

PYTHON = sys.executable


@pytest.fixture(scope="module", params=["checkout", "archive", "git"])
def site(request, tmp_path_factory):
    """The dependencies and the build's backend are those of `make deps`, so no network is needed."""
    place, source = tmp_path_factory.mktemp(request.param), ROOT
    if request.param == "archive":
        call("make", "dist", f"BUILD={place}", cwd=ROOT)
        source = place / f"ttdg-{VERSION}.tar.gz"
    elif request.param == "git":
        if not (ROOT / ".git").exists():
            pytest.skip("these sources are not a git checkout")
        source = f"git+{ROOT.as_uri()}"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    call(PYTHON, "-m", "pip", "install", *offline, "--target", place / "site", source, cwd=place)
    return place / "site"


def test_it_draws_a_released_run_without_the_solver(site, tmp_path):
    shutil.copytree(ROOT / "tests/formats/1/tt", tmp_path / "run")
    words = [site / "bin/ttdg-tools", "snapshot", "run", "--show", "temperature", "-o", "picture.png"]
    call(PYTHON, *words, cwd=tmp_path, PYTHONPATH=str(site), PATH=str(tmp_path))
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_it_has_the_solvers_version_and_declares_all_that_it_imports(site):
    imported = set()
    for path in site.glob("ttdg_tools/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    package = Distribution.at(next(site.glob("*.dist-info")))
    declared = {re.match(r"\w+", line)[0] for line in package.requires}
    assert package.version == VERSION
    assert {"numpy", "xarray"} <= imported - sys.stdlib_module_names <= declared


@pytest.mark.parametrize("site", ["checkout"], indirect=True)
def test_it_takes_the_decks_of_the_solver_that_it_finds(site, tmp_path):
    for name in ("bin/ttdg", "share/ttdg/tools/ttdg-tools"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch(0o755)
    code = "from ttdg_tools.studies.launch import INPUTS; print(INPUTS)"
    found = call(PYTHON, "-c", code, cwd=tmp_path, PYTHONPATH=str(site), PATH=str(tmp_path / "bin"))
    assert found.strip() == str(tmp_path.resolve() / "share/ttdg/inputs")
