#!/usr/bin/env bash
# Installs what is missing from apt, and makes .venv on the Python that GNU Radio was built for.
# `setup.sh decoding` is enough to build and run the blocks, and `setup.sh development` then adds
# what training and the tests need. `setup.sh packaging` is for `make deb`, and makes no .venv.
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/debian.sh

python=${PYTHON:-/usr/bin/python3}
LEAST_PYTHON=3.11
TORCH=2.13.0
BUILDING=(gnuradio g++ cmake ninja-build)
PACKAGING=(dpkg-dev file)

fail() {
    echo "$*" >&2
    exit 1
}

# With another Python than the system's, such as conda's, its own tools supply GNU Radio.
uses_apt() {
    [ -z "${PYTHON:-}" ] && command -v dpkg-query >/dev/null
}

check_python() {
    local need="gr-neuraldec needs Python $LEAST_PYTHON or later" version
    local mend="Nothing was installed. Use Debian 12, Ubuntu 24.04 or later, or set PYTHON to one that has GNU Radio 3.10."
    if version=$("$python" -c "import platform; print(platform.python_version())" 2>/dev/null); then
        printf '%s\n' "$LEAST_PYTHON" "$version" | sort -C -V || fail "$need, and $python is $version. $mend"
    elif ! { uses_apt && apt_offers python3 "$LEAST_PYTHON"; }; then
        fail "$need, and there is no $python. $mend"
    fi
}

# The requirements that pyproject.toml lists: under each extra that is named, or else its own.
requirements() {
    "$python" - "$@" <<'PYTHON'
import sys, tomllib

with open("pyproject.toml", "rb") as stream:
    described = tomllib.load(stream)
project = described["project"]
extras = [line for name in sys.argv[1:] for line in project["optional-dependencies"][name]]
print(*extras or described["build-system"]["requires"] + project["dependencies"], sep="\n")
PYTHON
}

# GNU Radio breaks under any NumPy but the one that it was built against.
pip_install() {
    .venv/bin/pip install "numpy==$("$python" -c "import numpy; print(numpy.__version__)")" "$@" |
        sed -u -n '/^Collecting\|^ *Downloading\|^Installing\|^Successfully/p'
}

install_torch() {
    if .venv/bin/python -c "import torch; assert torch.__version__ >= (2, 4)" 2>/dev/null; then
        return
    elif .venv/bin/pip install -q --dry-run --no-deps "torch==$TORCH+cpu" 2>/dev/null; then
        pip_install "torch==$TORCH+cpu"
    elif uses_apt && apt_offers python3-torch 2.4; then
        install_packages python3-torch # Debian builds it for the CPU
    else
        echo "Neither pip nor apt offers a torch for the CPU, so this takes the usual one: about 3 GB."
        echo "To avoid that, stop, and set PIP_EXTRA_INDEX_URL to PyTorch's index of CPU builds."
        pip_install "torch==$TORCH"
    fi
}

check_python
case ${1:-} in
decoding)
    ! uses_apt || install_packages "${BUILDING[@]}" python3-venv gir1.2-gtk-3.0
    "$python" -c "import gnuradio.gr" ||
        fail "$python cannot import GNU Radio 3.10. Install it, or set PYTHON to one that can."
    echo "Making .venv, with the few Python packages that building and decoding need"
    "$python" -m venv --system-site-packages .venv
    pip_install -r <(requirements)
    ;;
development)
    ! uses_apt || install_packages git clang libsoapysdr-dev uhd-soapysdr python3-scipy "${PACKAGING[@]}"
    echo "Adding torch, Dask and the developers' tools to .venv"
    install_torch
    pip_install -r <(requirements train plot dask docs dev)
    ;;
packaging) install_packages "${BUILDING[@]}" "${PACKAGING[@]}" ;;
*) fail "Name what to set up: decoding, development or packaging." ;;
esac
