"""Packs a stream of bits into bytes."""

import numpy as np

from neuraldec.runtime.conditioning.items import bit_order

from ..scheduler.tags import Tag
from .framer import Framer, scaled_tags


class Packer:
    """Zeros fill the last byte of a tagged packet, and of the stream."""

    def __init__(self, length_key: str | None, lsb_first: bool) -> None:
        self._bytes = Framer(8, np.uint8, None, pad=True, length_key=length_key)
        self._order = bit_order(lsb_first)

    @property
    def holds(self) -> bool:
        return self._bytes.holds

    def push(self, bits: np.ndarray, tags: list[Tag]) -> tuple[np.ndarray, list[Tag]]:
        return self._packed(*self._bytes.push(bits.ravel(), sorted(tags, key=lambda t: t.offset)))

    def flush(self) -> tuple[np.ndarray, list[Tag]]:
        return self._packed(*self._bytes.flush())

    def end(self) -> None:
        self._bytes.end()

    def _packed(self, bits: np.ndarray, tags: list[Tag]) -> tuple[np.ndarray, list[Tag]]:
        return np.packbits(bits.ravel(), bitorder=self._order), scaled_tags(tags, self._bytes, 1)
