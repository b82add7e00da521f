"""Keeps the import paths of earlier releases working. Nothing in this package uses them."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_KEPT_THEIR_NAME = {
    "core": "levels loading model model_file options torch_backend",
    "adapting": "adaptive guard learner pilot_frames",
    "decoders": "deepcode finish metric stages windows",
}
_DECODERS = "runtime.decoders"

# Each old module, and those that hold its names now.
MOVED = {
    f"runtime.{name}": [f"runtime.{folder}.{name}"]
    for folder, names in _KEPT_THEIR_NAME.items()
    for name in names.split()
} | {
    "runtime.adaptation": ["runtime.adapting.steps"],
    "runtime.block": [f"{_DECODERS}.{name}" for name in ("tanner", "minsum", "hyperbp")],
    "runtime.convolutional": [f"{_DECODERS}.trellis"],
    "runtime.iterative": [f"{_DECODERS}.{name}" for name in ("deepturbo", "turboae", "mind")],
    "runtime.nrsc": [f"{_DECODERS}.nrsc", f"{_DECODERS}.mind"],
    "runtime.turbo": [f"{_DECODERS}.trellis"],
    "models.iterative": ["models.deepturbo"],
    "training.recipes.block": ["training.recipes.tanner"],
    "training.recipes.turbo": ["training.recipes.deepturbo"],
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, self) if package == "neuraldec" and old in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        paths = MOVED[module.__name__.partition(".")[2]]
        homes = [importlib.import_module(f"neuraldec.{path}") for path in paths]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in homes:
            vars(module).update({n: v for n, v in vars(home).items() if not n.startswith("__")})


def old_attribute(package: str, name: str) -> Any:
    """For a package's `__getattr__`, as `neuraldec.runtime.loading` needed no import of its own."""
    if f"{package}.{name}".partition(".")[2] not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")


sys.meta_path.append(_OldPaths())
