"""What the frame, stream and PDU forms share: a model that can be swapped, and how it is run."""

from typing import Any

import numpy as np
import pmt

from neuraldec import Decoded, FrontEnd, Model
from neuraldec.codes.lengths import bits_in_frame, symbols_a_bit, symbols_of_bytes
from neuraldec.common.checks import one_of
from neuraldec.common.faults import FaultLog
from neuraldec.modulation import Constellation
from neuraldec.runtime.arrays import decode_as_stream
from neuraldec.runtime.conditioning.formats import (
    FORMATS,
    WITHOUT_A_UNIT,
    format_named,
    input_of,
)
from neuraldec.runtime.conditioning.items import REAL_SYMBOLS, RUNS_ON, ItemFormat, to_map
from neuraldec.runtime.front_end.control.controller import front_end_for
from neuraldec.runtime.front_end.segmenter import NEEDS_SYMBOLS
from neuraldec.runtime.streams import StreamEncoder
from neuraldec.runtime.streams.failure_monitor import FailureMonitor
from neuraldec.runtime.synced.framing import NEEDS_RESTART, OF_FRAMING, Framing

from ..models import load_for
from ..scheduler.base import Block
from ..scheduler.tags import Tag


class Coding:
    """A block's model, which `set_model` or a name on the `model` port replaces between frames."""

    keeps_pattern = False  # set by a block that follows the pattern across frames
    constellation: Constellation | None = None

    def __init__(self, block: str, source: Any, options: dict[str, Any]) -> None:
        around = {name: options.pop(name) for name in OF_FRAMING if name in options}
        self._block, self._options = block, options
        self.model = load_for(block, source, options)
        self.framing = Framing(self.model, **around)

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
        if variable and self.framing:
            raise ValueError(NEEDS_RESTART)
        if variable:
            symbols_a_bit(self.model.code)  # which refuses a code of one length


class Encoding(Coding):
    """How a block encodes.

    Args:
        output: "symbols" for floats, "bits" for the code's bits with one in each byte, or "packed"
            for eight in each byte, as the stock Constellation Modulator takes them.
        modulation: "real" for float symbols, or a constellation for complex ones: a name such as
            "qpsk" or "16qam", a list of points, or a GNU Radio constellation.
        invert: Send bit 0 as the positive symbol.
    """

    def __init__(
        self,
        block: str,
        source: Any,
        *,
        output: str = "symbols",
        modulation: Any = "real",
        invert: bool = False,
        **options: Any,
    ) -> None:
        self._invert, self._modulation = invert, modulation
        self.output = one_of("output", output, ("symbols", "bits", "packed"))
        super().__init__(block, source, options)
        self._check(self.model)
        self.sent_model, framing = self.framing.as_sent(self.model), self.framing
        is_found = framing.has_word and not self.model.context
        self.constellation = to_map(self.sent_model, self._modulation, is_found)
        self.out_type: type = np.float32 if self.output == "symbols" else np.uint8
        self.length = framing.length(self.model)  # of a frame that comes out, before any packing
        if self.constellation:
            if self.output != "symbols":
                raise ValueError("with a modulation, the output is symbols")
            self.out_type, self.length = np.complex64, self.constellation.symbols_for(self.length)
        self.restart()

    def _check(self, model: Model) -> None:
        if self.output != "symbols" and not model.conditioner.is_binary:
            raise ValueError(f"the symbols of {model.name} are not bits, so output must be symbols")

    def restart(self, puncture_restart: bool = True) -> None:
        self.encoder = StreamEncoder(self._invert, puncture_restart, self._modulation, self.framing)

    def __call__(self, bits: np.ndarray, model: Model | None = None) -> np.ndarray:
        """Symbols, or bits that are not yet packed."""
        symbols = self.encoder(model or self.model, bits)
        return symbols if self.output == "symbols" else (symbols > 0).view(np.uint8)

    def whole(self, bits: np.ndarray) -> np.ndarray:
        """As one frame of their own length."""
        self.encoder.restart_pattern()
        return self(bits[None], self.model.resized(len(bits))).ravel()


class Decoding(Coding):
    """How a block decodes.

    Args:
        front_end: Learn the channel from the stream, equalise multipath, and remove interfering
            tones and pulses. It is True, the path of a saved front end, or a `FrontEnd`.
        modulation: "real" for real symbols, or the constellation of complex ones: a name such as
            "qpsk" or "16qam", a list of points, or a GNU Radio constellation.
        format: The number type of real symbols: "float32", "float64", "int8", "int16", "uint8"
            centred on 128, or hard decisions as "bits" or "packed-bits".
        input: "symbols", or "llr" if the values are log-likelihood ratios (LLRs) already. The
            scale of integer ones is estimated.
        output: "bits" for the message, "llr" for its LLRs as floats, or "codeword" for all the
            bits of a block code.
        invert: Take positive values for bit 0.
        snr_db: The SNR of symbols whose amplitude is exactly one. None estimates the gain and the
            noise of each frame, which suits any real receiver.
        lsb_first: In packed bytes, the first bit is the lowest, as in gr-fec's async blocks.
        warn: Log a warning, with the usual causes, when most frames fail.
    """

    _gives_bytes = False
    front_end: FrontEnd | None = None

    def __init__(
        self,
        block: str,
        source: Any,
        *,
        front_end: bool | str | FrontEnd = False,
        modulation: Any = "real",
        format: str = "float32",
        input: str = "symbols",
        output: str = "bits",
        invert: bool = False,
        snr_db: float | None = None,
        lsb_first: bool = False,
        warn: bool = True,
        **options: Any,
    ) -> None:
        self.output, self.format, self.lsb_first = output, format_named(format), lsb_first
        self.how: dict[str, Any] = dict(
            snr_db=snr_db, input=input_of(self.format, input), invert=invert
        )
        self._warns = warn
        is_real = isinstance(modulation, str) and modulation == "real"
        if self.format != "float32" and not is_real:
            raise ValueError(f"{self.format} symbols are real, so modulation must be too")
        super().__init__(block, source, options)
        if front_end := self._wanted_front_end(front_end):
            if input != "symbols":
                raise ValueError(NEEDS_SYMBOLS)
            self.front_end = front_end_for(self.model, front_end)
        self._check(self.model)
        self.set_snr_db(snr_db)
        self.items = items = ItemFormat(
            self.model, modulation, format, bool(front_end), lsb_first, self.framing.has_word
        )
        self.constellation, self.length = items.constellation, items.length
        nothing = items.symbols(np.empty((0, self.length), np.float32))
        self.model.conditioner(nothing, modulation=self.constellation, **self.how)  # to check them
        values = 2 if self.constellation else REAL_SYMBOLS[modulation]
        self.values_an_item = 8 if self.format == "packed-bits" else values
        self.in_type = FORMATS[self.format] if is_real else np.complex64
        self.out_type = np.float32 if self.output == "llr" else np.uint8
        self.width = self.model.code.n if self.output == "codeword" else self.model.k

    def _wanted_front_end(self, given: Any) -> Any:
        return given

    def _check(self, model: Model) -> None:
        self.framing.check_crc(model)
        model.decode(np.empty((0, model.n), np.float32), output=self.output, **self.how)

    def attach(self, block: Block) -> None:
        super().attach(block)
        faults = block.faults if self._warns else FaultLog("", silent=True)
        self.monitor = FailureMonitor(
            faults, self.constellation, bool(self.front_end), self.framing
        )

    def give_bytes(self) -> None:
        if self.output == "llr":
            raise ValueError("LLRs cannot be packed")
        self._gives_bytes = True

    def set_snr_db(self, snr_db: float | None) -> None:
        self.model.decode(np.empty((0, self.model.n), np.float32), snr_db)
        if snr_db is not None and self.format in WITHOUT_A_UNIT:
            raise ValueError(f"the gain of {self.format} symbols is not known: leave snr_db out")
        self.how = self.how | {"snr_db": snr_db}

    def __call__(
        self, frames: np.ndarray, fading: np.ndarray | None = None, model: Model | None = None
    ) -> Decoded:
        model, y = model or self.model, self.items.symbols(frames)
        how: dict[str, Any] = dict(self.how, output=self.output, modulation=self.constellation)
        if self.front_end or self.framing.has_word or self.framing.differential:
            return self._packet(model, y, how)
        decoded = model.decode_with_status(
            y, fading=fading, randomizer=self.framing.randomizer, **how
        )
        if self.monitor.is_due:
            seen = y if fading is None else y * fading
            self.monitor.see_frames(model, seen, decoded, how["invert"])
        return decoded

    def _packet(self, model: Model, y: np.ndarray, how: dict[str, Any]) -> Decoded:
        """A stream of its own, which has no neighbours."""
        if model.context and self.items.is_qpsk and not self.constellation:
            how["modulation"] = "qpsk"
        more: dict[str, Any] = dict(framing=self.framing, front_end=self.front_end, warns=False)
        decoded, passed = decode_as_stream(model, y, fading=None, **how, **more)
        if self.framing.has_word and not len(decoded.values):
            raise ValueError(f"it has {self.framing.says_none_found(y.size)}")
        if (passed := decoded.passed if passed is None else passed) is not None:
            self.monitor.see_verdicts(passed)
        return decoded

    def whole(self, y: np.ndarray) -> Decoded:
        """As one frame of their own length."""
        model, code = self.model, (self.model.code, self.model.puncturing)
        if self._gives_bytes and self.output == "bits":
            length = symbols_of_bytes(*code, len(y))
            y = np.pad(y[:length], (0, max(length - len(y), 0)))
        return self(y[None], model=model.resized(bits_in_frame(*code, len(y))))


_STATUS = dict(
    syndrome_ok=pmt.from_bool,
    crc_ok=pmt.from_bool,
    iterations=pmt.from_long,
    snr_db=pmt.from_double,
)


def status_of(decoded: Decoded) -> dict[str, Any]:
    """What the decoder can tell of each frame, by the key of its tag."""
    return {key: values for key in _STATUS if (values := getattr(decoded, key)) is not None}


def status_tags(decoded: Decoded, items_a_frame: int = 1) -> list[Tag]:
    return [
        Tag(frame * items_a_frame, key, _STATUS[key](value))
        for key, values in status_of(decoded).items()
        for frame, value in enumerate(values.tolist())
    ]


class HasModel:
    """The model's side of a block's interface."""

    coding: Any

    @property
    def model(self) -> Model:
        """The `Model` that the block is running."""
        return self.coding.model

    def set_model(self, model: Any, **options: Any) -> None:
        """Changes to another model of the same k and n, from the next frame on."""
        self.coding.set_model(model, **options)
