"""The PDU forms. A PDU that cannot be used is dropped, logged, and counted in `.dropped`."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from neuraldec.common.signatures import options_of
from neuraldec.runtime.conditioning.formats import WITHOUT_A_UNIT, format_of, input_of
from neuraldec.runtime.conditioning.gain_noise import gain_noise_of_unscaled_llrs
from neuraldec.runtime.conditioning.items import bit_order
from neuraldec.runtime.synced.framing import Framing

from .support.codec.adapting import AdaptingDecoding
from .support.codec.coding import Decoding, Encoding, HasModel, status_of
from .support.models import ModelSource, with_model_options
from .support.scheduler.base import Block

MOST_PDU_ITEMS = 1 << 24

_VECTORS: dict[Any, Any] = {
    np.uint8: ("u8vector", pmt.is_u8vector, pmt.u8vector_elements, pmt.init_u8vector),
    np.int8: ("s8vector", pmt.is_s8vector, pmt.s8vector_elements, pmt.init_s8vector),
    np.int16: ("s16vector", pmt.is_s16vector, pmt.s16vector_elements, pmt.init_s16vector),
    np.float64: ("f64vector", pmt.is_f64vector, pmt.f64vector_elements, pmt.init_f64vector),
    np.float32: ("f32vector", pmt.is_f32vector, pmt.f32vector_elements, pmt.init_f32vector),
    np.complex64: ("c32vector", pmt.is_c32vector, pmt.c32vector_elements, pmt.init_c32vector),
}


class _PduBlock(HasModel, Block, gr.basic_block):
    def __init__(self, coding: Encoding | Decoding, variable: bool, packed: bool) -> None:
        self.coding, self.variable, self.packed = coding, variable, packed
        coding.check_lengths(variable)
        super().__init__(None, None, coding.model.k, coding.model.n)
        coding.attach(self)
        self.listen("in", self.handle)
        self.announce("out")

    def handle(self, pdu: Any) -> None:
        raise NotImplementedError

    def unpack(self, pdu: Any, dtype: type) -> np.ndarray:
        name, is_vector, elements, _ = _VECTORS[dtype]
        if not (pmt.is_pair(pdu) and pmt.is_dict(pmt.car(pdu)) and is_vector(pmt.cdr(pdu))):
            raise ValueError(f"it is not a (dict, {name}) pair")
        if pmt.length(pmt.cdr(pdu)) > MOST_PDU_ITEMS:
            raise ValueError(f"it has over {MOST_PDU_ITEMS} items")
        return np.array(elements(pmt.cdr(pdu)), dtype)

    def frames(self, values: np.ndarray, length: int) -> np.ndarray:
        if not len(values) or len(values) % length:
            raise ValueError(f"its {len(values)} values are not whole frames of {length}")
        return values.reshape(-1, length)

    def send(self, metadata: Any, values: np.ndarray) -> None:
        vector = _VECTORS[values.dtype.type][3](values.size, values.ravel().tolist())
        self.publish("out", pmt.cons(metadata, vector))


@with_model_options(Encoding, Framing)
class pdu_encoder(_PduBlock):
    """In: PDUs that hold whole frames of bits, with one in each byte. Out: PDUs of float symbols.

    It runs all but feedback codes. A PDU that does not fit is dropped and logged.

    Args:
        variable: Take each packet for one frame of its own length. This is for convolutional and
            turbo codes.
        packed: Take eight bits from each byte. Zeros then fill the last frame.
        lsb_first: In packed bytes, the first bit is the lowest, as in gr-fec's async blocks.
    """

    def __init__(
        self,
        model: ModelSource,
        *,
        variable: bool = False,
        packed: bool = False,
        lsb_first: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(Encoding(type(self).__name__, model, **options), variable, packed)
        self._order = bit_order(lsb_first)
        self.coding.restart(self.coding.framing.restarts(self.model, None) is not False)

    def handle(self, pdu: Any) -> None:
        coding, bits = self.coding, self.unpack(pdu, np.uint8)
        coding.encoder.restart_pattern()
        if self.packed:
            bits = np.unpackbits(bits, bitorder=self._order)
            bits = bits if self.variable else np.pad(bits, (0, -len(bits) % self.k))
        coded = coding.whole(bits) if self.variable else coding(self.frames(bits, self.k))
        self.send(
            pmt.car(pdu),
            np.packbits(coded, bitorder=self._order) if coding.output == "packed" else coded,
        )


@with_model_options(
    Decoding,
    Framing,
    decodes=True,
    hidden=options_of(AdaptingDecoding).keys() - options_of(Decoding).keys(),
)
class pdu_decoder(_PduBlock):
    """In: PDUs that hold whole frames of soft symbols, positive for bit 1. Out: PDUs of bits, with
    one in each byte.

    It runs all but feedback codes. A PDU that does not fit is dropped and logged. A PDU of integers
    is read by its own type, and a front end takes all PDUs to share one channel. With `sync`, a
    PDU may have any length, and all the frames that are found in it come out together.

    Args:
        status: Add `syndrome_ok` (whether every frame met its parity checks), `iterations` and
            `snr_db` to the metadata. With `crc`, add `crc_ok` too.
        variable: Take each packet for one frame of its own length. This is for convolutional and
            turbo codes.
        packed: Put out eight bits in each byte.
    """

    def __init__(
        self,
        model: ModelSource,
        *,
        status: bool = True,
        variable: bool = False,
        packed: bool = False,
        **options: Any,
    ) -> None:
        decoding = AdaptingDecoding if options.get("front_end") else Decoding
        super().__init__(decoding(type(self).__name__, model, **options), variable, packed)
        self.status = status
        if packed:
            self.coding.give_bytes()

    def set_snr_db(self, snr_db: float | None) -> None:
        """Changes `snr_db` while the block runs. None goes back to estimating it."""
        self.coding.set_snr_db(snr_db)

    def on_stop(self, finished: bool) -> None:
        self.coding.monitor.conclude()

    def _symbols(self, pdu: Any) -> np.ndarray:
        coding, vector = self.coding, pmt.cdr(pdu) if pmt.is_pair(pdu) else pdu
        own = (t for t in (np.uint8, np.int8, np.int16, np.float64) if _VECTORS[t][1](vector))
        if coding.in_type is not np.float32 or not (dtype := next(own, None)):
            return coding.items.values(self.unpack(pdu, coding.in_type))
        items = self.unpack(pdu, dtype)
        if (format := format_of(items)) in WITHOUT_A_UNIT and coding.how["snr_db"] is not None:
            raise ValueError("the gain of integer symbols is not known: leave snr_db out")
        values = coding.items.values(items, format)
        if input_of(format, coding.how["input"]) == coding.how["input"] or not len(values):
            return values
        return values * gain_noise_of_unscaled_llrs(values[None], self.k / self.n).llr_scale

    def handle(self, pdu: Any) -> None:
        coding, y, metadata = self.coding, self._symbols(pdu), pmt.car(pdu)
        if self.variable:
            decoded = coding.whole(y)
        else:
            decoded = coding(y if coding.framing.has_word else self.frames(y, coding.length))
        for key, values in status_of(decoded).items() if self.status else ():
            summarise: Any = {"iterations": np.max, "snr_db": np.mean}.get(key, np.all)
            summary = summarise(values)
            metadata = pmt.dict_add(metadata, pmt.intern(key), pmt.to_pmt(summary.item()))
        order = bit_order(coding.lsb_first)
        self.send(
            metadata, np.packbits(decoded.values, bitorder=order) if self.packed else decoded.values
        )
