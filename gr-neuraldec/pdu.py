"""The PDU forms. A PDU that cannot be used is dropped, logged, and counted in `.dropped`."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .support.base import Block
from .support.coding import Decoding, Encoding, HasModel

MOST_PDU_ITEMS = 1 << 24

_VECTORS: dict[Any, Any] = {
    np.uint8: ("u8vector", pmt.is_u8vector, pmt.u8vector_elements, pmt.init_u8vector),
    np.float32: ("f32vector", pmt.is_f32vector, pmt.f32vector_elements, pmt.init_f32vector),
    np.complex64: ("c32vector", pmt.is_c32vector, pmt.c32vector_elements, pmt.init_c32vector),
}


class _PduBlock(HasModel, Block, gr.basic_block):
    def __init__(self, coding: Encoding | Decoding) -> None:
        self.coding = coding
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
    """In: (dict, u8vector) of whole frames, one bit a byte. Out: (dict, f32vector)."""

    def __init__(self, model: Any, **options: Any) -> None:
        super().__init__(Encoding(type(self).__name__, model, options))

    def handle(self, pdu: Any) -> None:
        symbols = self.coding(self.frames(self.unpack(pdu, np.uint8), self.k))
        self.send(pmt.car(pdu), symbols)


class pdu_decoder(_PduBlock):
    """In: (dict, f32vector) of whole frames. Out: (dict, u8vector), or f32vector for LLRs.

    With `status` the dict gains syndrome_ok (of every frame), iterations (the most) and snr_db.
    """

    def __init__(self, model: Any, *, status: bool = True, **options: Any) -> None:
        super().__init__(Decoding(type(self).__name__, model, options))
        self.status = status

    def set_snr_db(self, snr_db: float | None) -> None:
        self.coding.set_snr_db(snr_db)

    def handle(self, pdu: Any) -> None:
        coding = self.coding
        decoded = coding(self.frames(coding.reals(self.unpack(pdu, coding.in_type)), self.n))
        metadata = pmt.car(pdu)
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
        self.send(metadata, decoded.values)
