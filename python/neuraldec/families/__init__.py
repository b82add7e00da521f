"""The model families. Each declares its options and its model file, in the file of its name.

`load`, the command's flags and the GRC fields are all made from these declarations.
"""

import importlib
from typing import Any

from neuraldec.families import (
    bayescode,
    deepcode,
    deepturbo,
    hyperbp,
    mind,
    minsum,
    nrsc,
    qcnnms,
    trellis,
    turboae,
)
from neuraldec.families.family import Family
from neuraldec.families.front_end import FRONT_END
from neuraldec.families.options import Option

FAMILIES: dict[str, Family] = {
    name: family
    for module in (
        *(minsum, qcnnms, hyperbp, trellis, nrsc, deepturbo, turboae),
        *(deepcode, bayescode, mind),
    )
    for name, family in module.FAMILIES.items()
}
OPTIONS: dict[str, Option] = {
    name: option for family in FAMILIES.values() for name, option in family.options.items()
}
RECIPES = {name: family.recipe for name, family in FAMILIES.items() if family.recipe}
RECIPES[FRONT_END] = "front_end:FrontEndRecipe"


def families_with(option: str) -> list[str]:
    return [name for name, family in FAMILIES.items() if option in family.options]


def resolve(package: str, path: str | None) -> Any:
    module, _, name = str(path).partition(":")
    try:
        return getattr(importlib.import_module(f"neuraldec.{package}.{module}"), name)
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        cause = "training, adapting and the torch back end need torch: pip install torch"
        raise ModuleNotFoundError(cause, name="torch") from None
