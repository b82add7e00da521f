#!/usr/bin/env bash
# Installs what is missing from apt, and makes .venv on the Python that GNU Radio was built for.
set -euo pipefail
cd "$(dirname "$0")/.."

python=${PYTHON:-/usr/bin/python3}
packages=(gnuradio g++ cmake ninja-build git python3-venv python3-yaml python3-scipy python3-pyqtgraph python3-gi gir1.2-gtk-3.0)

if command -v dpkg-query >/dev/null && [ -z "${PYTHON:-}" ]; then
    missing=()
    for package in "${packages[@]}"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
            missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing from apt: ${missing[*]}"
        sudo=$([ "$(id -u)" = 0 ] || echo sudo)
        $sudo apt-get update -q
        $sudo env DEBIAN_FRONTEND=noninteractive \
            apt-get install -q -y --no-install-recommends "${missing[@]}"
    fi
fi

if ! "$python" -c "import gnuradio.gr"; then
    echo "$python cannot import GNU Radio 3.10. Install it, or set PYTHON to one that can." >&2
    exit 1
fi

"$python" -m venv --system-site-packages .venv
# GNU Radio breaks under any NumPy but the one that it was built against.
numpy=$("$python" -c "import numpy; print(numpy.__version__)")
"$python" - >.venv/requirements.txt <<'PYTHON'
import tomllib

with open("pyproject.toml", "rb") as stream:
    project = tomllib.load(stream)["project"]
print(*project["dependencies"], sep="\n")
for extra in ("train", "plot", "dask", "dev"):
    print(*project["optional-dependencies"][extra], sep="\n")
PYTHON
echo "Installing Python packages into .venv"
builders=$("$python" -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['build-system']['requires'])")
# shellcheck disable=SC2086
.venv/bin/pip install -q $builders
# The kernels compile while torch downloads; the install that follows finds them built.
.venv/bin/pip wheel -q --no-deps --no-build-isolation --config-settings=build-dir=build/wheel -w build/first . &
.venv/bin/pip install -q "numpy==$numpy" "torch==2.13.0" -r .venv/requirements.txt
wait $!
