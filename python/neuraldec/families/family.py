"""What a family declares about itself."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from neuraldec.common.kinds import Kind
from neuraldec.families.options import OF_EVERY_FAMILY, Option

Config = dict[str, Any]
Shapes = dict[str, tuple[int, ...]]


class Schema(NamedTuple):
    """A model file's config, its tensors' shapes for that config and code, and any other rule."""

    fields: dict[str, Kind]
    shapes: Callable[[Config, Any], Shapes]
    check: Callable[[Config, Any, dict[str, np.ndarray]], None] | None = None


class Family(NamedTuple):
    """Classes are named, not imported, so that torch loads only if it is used."""

    summary: str
    block: str  # the GNU Radio decoder that runs it
    model: str  # in neuraldec.runtime
    network: str | None = None  # in neuraldec.models
    recipe: str | None = None  # in neuraldec.training.recipes; None for a classical baseline
    codes: tuple[type, ...] = ()
    own_options: tuple[Option, ...] = ()
    schema: Schema | None = None
    fixed: tuple[str, ...] = ()  # by training: as options, they may only repeat the stored value
    other_blocks: tuple[str, ...] = ()
    default_code: str | None = None  # of a baseline

    @property
    def options(self) -> dict[str, Option]:
        return {option.name: option for option in (*self.own_options, *OF_EVERY_FAMILY)}

    @property
    def needs_feedback(self) -> bool:
        """Whether its encoder must hear what was received, and so runs only on a link."""
        return self.block == "deepcode_decoder"
