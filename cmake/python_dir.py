"""Print where this Python looks for packages under a prefix, relative to that prefix."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [Path(p) for p in site.getsitepackages() if Path(p).is_relative_to(prefix / "lib")]
usual = f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages"
print(searched[0].relative_to(prefix) if searched else usual)
