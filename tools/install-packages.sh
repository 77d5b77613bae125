#!/bin/sh
# install-packages.sh LIST: installs the Debian packages named in the file LIST, if any is missing.
set -eu

packages=$(sed 's/#.*//' "$1" | xargs)
if ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu. Install the equivalents of these (see docs/install.md): $packages" >&2
  exit 1
fi

missing=
for package in $packages; do
  dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then
  sudo=
elif command -v sudo >/dev/null; then
  sudo=sudo
else
  echo "Installing needs root or sudo. Ask your administrator for:$missing" >&2
  exit 1
fi

echo "Installing:$missing"
# One dead source of some other software must not stop us: the install fails if it matters.
$sudo apt-get -qq update || true
# shellcheck disable=SC2086 # one word a package
$sudo env DEBIAN_FRONTEND=noninteractive \
  apt-get -q -y -o DPkg::Lock::Timeout=300 --no-install-recommends install $missing
