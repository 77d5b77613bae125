#!/bin/sh
# check-build.sh COMPILER PKG_CONFIG PACKAGE...: says what a build lacks, before the compiler does so at length.
compiler=$1 pkg_config=$2
shift 2

missing=
for command in "$compiler" "$pkg_config"; do
  command -v "$command" >/dev/null || missing="$missing $command"
done
for package; do
  "$pkg_config" --exists "$package" 2>/dev/null || missing="$missing $package"
done
[ -z "$missing" ] && exit 0

cat >&2 <<END
Cannot build ttdg. Not found:$missing
On Debian or Ubuntu, run 'make deps'. On a cluster, load the modules, add their folders to
PKG_CONFIG_PATH, or name the libraries in config.mk: see docs/install.md.
END
exit 1
