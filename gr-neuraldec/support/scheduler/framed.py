"""A queued block that works on whole frames, whether its items are scalars or frames."""

from typing import Any

import numpy as np

from ..framing.framer import Framer
from .base import port
from .queued import HoldingBlock
from .tags import Tag


class FramedBlock(HoldingBlock):
    """Subclasses give `take_frames`, whose tags count values from the first frame's start."""

    def __init__(
        self,
        dtype: type,
        length: int,
        vectors: bool,
        out_sig: Any,
        sizes: tuple[int, int],
        frames: int,
        out_items: int,
        unpack: Any = None,
        **framing: Any,
    ) -> None:
        """`sizes` is (k, n); a call should take `frames` frames, each giving `out_items`.

        With `unpack`, a bit order, each item is a byte of eight bits.
        """
        self._unpack, values = unpack, length if vectors else 8 if unpack else 1
        rate = out_items * values, length
        super().__init__(
            port(dtype, length if vectors else 1), out_sig, *sizes, frames * out_items, rate
        )
        self.framer = Framer(length, dtype, self.faults, values_an_item=values, **framing)

    def take_frames(self, frames: np.ndarray, tags: list[Tag]) -> None:
        raise NotImplementedError

    def values_of(self, items: np.ndarray) -> np.ndarray:
        return np.unpackbits(items, bitorder=self._unpack) if self._unpack else items.ravel()

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        frames, tags = self.framer.push(self.values_of(items), tags)
        if len(frames):
            self.take_frames(frames, tags)

    def on_start(self) -> None:
        super().on_start()
        self.framer.end()

    def on_stop(self, finished: bool) -> None:
        if finished:
            self.framer.end()


def frames_a_call(length: int) -> int:
    return max(1, (1 << 16) // length)
