# shellcheck shell=bash
# What the scripts share, whichever QGIS they use. Sets $checkout, $home and $packages.
# Everything but the system's packages goes under $home, outside the checkout.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
home=${CLUSTERSCAN_DEV_HOME:-${XDG_CACHE_HOME:-$HOME/.cache}/clusterscan-dev}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

apt_install() {
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "Installing ${missing[*]}" >&2
    # One unreachable third-party source fails the update, though the packages can be had.
    as_root apt-get update -qq >&2 || true
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# pip_install VENV ARGUMENT...: does nothing if the same was installed there before.
pip_install() {
    local venv=$1 stamp
    shift
    stamp=$venv/installed-$(echo "$@" | cksum | cut -d' ' -f1)
    [ -e "$stamp" ] && return
    echo "Installing $*" >&2
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
    touch "$stamp"
}

if ! command -v apt-get >/dev/null; then
    echo "These scripts need Debian or Ubuntu. To use the plugin elsewhere, see the README." >&2
    exit 1
fi

# The checkout is reached as the package `clusterscan`, whatever its folder is called.
packages=$home/links/$(echo "$checkout" | cksum | cut -d' ' -f1)
mkdir -p "$packages"
ln -sfn "$checkout" "$packages/clusterscan"
export PYTHONPATH=$packages
export PYTHONPYCACHEPREFIX=$home/pycache QT_QPA_PLATFORM=offscreen
# The prefix hides the installed bytecode, so every start would compile numba's source again.
unset PYTHONDONTWRITEBYTECODE
if [ -z "${XDG_RUNTIME_DIR:-}" ]; then
    export XDG_RUNTIME_DIR=$home/runtime
    install -d -m 700 "$XDG_RUNTIME_DIR"
fi
