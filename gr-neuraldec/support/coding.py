"""What the frame, stream and PDU forms share: a model that can be swapped, and how it is run."""

from typing import Any

import numpy as np
import pmt

from neuraldec import Decoded, Model, load
from neuraldec.checks import one_of
from neuraldec.families import FAMILIES
from neuraldec.runtime.core.streams import StreamEncoder

from .base import Block
from .tags import Tag

MODULATIONS = {"real": 1, "bpsk": 1, "qpsk": 2}  # real symbols in an item


def families_of(block: str) -> list[str]:
    """Those that name the block. A block that none names runs all but Deepcode."""
    own = [name for name, f in FAMILIES.items() if block in (f.block, *f.other_blocks)]
    return own or [name for name in FAMILIES if name != "deepcode"]


def load_for(block: str, source: Any, options: dict[str, Any]) -> Model:
    if isinstance(source, Model) and options:
        raise ValueError(f"{', '.join(options)} cannot be applied to a model that is loaded")
    model = source if isinstance(source, Model) else load(source, **options)
    if model.family not in families_of(block):
        feedback = "deepcode_encoder and " * (model.family == "deepcode")
        raise ValueError(
            f"{block} cannot run {model.name}: use {feedback}{FAMILIES[model.family].block}"
        )
    return model


class Coding:
    """A block's model, which `set_model` or a name on the `model` port replaces between frames."""

    def __init__(self, block: str, source: Any, options: dict[str, Any]) -> None:
        self._block, self._options = block, options
        self.model = load_for(block, source, options)

    def attach(self, block: Block) -> None:
        block.listen("model", self._on_message)

    def _on_message(self, message: Any) -> None:
        self.set_model(pmt.symbol_to_string(pmt.cdr(message) if pmt.is_pair(message) else message))

    def set_model(self, source: Any, **options: Any) -> None:
        options = {} if isinstance(source, Model) else self._options | options
        old, new = self.model, load_for(self._block, source, options)
        if (new.k, new.n, new.context) != (old.k, old.n, old.context):
            raise ValueError(
                f"{new.name} has k={new.k}, n={new.n}; the block runs k={old.k}, n={old.n}"
            )
        self._check(new)
        self.model, self._options = new, options

    def _check(self, model: Model) -> None:
        pass


class Encoding(Coding):
    def __init__(self, block: str, source: Any, options: dict[str, Any]) -> None:
        self._invert = options.pop("invert", False)
        super().__init__(block, source, options)
        self.restart()

    def restart(self) -> None:
        self._encoder = StreamEncoder(self._invert)

    def __call__(self, bits: np.ndarray) -> np.ndarray:
        return self._encoder(self.model, bits)


class Decoding(Coding):
    def __init__(self, block: str, source: Any, options: dict[str, Any]) -> None:
        self.how = {
            name: options.pop(name) for name in ("snr_db", "input", "invert") if name in options
        }
        self.output = options.pop("output", "bits")
        self.modulation = one_of("modulation", options.pop("modulation", "real"), MODULATIONS)
        super().__init__(block, source, options)
        self._check(self.model)
        self.values_an_item = MODULATIONS[self.modulation]
        self.in_type = np.float32 if self.modulation == "real" else np.complex64
        self.out_type = np.float32 if self.output == "llr" else np.uint8
        self.width = self.model.code.n if self.output == "codeword" else self.model.k

    def _check(self, model: Model) -> None:
        model.decode(np.empty((0, model.n), np.float32), output=self.output, **self.how)

    def set_snr_db(self, snr_db: float | None) -> None:
        self.model.decode(np.empty((0, self.model.n), np.float32), snr_db)
        self.how = self.how | {"snr_db": snr_db}

    def reals(self, items: np.ndarray) -> np.ndarray:
        return items.real if self.modulation == "bpsk" else items.view(np.float32)

    def __call__(self, frames: np.ndarray, fading: np.ndarray | None = None) -> Decoded:
        return self.model.decode_with_status(frames, output=self.output, fading=fading, **self.how)


def status_tags(decoded: Decoded, items_a_frame: int = 1) -> list[Tag]:
    columns = (
        ("syndrome_ok", decoded.satisfied, pmt.from_bool),
        ("iterations", decoded.iterations, pmt.from_long),
        ("snr_db", decoded.snr_db, pmt.from_double),
    )
    return [
        Tag(frame * items_a_frame, key, convert(value))
        for key, values, convert in columns
        if values is not None
        for frame, value in enumerate(values.tolist())
    ]


class HasModel:
    """The model's side of a block's interface."""

    coding: Any

    @property
    def model(self) -> Model:
        return self.coding.model

    def set_model(self, model: Any, **options: Any) -> None:
        """Takes a model of the same k and n, from the next frame on."""
        self.coding.set_model(model, **options)
