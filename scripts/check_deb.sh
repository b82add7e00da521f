#!/usr/bin/env bash
# Installs the package of `make deb`, uses it with the system's Python alone, and removes it again.
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/debian.sh

if has_package gr-neuraldec; then
    echo "gr-neuraldec is installed already, and this check would remove it." >&2
    exit 1
fi
folder=$(mktemp -d)
trap '$sudo apt-get purge -q -y gr-neuraldec; rm -r "$folder"' EXIT
$sudo apt-get install -q -y --no-install-recommends ./dist/gr-neuraldec_*.deb

(
    cd "$folder"
    export HOME=$folder PATH=/usr/bin
    unset PYTHONPATH GRC_BLOCKS_PATH NEURALDEC_KERNELS
    neuraldec doctor | tee found
    grep -q "GRC finds the blocks in /usr/share" found
    grcc -o . /usr/share/gnuradio/examples/neuraldec/nnms_headless.grc
    python3 nnms_headless.py >counts
    grep -q "(frames . 5000)" counts
    python3 /usr/share/gnuradio/examples/neuraldec/demo.py
)
echo "The package works without a venv."
