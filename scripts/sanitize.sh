#!/usr/bin/env bash
# Runs tests under AddressSanitizer: the kernels' and the fuzz of model files, on each SIMD target
# that this machine has. With --quick: the fuzz alone, on the baseline target.
set -euo pipefail
cd "$(dirname "$0")/.."

tests=(tests/runtime/test_fuzz.py)
if [ "${1:-}" = --quick ]; then
    targets=baseline
else
    targets=$(.venv/bin/python -c "from neuraldec import kernels; print(*kernels.available_targets())")
    tests+=(tests/kernels --deselect tests/kernels/test_targets.py)
fi

cmake -B build/sanitize -G Ninja -DNEURALDEC_SANITIZE=ON >/dev/null
for target in $targets; do
    cmake --build build/sanitize --target cpu "$target" >/dev/null
    echo "AddressSanitizer on $target"
    # Python itself is not instrumented, so the runtime is preloaded and its leaks are not ours.
    LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
        ASAN_OPTIONS=detect_leaks=0 NEURALDEC_KERNELS=$PWD/build/sanitize/lib NEURALDEC_SIMD=$target \
        .venv/bin/python -m pytest -q -n 2 --capture=sys "${tests[@]}"
done
