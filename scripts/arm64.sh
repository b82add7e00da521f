#!/usr/bin/env bash
# Runs the kernels' tests on arm64 under qemu. The kernels are cross-compiled, and Debian 13's
# arm64 Python and torch are only unpacked, so nothing but the tests themselves is emulated.
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/debian.sh

root=$ROOTS/arm64
install_packages mmdebstrap debian-archive-keyring qemu-user g++-aarch64-linux-gnu cmake ninja-build
if [ ! -e "$root/.unpacked" ]; then
    update_package_lists
    $sudo mkdir -p "$root"
    packages=$(echo python3-{torch,numpy,scipy,zmq,rich,safetensors,pytest,pytest-timeout,hypothesis})
    # shellcheck disable=SC2046
    $sudo mmdebstrap --variant=extract --architectures=arm64 --skip=check/qemu,check/empty \
        --include="$packages libopenblas0-pthread" trixie "$root" $(debian_mirror)
    $sudo ln -sfn usr/lib "$root/lib"
    $sudo touch "$root/.unpacked"
fi

cmake -B build/arm64 -G Ninja -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ >/dev/null
cmake --build build/arm64

# No package's own set-up has run, so the loader is told where BLAS is.
libraries=$root/usr/lib/aarch64-linux-gnu
NEURALDEC_KERNELS=$PWD/build/arm64/lib PYTHONPATH=python PYTHONPYCACHEPREFIX=build/arm64/bytecode \
    qemu-aarch64 -cpu cortex-a72 -L "$root" -E LD_LIBRARY_PATH="$libraries/openblas-pthread:$libraries" \
    "$root/usr/bin/python3" -m pytest -p no:cacheprovider --timeout 3600 "${@:-tests/kernels}"
