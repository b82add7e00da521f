from typing import Any

import numpy as np

from .support.adapting import AdaptingDecoding, IsDecoder
from .support.base import batch_frames, port
from .support.coding import status_tags
from .support.framer import Framer, scaled_tags
from .support.queued import HoldingBlock
from .support.tags import Tag


class QueuedDecoder(IsDecoder, HoldingBlock):
    """Decodes scalars or vectors, holding frames back only for a streaming code's context."""

    def __init__(
        self,
        coding: AdaptingDecoding,
        status: bool,
        vectors: bool = False,
        start_tag: str | None = None,
        length_tag: str | None = None,
        wait_for_tag: bool = False,
        fading: bool = False,
    ) -> None:
        self.coding, self.status = coding, status
        k, n = coding.model.k, coding.model.n
        in_length, out_length = (n // coding.values_an_item, coding.width) if vectors else (1, 1)
        self._out_items, in_values = coding.width // out_length, in_length * coding.values_an_item
        self.holds = coding.model.context > 0
        super().__init__(
            [port(coding.in_type, in_length), *[port(np.float32, n)] * fading],
            port(coding.out_type, out_length),
            k,
            n,
            batch_frames(coding.model) * self._out_items,
            (self._out_items * in_values, n),
        )
        starts = [start_tag] if start_tag else []
        self._framer = Framer(
            n, np.float32, self.faults, starts, length_tag, False, wait_for_tag, in_values
        )
        self._forget()
        coding.attach(self)

    def _forget(self) -> None:
        self._held, self._already_out = np.empty((0, self.n), np.float32), 0
        self._held_tags: list[Tag] = []

    def on_start(self) -> None:
        super().on_start()
        self._framer.end()
        if self.unfinished():
            self.faults.report("restart", "a restart dropped the frames that were held back")
        self._forget()
        self.coding.start()

    def on_stop(self, finished: bool) -> None:
        self.coding.stop()
        if finished:
            self._framer.end()

    def unfinished(self) -> bool:
        return len(self._held) > self._already_out

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        frames, tags = self._framer.push(self.coding.reals(items).ravel(), tags)
        if len(self._held):
            tags = self._held_tags + [tag.at(tag.offset + self._held.size) for tag in tags]
            frames = np.concatenate([self._held, frames])
        self._decode(frames, tags, max(len(frames) - self.model.context, self._already_out))

    def release(self) -> None:
        self._decode(self._held, self._held_tags, len(self._held))

    def _decode(self, frames: np.ndarray, tags: list[Tag], end: int) -> None:
        n, first = self.n, self._already_out
        if end > first:
            due = [tag for tag in tags if tag.offset < end * n]
            by_frame = [tag.at(tag.offset // n) for tag in due] if self.learner else []
            decoded = self.coding.decode(frames, by_frame, own=slice(first, end))
            moved = scaled_tags(
                [t.at(t.offset - first * n) for t in due], self._framer, self._out_items
            )
            status = status_tags(decoded, self._out_items) if self.status else []
            self.emit(decoded.values.reshape((end - first) * self._out_items, -1), moved + status)
        keep = max(end - self.model.context, 0)
        self._held, self._already_out = frames[keep:].copy(), end - keep
        self._held_tags = [tag.at(tag.offset - keep * n) for tag in tags if tag.offset >= end * n]


class stream_decoder(QueuedDecoder):
    """In: floats, n a frame, positive for bit 1. Out: bytes, k a frame. Runs any model.

    A `start_tag` or a `length_tag` starts a new frame; the length is rescaled, and other tags stay
    with their frame. `wait_for_tag` discards what comes before the first. The other options are
    those of `decoder` and `mind_decoder`.
    """

    def __init__(
        self,
        model: Any,
        *,
        start_tag: str | None = "frame_start",
        length_tag: str | None = "packet_len",
        wait_for_tag: bool = False,
        status: bool = False,
        **options: Any,
    ) -> None:
        coding = AdaptingDecoding(type(self).__name__, model, options)
        super().__init__(coding, status, False, start_tag, length_tag, wait_for_tag)
