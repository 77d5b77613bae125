#!/bin/sh
# check-libraries.sh COMMAND...: given the command that links a program with every library, refuses libraries that
# would link but not work together. Whatever else is wrong with the command is left for the build to report.
scratch=$(mktemp -d) || exit
trap 'rm -rf "$scratch"' EXIT

cat >"$scratch/probe.c" <<END
#include <H5pubconf.h>
#ifndef H5_HAVE_PARALLEL
#error the_hdf5_is_serial
#endif
int main(void) { return 0; }
END
if ! "$@" "$scratch/probe.c" -o "$scratch/probe" 2>"$scratch/errors"; then
  grep -q the_hdf5_is_serial "$scratch/errors" || exit 0
  echo "Cannot build ttdg: the HDF5 that was found is not a parallel build. See 'make info' and docs/install.md." >&2
  exit 1
fi

# loaded_by FILE PATTERN: the libraries with such a name that a program or a library loads.
loaded_by() {
  ldd "$1" 2>/dev/null | awk -v pattern="$2" '$1 ~ pattern && $3 ~ /^\// { print $3 }' | xargs -r realpath | sort -u
}
mpi='^libmpi(ch)?[.]so'
[ "$(loaded_by "$scratch/probe" "$mpi" | wc -l)" -le 1 ] && exit 0

{
  echo "Cannot build ttdg: it would mix two MPIs, $(loaded_by "$scratch/probe" "$mpi" | xargs | sed 's/ / and /g')."
  for library in $(loaded_by "$scratch/probe" '^lib(hdf5|scalapack|petsc)'); do
    echo "  ${library##*/} is built on $(loaded_by "$library" "$mpi" | xargs)"
  done
  echo "Load modules that are built on one MPI, or choose the MPI with MPICC. If only PETSc differs, WITH_PETSC=0"
  echo "leaves it out. See docs/install.md."
} >&2
exit 1
