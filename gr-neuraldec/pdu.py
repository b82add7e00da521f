"""The PDU forms. A PDU that cannot be used is dropped, logged, and counted in `.dropped`."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from neuraldec.formats import WITHOUT_A_UNIT, format_of

from .support.codec.adapting import AdaptingDecoding
from .support.codec.coding import Decoding, Encoding, HasModel
from .support.framing.packer import bit_order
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


class pdu_encoder(_PduBlock):
    """In: (dict, u8vector) of whole frames, one bit a byte. Out: (dict, f32vector).

    `variable`, `packed`, `lsb_first`, `output` and `modulation` are as for `stream_encoder`. Zeros
    fill the last frame of a packed PDU.
    """

    def __init__(
        self,
        model: Any,
        *,
        variable: bool = False,
        packed: bool = False,
        lsb_first: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(Encoding(type(self).__name__, model, options), variable, packed)
        self._order = bit_order(lsb_first)

    def handle(self, pdu: Any) -> None:
        coding, bits = self.coding, self.unpack(pdu, np.uint8)
        if self.packed:
            bits = np.unpackbits(bits, bitorder=self._order)
            bits = bits if self.variable else np.pad(bits, (0, -len(bits) % self.k))
        coded = coding.whole(bits) if self.variable else coding(self.frames(bits, self.k))
        self.send(
            pmt.car(pdu),
            np.packbits(coded, bitorder=self._order) if coding.output == "packed" else coded,
        )


class pdu_decoder(_PduBlock):
    """In: (dict, f32vector) of whole frames. Out: (dict, u8vector), or f32vector for LLRs.

    Vectors of integers are taken as `decode` takes such arrays, unless `format` is given.
    `variable` makes each PDU of a sequence code one frame, and `packed` puts out bytes.
    With `status` the dict gains syndrome_ok (of every frame), iterations (the most) and snr_db.
    With `front_end` the PDUs are taken to share one channel.
    """

    def __init__(
        self,
        model: Any,
        *,
        status: bool = True,
        variable: bool = False,
        packed: bool = False,
        **options: Any,
    ) -> None:
        decoding = AdaptingDecoding if options.get("front_end") else Decoding
        super().__init__(decoding(type(self).__name__, model, options), variable, packed)
        self.status = status
        if packed:
            self.coding.give_bytes()

    def set_snr_db(self, snr_db: float | None) -> None:
        self.coding.set_snr_db(snr_db)

    def on_stop(self, finished: bool) -> None:
        self.coding.health.conclude()

    def _symbols(self, pdu: Any) -> np.ndarray:
        coding, vector = self.coding, pmt.cdr(pdu) if pmt.is_pair(pdu) else pdu
        own = (t for t in (np.uint8, np.int8, np.int16, np.float64) if _VECTORS[t][1](vector))
        if coding.in_type is not np.float32 or not (dtype := next(own, None)):
            return coding.reals(self.unpack(pdu, coding.in_type))
        items = self.unpack(pdu, dtype)
        if (format := format_of(items)) in WITHOUT_A_UNIT and coding.how["snr_db"] is not None:
            raise ValueError("the gain of integer symbols is not known: leave snr_db out")
        return coding.reals(items, format)

    def handle(self, pdu: Any) -> None:
        coding, y, metadata = self.coding, self._symbols(pdu), pmt.car(pdu)
        decoded = coding.whole(y) if self.variable else coding(self.frames(y, coding.length))
        summaries = (
            ("syndrome_ok", decoded.satisfied, np.all),
            ("iterations", decoded.iterations, np.max),
            ("snr_db", decoded.snr_db, np.mean),
        )
        for key, values, summarise in summaries:
            if self.status and values is not None:
                metadata = pmt.dict_add(
                    metadata, pmt.intern(key), pmt.to_pmt(summarise(values).item())
                )
        order = bit_order(coding.lsb_first)
        self.send(
            metadata, np.packbits(decoded.values, bitorder=order) if self.packed else decoded.values
        )
