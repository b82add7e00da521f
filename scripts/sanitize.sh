#!/usr/bin/env bash
# Runs the kernels' tests under AddressSanitizer, on each SIMD target that this machine has.
set -euo pipefail
cd "$(dirname "$0")/.."

cmake -B build/sanitize -G Ninja -DNEURALDEC_SANITIZE=ON >/dev/null
cmake --build build/sanitize
targets=$(.venv/bin/python -c "from neuraldec import kernels; print(*kernels.available_targets())")
for target in $targets; do
    echo "AddressSanitizer on $target"
    # Python itself is not instrumented, so the runtime is preloaded and its leaks are not ours.
    LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
        ASAN_OPTIONS=detect_leaks=0 NEURALDEC_KERNELS=$PWD/build/sanitize/lib NEURALDEC_SIMD=$target \
        .venv/bin/python -m pytest -q tests/kernels --deselect tests/kernels/test_targets.py
done
