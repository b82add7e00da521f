#!/usr/bin/env bash
# Runs the tests that need no GNU Radio under NumPy 2, whose rules for mixed precision differ.
# GNU Radio works only with the NumPy that it was built against, so that one stays in .venv.
set -euo pipefail
cd "$(dirname "$0")/.."

if .venv/bin/python -c "import numpy, sys; sys.exit(numpy.__version__ < '2')"; then
    exit 0 # the whole suite has run under it
fi
if [ ! -e build/numpy2/.installed ]; then
    echo "Installing NumPy 2 into build/numpy2"
    .venv/bin/pip install -q --upgrade --target build/numpy2 "numpy>=2" scipy matplotlib
    touch build/numpy2/.installed
fi
mapfile -t tests < <(grep -rLE "^(from|import) (gnuradio|pmt|flowgraphs|air)\b" tests --include "test_*.py" | sort)
PYTHONPATH=build/numpy2 exec .venv/bin/python -m pytest -n logical --maxprocesses 4 --dist loadfile "${tests[@]}" "$@"
