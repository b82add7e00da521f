"""Which models a block runs, and which of their options it shows."""

from collections.abc import Callable, Collection
from os import PathLike
from typing import Any

import numpy as np

from neuraldec import Model, load
from neuraldec.common.checks import whole
from neuraldec.common.signatures import Target, options_of, shows_options
from neuraldec.families import FAMILIES, OPTIONS, Option

ModelSource = str | PathLike | Model


def families_of(block: str) -> list[str]:
    """Those that name the block. MIND's, and one that none names, run all that need no feedback."""
    if block in ("packet_transmitter", "packet_receiver", "packet_framer", "packet_deframer"):
        return list(FAMILIES)
    own = [name for name, f in FAMILIES.items() if block in (f.block, *f.other_blocks)]
    without_feedback = [name for name, family in FAMILIES.items() if not family.needs_feedback]
    return (block != "mind_decoder" and own) or without_feedback


def load_for(block: str, model: Any, options: dict[str, Any]) -> Model:
    """Refuses a model that the block cannot run.

    Args:
        model: The name of a shipped model or a classical decoder, a model file, or a `Model`.
    """
    if isinstance(model, Model) and options:
        raise ValueError(f"{', '.join(options)} cannot be applied to a model that is loaded")
    model = model if isinstance(model, Model) else load(model, **options)
    if model.family not in families_of(block):
        feedback = "deepcode_encoder and " * model.needs_feedback
        raise ValueError(
            f"{block} cannot run {model.name}: use {feedback}{FAMILIES[model.family].block}"
        )
    return model


def options_for(block: str, decodes: bool) -> dict[str, Option]:
    """Those of `load` that matter to the block. Unless it `decodes`, they describe the frame."""
    every = (item for family in families_of(block) for item in FAMILIES[family].options.items())
    return {name: option for name, option in every if decodes or option.sets != "decoder"}


def with_model_options(
    *helpers: Any, decodes: bool = False, hidden: Collection[str] = ()
) -> Callable[[Target], Target]:
    """For a block whose `**options` go to these helpers, and the rest of them to `load`."""

    def decorate(block: Target) -> Target:
        shown = {
            name: each
            for helper in (load_for, *helpers)
            for name, each in options_of(helper).items()
        }
        of_model = {name: o.described for name, o in options_for(block.__name__, decodes).items()}
        shown = {name: each for name, each in (shown | of_model).items() if name not in hidden}
        return shows_options(shown, also_takes=[*hidden, *OPTIONS])(block)

    return decorate


def message_bits(block: str, model: Any, options: dict[str, Any]) -> int:
    """For a block that needs only k, and so also takes that in the place of a model."""
    if isinstance(model, int | np.integer):
        return whole("k", model, 1, 1 << 24)
    return load_for(block, model, options).k
