"""How the Makefile chooses its libraries, with mocks of a cluster's modules and of other systems."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def output(*words):
    return subprocess.run(words, capture_output=True, text=True, check=False).stdout.strip()


@pytest.fixture(autouse=True)
def debian_only():
    if (ROOT / "config.mk").exists() or not output("pkg-config", "--modversion", "hdf5-openmpi"):
        pytest.skip("the mocks are made to stand beside Debian's packages")


def make(place, *words, **environment):
    ours = "TTDG|MAKE|MFLAGS|BUILD$|MPIRUN|MPICC|WITH_PETSC"
    inherited = {name: value for name, value in os.environ.items() if not re.match(ours, name)}
    command = ["make", f"BUILD={place}/build", "CFLAGS=-O0", *words]
    return subprocess.run(command, cwd=ROOT, env=inherited | environment, capture_output=True, text=True, check=False)


def shared_library(module, name, *needs):
    link = ["cc", "-shared", "-x", "c", os.devnull, f"-L{module}/lib", f"-Wl,--no-as-needed,-rpath,{module}/lib"]
    subprocess.run([*link, *needs, "-o", f"{module}/lib/lib{name}.so"], check=True)


def load_mpich(module, *packages):
    """The environment with a module loaded that has an MPICH, and these packages built on it."""
    for folder in "bin", "include", "lib/pkgconfig":
        (module / folder).mkdir(parents=True)
    (module / "bin/mpicc").write_text(f"#!/bin/sh\necho gcc -I{module}/include -L{module}/lib -lmpich\n")
    (module / "bin/mpicc").chmod(0o755)
    (module / "include/mpi.h").write_text("#define MPICH 1\n")
    (module / "include/H5pubconf.h").write_text("#define H5_HAVE_PARALLEL 1\n")
    shared_library(module, "mpich")
    for name in packages:
        shared_library(module, f"{name}_mock", "-lmpich")
        flags = f"Cflags: -I{module}/include\nLibs: -L{module}/lib -l{name}_mock\n"
        requires = "Requires: mpi\n" if name == "scalapack-mpich" else ""  # as Debian's does
        (module / f"lib/pkgconfig/{name}.pc").write_text(f"Name: {name}\nDescription:\nVersion: 1\n{flags}{requires}")
    return {"PATH": f"{module}/bin:{os.environ['PATH']}", "PKG_CONFIG_PATH": f"{module}/lib/pkgconfig"}


@pytest.mark.parametrize("names", [("hdf5", "scalapack", "petsc"), ("hdf5-mpich", "scalapack-mpich", "PETSc")])
def test_a_loaded_mpi_brings_its_own_libraries_and_none_of_the_systems_mpi(tmp_path, names):
    module = load_mpich(tmp_path / "module", *names)
    done = make(tmp_path, f"{tmp_path}/build/ttdg.pc", **module)
    assert done.returncode == 0, done.stderr
    flags, for_clients = ((tmp_path / "build" / name).read_text() for name in ("flags", "ttdg.pc"))
    assert {"-lmpich", *(f"-l{name}_mock" for name in names)} <= set(flags.split())
    assert "-lmpich" in for_clients
    assert not re.search(r"openmpi|ompi|-lmpi\b|petsc_real", flags + for_clients)


def test_two_mpis_are_refused_and_the_library_to_blame_is_named(tmp_path):
    module = load_mpich(tmp_path / "module", "hdf5", "scalapack")
    done = make(tmp_path, f"{tmp_path}/build/flags", **module)
    assert done.returncode != 0
    assert "mix two MPIs" in done.stderr
    assert re.search(r"libpetsc\S* is built on \S*/libmpi\.so", done.stderr)
    assert make(tmp_path, f"{tmp_path}/build/flags", "WITH_PETSC=0", **module).returncode == 0


def test_a_wrapper_that_was_asked_for_is_not_replaced_by_another(tmp_path):
    assert "no-such-mpicc" in make(tmp_path, f"{tmp_path}/build/flags", "MPICC=no-such-mpicc").stderr


def test_a_serial_hdf5_is_refused(tmp_path):
    module = load_mpich(tmp_path / "module", "hdf5", "scalapack", "petsc")
    (tmp_path / "module/include/H5pubconf.h").write_text("")
    assert "not a parallel build" in make(tmp_path, f"{tmp_path}/build/flags", **module).stderr


def test_lapacke_needs_no_file_for_pkg_config(tmp_path):
    for folder in output("pkg-config", "--variable", "pc_path", "pkg-config").split(":"):
        for file in Path(folder).glob("*.pc"):
            if file.name != "lapacke.pc" and not (tmp_path / file.name).is_symlink():
                (tmp_path / file.name).symlink_to(file)
    done = make(tmp_path, f"{tmp_path}/build/flags", PKG_CONFIG_LIBDIR=str(tmp_path))
    assert done.returncode == 0, done.stderr
    (tmp_path / "svd.c").write_text("#include <lapacke.h>\nint main(void) { return !LAPACKE_dgesvd_work; }\n")
    rule = f"svd: ; $(LINK) $(INCLUDES) -Wl,-u,LAPACKE_dgesvd_work {tmp_path}/svd.c $(LIBS) -o {tmp_path}/svd"
    done = make(tmp_path, "--eval", rule, "svd", PKG_CONFIG_LIBDIR=str(tmp_path))
    assert done.returncode == 0, done.stderr
    assert "LAPACKE_dgesvd_work" in output("nm", tmp_path / "svd")


def objects_that_see_petsc(place):
    sources = [path for path in ROOT.glob("src/*/*.c") if "#include <petsc" in path.read_text()]
    return [f"{place}/build/{path.relative_to(ROOT).with_suffix('.o')}" for path in sources]


def test_it_uses_nothing_that_petsc_3_15_lacks(tmp_path):
    newer = ["PetscCall", "PetscCallMPI", "PetscCallVoid", "PetscCheck", "PetscAssert", "PETSC_SUCCESS"]
    header = tmp_path / "petsc_3_15.h"
    header.write_text(
        "#include <petscviewer.h>\n" + "".join(f"#undef {name}\n#pragma GCC poison {name}\n" for name in newer)
    )
    done = make(tmp_path, f"CPPFLAGS=-include {header}", *objects_that_see_petsc(tmp_path))
    assert done.returncode == 0, done.stderr
    assert "PetscFinalize" in output("nm", "--undefined-only", *objects_that_see_petsc(tmp_path))


def test_it_compiles_without_petsc(tmp_path):
    done = make(tmp_path, "WITH_PETSC=0", "WERROR=1", *objects_that_see_petsc(tmp_path))
    assert done.returncode == 0, done.stderr
    symbols = output("nm", *objects_that_see_petsc(tmp_path))
    assert "petsc_begin" in symbols
    assert "Petsc" not in symbols
