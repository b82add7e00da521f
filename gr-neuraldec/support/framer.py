"""Cuts a scalar stream into frames, and realigns on tags."""

from collections.abc import Collection

import numpy as np
import pmt

from neuraldec.faults import FaultLog

from .tags import Tag, integer_of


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
        self._held: np.ndarray = np.empty(0, dtype)
        self._held_tags: list[Tag] = []
        self._packet_end: int | None = None
        self._waiting = wait

    def push(self, values: np.ndarray, tags: list[Tag]) -> tuple[np.ndarray, list[Tag]]:
        """Whole frames, and their tags, whose offsets count values from the first frame's start."""
        held = len(self._held)
        values = np.concatenate([self._held, values]) if held else values
        tags = self._held_tags + [tag.at(tag.offset * self._scale + held) for tag in tags]
        cuts = self._cuts(tags[len(self._held_tags) :], len(values))
        pieces, kept, begin, out, next_tag = [], [], 0, 0, 0
        for end, closed in [*((cut, True) for cut in cuts), (len(values), False)]:
            whole = 0 if self._waiting else (end - begin) // self.length * self.length
            piece = values[begin : begin + whole]
            if closed and (extra := end - begin - whole) and not self._waiting:
                fate = "padded with zeros" if self._pad else "dropped"
                self._faults.report(
                    "partial", f"a partial frame, {extra} of {self.length}, was {fate}"
                )
                piece = np.pad(values[begin:end], (0, self.length - extra)) if self._pad else piece
            stop = end if closed or self._waiting else begin + whole
            while next_tag < len(tags) and tags[next_tag].offset < stop:
                if (offset := tags[next_tag].offset - begin) < len(piece):
                    kept.append(tags[next_tag].at(out + offset))
                next_tag += 1
            pieces.append(piece)
            begin, out, self._waiting = stop, out + len(piece), self._waiting and not closed
        self._held = values[begin:].copy()
        self._held_tags = [tag.at(tag.offset - begin) for tag in tags[next_tag:]]
        if self._packet_end is not None:
            self._packet_end -= begin
        return (pieces[0] if len(pieces) == 1 else np.concatenate(pieces)).reshape(
            -1, self.length
        ), kept

    def _cuts(self, tags: list[Tag], count: int) -> list[int]:
        cuts = set()
        for tag in tags:
            if tag.key in self._start_keys or tag.key == self.length_key:
                cuts.add(tag.offset)
            if tag.key == self.length_key:
                if self._packet_end is not None and self._packet_end < tag.offset:
                    cuts.add(self._packet_end)
                size = integer_of(tag.value)
                self._packet_end = tag.offset + size * self._scale if size and size > 0 else None
        if self._packet_end is not None and self._packet_end <= count:
            cuts.add(self._packet_end)
            self._packet_end = None
        return sorted(cuts)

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
