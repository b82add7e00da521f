"""What the frame, stream and PDU forms share: a model that can be swapped, and how it is run."""

from typing import Any

import numpy as np
import pmt

from neuraldec import Decoded, FrontEnd, Model, load
from neuraldec.codes.lengths import bits_in_frame, symbols_a_bit, symbols_of_bytes
from neuraldec.common.checks import one_of
from neuraldec.common.iq import interleaved, paired
from neuraldec.families import FAMILIES
from neuraldec.formats import FORMATS, WITHOUT_A_UNIT, format_named, soft_symbols
from neuraldec.modulation import Constellation
from neuraldec.runtime.front_end.arrays import read_with_front_end
from neuraldec.runtime.front_end.controller import front_end_for
from neuraldec.runtime.front_end.gathering import NEEDS_SYMBOLS, constellation_for
from neuraldec.runtime.streams import StreamEncoder
from neuraldec.runtime.streams.health import Health
from neuraldec.runtime.streams.modulated import REAL_SYMBOLS, RUNS_ON, demapped, to_demap, to_map

from ..framing.packer import bit_order
from ..scheduler.base import Block
from ..scheduler.tags import Tag

MODULATIONS = REAL_SYMBOLS


def families_of(block: str) -> list[str]:
    """Those that name the block. MIND's, and one that none names, run all but Deepcode."""
    if block in ("packet_transmitter", "packet_receiver", "packet_framer", "packet_deframer"):
        return list(FAMILIES)
    own = [name for name, f in FAMILIES.items() if block in (f.block, *f.other_blocks)]
    return (block != "mind_decoder" and own) or [name for name in FAMILIES if name != "deepcode"]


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

    keeps_pattern = False  # set by a block that follows the pattern across frames
    constellation: Constellation | None = None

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
        if self.keeps_pattern and new.options.puncture != old.options.puncture:
            raise ValueError("the puncturing of a stream cannot change while it runs")
        self._check(new)
        self.model, self._options = new, options

    def _check(self, model: Model) -> None:
        pass

    def check_lengths(self, variable: bool, runs_on: bool = False) -> None:
        """Raises unless its frames can have any length, or take a pattern that runs on."""
        if self.constellation and (variable or runs_on):
            raise ValueError(RUNS_ON)
        if variable:
            check_variable(self.model)


class Encoding(Coding):
    """`output` is "symbols", or the code's "bits" one a byte, or those "packed"."""

    def __init__(self, block: str, source: Any, options: dict[str, Any]) -> None:
        self._invert = options.pop("invert", False)
        self.output = one_of(
            "output", options.pop("output", "symbols"), ("symbols", "bits", "packed")
        )
        self._modulation = options.pop("modulation", "real")
        super().__init__(block, source, options)
        self._check(self.model)
        self.constellation = to_map(self.model, self._modulation)
        self.out_type: type = np.float32 if self.output == "symbols" else np.uint8
        self.length = self.model.n  # of a frame that comes out, before any packing
        if self.constellation:
            if self.output != "symbols":
                raise ValueError("with a modulation, the output is symbols")
            self.out_type, self.length = np.complex64, self.constellation.symbols_for(self.model.n)
        self.restart()

    def _check(self, model: Model) -> None:
        if self.output != "symbols" and (abs(getattr(model.code, "table", np.ones(1))) != 1).any():
            raise ValueError(f"the symbols of {model.name} are not bits, so output must be symbols")

    def restart(self, puncture_restart: bool = True) -> None:
        self.encoder = StreamEncoder(self._invert, puncture_restart, self._modulation)

    def __call__(self, bits: np.ndarray, model: Model | None = None) -> np.ndarray:
        """Symbols, or bits that are not yet packed."""
        symbols = self.encoder(model or self.model, bits)
        return symbols if self.output == "symbols" else (symbols > 0).view(np.uint8)

    def whole(self, bits: np.ndarray) -> np.ndarray:
        """As one frame of their own length."""
        self.encoder.restart_pattern()
        return self(bits[None], self.model.resized(len(bits))).ravel()


class Decoding(Coding):
    _gives_bytes = False
    front_end: FrontEnd | None = None

    def __init__(self, block: str, source: Any, options: dict[str, Any]) -> None:
        self.how: dict[str, Any] = {
            name: options.pop(name) for name in ("snr_db", "input", "invert") if name in options
        }
        self.output = options.pop("output", "bits")
        modulation = options.pop("modulation", "real")
        self.modulation = modulation if isinstance(modulation, str) else "points"
        self.format = format_named(options.pop("format", "float32"))
        self.lsb_first = options.pop("lsb_first", False)
        if self.format != "float32" and self.modulation != "real":
            raise ValueError(f"{self.format} symbols are real, so modulation must be too")
        front_end = options.pop("front_end", None)
        super().__init__(block, source, options)
        if front_end := self._wanted_front_end(front_end):
            if self.how.get("input", "symbols") != "symbols":
                raise ValueError(NEEDS_SYMBOLS)
            self.front_end = front_end_for(self.model, front_end)
        self._check(self.model)
        self.set_snr_db(self.how.get("snr_db"))
        self.constellation = (constellation_for if front_end else to_demap)(self.model, modulation)
        values = 2 if self.constellation else MODULATIONS[self.modulation]
        self.values_an_item = 8 if self.format == "packed-bits" else values
        self.length = self.model.n  # real values in a frame
        if self.constellation:
            self.length = 2 * self.constellation.symbols_for(self.model.n)
            self._demapped(np.empty((0, self.length), np.float32))
        self.in_type = FORMATS[self.format] if self.modulation == "real" else np.complex64
        self.out_type = np.float32 if self.output == "llr" else np.uint8
        self.width = self.model.code.n if self.output == "codeword" else self.model.k

    def _wanted_front_end(self, given: Any) -> Any:
        return given

    def _check(self, model: Model) -> None:
        model.decode(np.empty((0, model.n), np.float32), output=self.output, **self.how)

    def attach(self, block: Block) -> None:
        super().attach(block)
        self.health = Health(block.faults, bool(self.constellation), bool(self.front_end))

    def give_bytes(self) -> None:
        if self.output == "llr":
            raise ValueError("LLRs cannot be packed")
        self._gives_bytes = True

    def set_snr_db(self, snr_db: float | None) -> None:
        self.model.decode(np.empty((0, self.model.n), np.float32), snr_db)
        if snr_db is not None and self.format in WITHOUT_A_UNIT:
            raise ValueError(f"the gain of {self.format} symbols is not known: leave snr_db out")
        self.how = self.how | {"snr_db": snr_db}

    def reals(self, items: np.ndarray, format: str | None = None) -> np.ndarray:
        if self.modulation != "real":
            is_real = self.modulation == "bpsk" and not self.front_end
            return items.real if is_real else interleaved(items)
        return soft_symbols(items, format or self.format, bit_order(self.lsb_first))

    def __call__(
        self, frames: np.ndarray, fading: np.ndarray | None = None, model: Model | None = None
    ) -> Decoded:
        model, how, snr_db = model or self.model, self.how, None
        if self.front_end:  # a packet, which has no neighbours
            y = paired(frames) if self.constellation else frames
            how = how | {"front_end": self.front_end, "modulation": self.constellation}
            decoded, passed = read_with_front_end(model, y, output=self.output, **how)
            self.health.see_verdicts(passed)
            return decoded
        if self.constellation:
            (frames, snr_db), how = self._demapped(frames), how | {"input": "llr"}
        decoded = model.decode_with_status(frames, output=self.output, fading=fading, **how)
        if self.health.is_due:
            seen = frames if fading is None else frames * fading
            self.health.see_frames(model, seen, decoded, self.how.get("invert", False))
        return decoded if snr_db is None else decoded._replace(snr_db=snr_db)

    def _demapped(self, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        assert self.constellation
        how = self.how["snr_db"], self.how.get("input", "symbols")
        return demapped(self.model, self.constellation, frames, *how)

    def whole(self, y: np.ndarray) -> Decoded:
        """As one frame of their own length."""
        model, code = self.model, (self.model.code, self.model.puncturing)
        if self._gives_bytes and self.output == "bits":
            length = symbols_of_bytes(*code, len(y))
            y = np.pad(y[:length], (0, max(length - len(y), 0)))
        return self(y[None], model=model.resized(bits_in_frame(*code, len(y))))


def check_variable(model: Model) -> None:
    """Raises unless its frames can have any length."""
    symbols_a_bit(model.code)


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
