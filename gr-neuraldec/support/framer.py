"""Cuts a scalar stream into frames, and realigns on tags."""

from collections.abc import Collection

import numpy as np
import pmt

from neuraldec.faults import FaultLog

from .tags import Tag, integer_of, tags_between


class Framer:
    """A tag whose key is in `start_keys`, or is `length_key`, starts a frame.

    The partial frame before such a tag, or at the end of a length tag's packet, is logged and then
    dropped, or with `pad` filled with zeros. With `wait`, nothing counts before the first tag.
    """

    def __init__(
        self,
        length: int,
        dtype: type,
        faults: FaultLog,
        start_keys: Collection[str] = (),
        length_key: str | None = None,
        pad: bool = False,
        wait: bool = False,
        values_an_item: int = 1,
    ) -> None:
        self.length, self._faults, self._pad, self._wait = length, faults, pad, wait
        self._start_keys, self.length_key, self._scale = start_keys, length_key, values_an_item
        self._held: np.ndarray = np.empty(0, dtype)  # the start of a frame
        self._held_tags: list[Tag] = []
        self._packet_end: int | None = None  # in values, from the start of the next push
        self._waiting = wait
        self._done: list[np.ndarray] = []
        self._done_tags: list[Tag] = []
        self._done_values = 0

    def push(self, values: np.ndarray, tags: list[Tag]) -> tuple[np.ndarray, list[Tag]]:
        """Whole frames, and their tags, whose offsets count values from the first frame's start."""
        tags = [tag.at(tag.offset * self._scale) for tag in tags]
        begin = 0
        for cut in self._cuts(tags, len(values)):
            self._add(values[begin:cut], tags_between(tags, begin, cut))
            self._start_afresh()
            begin = cut
        self._add(values[begin:], tags_between(tags, begin, len(values)))
        return self._collect()

    def _cuts(self, tags: list[Tag], count: int) -> list[int]:
        """Where a frame must start: at the tags that say so, and after each packet."""
        cuts = {tag.offset for tag in tags if tag.key in (*self._start_keys, self.length_key)}
        for tag in (tag for tag in tags if tag.key == self.length_key):
            if self._packet_end is not None and self._packet_end < tag.offset:
                cuts.add(self._packet_end)
            size = integer_of(tag.value)
            self._packet_end = tag.offset + size * self._scale if size and size > 0 else None
        if self._packet_end is not None and self._packet_end <= count:
            cuts.add(self._packet_end)
            self._packet_end = None
        elif self._packet_end is not None:
            self._packet_end -= count
        return sorted(cuts)

    def _add(self, values: np.ndarray, tags: list[Tag]) -> None:
        """Goes on from what is held, and holds what does not fill a frame."""
        if self._waiting:
            return
        if held := len(self._held):
            values = np.concatenate([self._held, values])
            tags = self._held_tags + [tag.at(tag.offset + held) for tag in tags]
        whole = len(values) // self.length * self.length
        self._finish(values[:whole], tags_between(tags, 0, whole))
        self._held, self._held_tags = values[whole:].copy(), tags_between(tags, whole, len(values))

    def _start_afresh(self) -> None:
        if held := len(self._held):
            fate = "padded with zeros" if self._pad else "dropped"
            self._faults.report("partial", f"a partial frame, {held} of {self.length}, was {fate}")
            if self._pad:
                self._finish(np.pad(self._held, (0, self.length - held)), self._held_tags)
        self._held, self._held_tags, self._waiting = self._held[:0], [], False

    def _finish(self, frames: np.ndarray, tags: list[Tag]) -> None:
        if len(frames):
            self._done.append(frames)
            self._done_tags += [tag.at(tag.offset + self._done_values) for tag in tags]
            self._done_values += len(frames)

    def _collect(self) -> tuple[np.ndarray, list[Tag]]:
        done, tags = self._done or [self._held[:0]], self._done_tags
        self._done, self._done_tags, self._done_values = [], [], 0
        return (done[0] if len(done) == 1 else np.concatenate(done)).reshape(-1, self.length), tags

    def frames_in(self, items: int) -> int:
        """How many frames a packet of this many items gives."""
        return (items * self._scale + (self.length - 1) * self._pad) // self.length

    def end(self) -> None:
        """The stream is over."""
        if len(self._held):
            size = f"{len(self._held)} of {self.length}"
            self._faults.report(
                "partial", f"the stream ended inside a frame, {size}, which is dropped"
            )
        self._held, self._held_tags = self._held[:0], []
        self._packet_end, self._waiting = None, self._wait


def scaled_tags(tags: list[Tag], framer: Framer, out_items: int) -> list[Tag]:
    """Moves tags to the same place in frames of `out_items`, and rescales packet lengths."""
    moved = []
    for tag in tags:
        if tag.key == framer.length_key and (size := integer_of(tag.value)) and 0 < size < 1 << 40:
            tag = tag._replace(value=pmt.from_long(framer.frames_in(size) * out_items))
        moved.append(tag.at(tag.offset * out_items // framer.length))
    return moved
