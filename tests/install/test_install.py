"""An installed ttdg works with its sources gone, whether they were the archive or a clone."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
HEADER = (ROOT / "include/ttdg.h").read_text()
VERSION = re.search(r'TTDG_VERSION "(.*)"', HEADER)[1]
SMALL = ["-cells", "4,8,8", "-t_end", "0.5"]
QUICK_BUILD = ["CFLAGS=-O0", "PORTABLE=1"]


def attempt(*words, cwd, **environment):
    """As a user would, with nothing from the make that runs the tests."""
    inherited = {name: value for name, value in os.environ.items() if not re.match("TTDG|MAKE|MFLAGS|BUILD$", name)}
    return subprocess.run(words, cwd=cwd, env=inherited | environment, capture_output=True, text=True, check=False)


def call(*words, cwd, **environment):
    done = attempt(*words, cwd=cwd, **environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def unpack_archive(place):
    call("make", "dist", f"BUILD={place}", cwd=ROOT)
    call("tar", "--extract", "--file", f"ttdg-{VERSION}.tar.gz", cwd=place)
    return with_site_settings(place / f"ttdg-{VERSION}")


def clone(place):
    if not (ROOT / ".git").exists():
        pytest.skip("these sources are not a git checkout")
    call("git", "clone", ROOT, "the clone é", cwd=place)
    return with_site_settings(place / "the clone é")


def with_site_settings(sources):
    if (ROOT / "config.mk").exists():
        shutil.copy(ROOT / "config.mk", sources)
    return sources


@pytest.fixture(scope="module", params=["archive", "clone"])
def prefix(request, tmp_path_factory):
    place = tmp_path_factory.mktemp(request.param)
    if request.param == "archive":
        sources, prefix = unpack_archive(place), place / "prefix"
        call("make", "--silent", "install", f"PREFIX={prefix}", *QUICK_BUILD, cwd=sources)
    else:
        sources, prefix = clone(place), place / "opt/ttdg"
        stage = place / "staged, l'été"
        call("make", "--silent", "install", f"DESTDIR={stage}", f"PREFIX={prefix}", *QUICK_BUILD, cwd=sources)
        assert not prefix.exists()
        (stage / prefix.parent.relative_to("/")).rename(prefix.parent)
    shutil.rmtree(sources)
    return prefix


def test_it_runs_and_plots_a_case(prefix, tmp_path):
    deck = prefix / "share/ttdg/inputs/landau.opts"
    call("mpirun", "-n", "2", prefix / "bin/ttdg", "-options_file", deck, *SMALL, cwd=tmp_path)
    call(prefix / "bin/ttdg-tools", "plot", "runs/landau", cwd=tmp_path)
    assert (tmp_path / "runs/landau/history.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_builds_against_it(prefix, tmp_path):
    search = f"{prefix}/lib/pkgconfig:{os.environ.get('PKG_CONFIG_PATH', '')}"
    assert call("pkg-config", "--modversion", "ttdg", cwd=tmp_path, PKG_CONFIG_PATH=search).strip() == VERSION
    flags = call("pkg-config", "--cflags", "--libs", "ttdg", cwd=tmp_path, PKG_CONFIG_PATH=search).split()
    call("cc", prefix / "share/ttdg/docs/example.c", *flags, "-o", "example", cwd=tmp_path)
    call("mpirun", "-n", "2", "./example", cwd=tmp_path)
    # It ends when the wave's energy, which falls as exp(-2 * 0.1534 t), is down to a thousandth.
    assert 20 < json.loads((tmp_path / "runs/example/summary.json").read_text())["time"] < 30


def test_the_library_exports_its_header_and_nothing_else(prefix):
    symbols = call("nm", "--dynamic", "--defined-only", "lib/libttdg.so", cwd=prefix)
    assert {line.split()[-1] for line in symbols.splitlines()} == set(re.findall(r"\b(ttdg_\w+)\(", HEADER))


def test_it_holds_every_deck_and_job_script(prefix):
    for folder in "inputs", "jobscripts":
        assert sorted(os.listdir(prefix / "share/ttdg" / folder)) == sorted(os.listdir(ROOT / folder))


def test_a_missing_library_is_named(tmp_path):
    done = attempt("make", f"BUILD={tmp_path}", "PACKAGES=no-such-library", cwd=ROOT)
    assert done.returncode != 0
    assert "Not found: no-such-library" in done.stderr
    assert "make deps" in done.stderr


def test_an_object_is_rebuilt_when_its_flags_change_and_only_then(tmp_path):
    def compiles(*settings):
        return "CC" in call("make", f"BUILD={tmp_path}", "V=0", f"{tmp_path}/src/base/team.o", *settings, cwd=ROOT)

    assert [compiles("CFLAGS=-O0"), compiles("CFLAGS=-O0"), compiles("CFLAGS=-O1")] == [True, False, True]
