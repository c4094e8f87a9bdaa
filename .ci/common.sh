# Sourced by every step. A step runs at the root of the checkout, with a scratch folder in $work.
# shellcheck shell=bash disable=SC2034
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1
version=$(sed -n 's|.*<Version>\(.*\)</Version>.*|\1|p' Directory.Build.props)
packages=$root/artifacts/packages
tool=$root/artifacts/tool
native=$root/dist/linux-x64/aoii
python=/usr/bin/python3

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Prints a command's output only if it fails.
quietly() {
  "$@" >"$work/quiet.log" 2>&1 || {
    cat "$work/quiet.log"
    fail "$*"
  }
}

# Stops unless an earlier step has left this file.
needs() {
  [ -e "$1" ] || fail "$1 is missing; run .ci/$2 first"
}

# NuGet would prefer its cached copy of a version to one just built, so ours get a cache that goes with the step.
# Other packages are still read from the usual one.
use_own_package_cache() {
  export NUGET_FALLBACK_PACKAGES=$work/fallback
  mkdir "$NUGET_FALLBACK_PACKAGES"
  find "${NUGET_PACKAGES:-$HOME/.nuget/packages}" -mindepth 1 -maxdepth 1 ! -name 'aoiiverified.*' \
    -exec ln -s -t "$NUGET_FALLBACK_PACKAGES" {} +
  export NUGET_PACKAGES=$work/cache
}

# Installs the native wheel into $work/venv. NumPy and the other libraries are the system's.
install_wheel() {
  $python -m venv --system-site-packages "$work/venv"
  quietly "$work/venv/bin/pip" install --no-index "$root"/dist/*manylinux*_x86_64.whl
}
