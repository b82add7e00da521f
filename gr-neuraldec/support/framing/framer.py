"""Gathers a scalar stream into frames, and realigns on tags."""

from typing import Any

import numpy as np
import pmt

from neuraldec.common.faults import FaultLog
from neuraldec.runtime.conditioning.depuncturer import Depuncturer

from ..scheduler.tags import Tag, tags_between
from .cutter import Cutter


class Framer(Cutter):
    """The partial frame before a cut is logged, and dropped or with `pad` filled with zeros."""

    def __init__(
        self, length: int, dtype: type, faults: FaultLog | None, pad: bool = False, **cutting: Any
    ) -> None:
        super().__init__(**cutting)
        self.length, self._faults, self._pad = length, faults, pad
        self._held: np.ndarray = np.empty(0, dtype)  # the start of a frame
        self._held_tags: list[Tag] = []
        self._done: list[np.ndarray] = []
        self._done_tags: list[Tag] = []
        self._done_values = 0

    @property
    def holds(self) -> bool:
        return len(self._held) > 0

    def push(self, values: np.ndarray, tags: list[Tag]) -> tuple[np.ndarray, list[Tag]]:
        """Whole frames, and their tags, whose offsets count values from the first frame's start."""
        self.feed(values, tags)
        return self._collect()

    def flush(self) -> tuple[np.ndarray, list[Tag]]:
        """As at a cut."""
        self._cut()
        return self._collect()

    def _add(self, values: np.ndarray, tags: list[Tag]) -> None:
        """Goes on from what is held, and holds what does not fill a frame."""
        if held := len(self._held):
            values = np.concatenate([self._held, values])
            tags = self._held_tags + [tag.at(tag.offset + held) for tag in tags]
        self._hold(values, tags, self._take_frames(values, tags))

    def _take_frames(self, values: np.ndarray, tags: list[Tag]) -> int:
        """Returns how many values it used."""
        whole = len(values) // self.length * self.length
        self._finish(values[:whole], tags_between(tags, 0, whole))
        return whole

    def _hold(self, values: np.ndarray, tags: list[Tag], used: int) -> None:
        self._held, self._held_tags = values[used:].copy(), tags_between(tags, used, len(values))

    def _cut(self) -> None:
        if held := len(self._held):
            fate = "padded with zeros" if self._pad else "dropped"
            self._report(f"a partial frame, {held} of {self.length}, was {fate}")
            if self._pad:
                self._finish(np.pad(self._held, (0, self.length - held)), self._held_tags)
        self._held, self._held_tags = self._held[:0], []

    def _report(self, detail: str) -> None:
        if self._faults:
            self._faults.report("partial", detail)

    def _finish(self, frames: np.ndarray, tags: list[Tag]) -> None:
        if len(frames):
            self._done.append(frames)
            self._done_tags += [tag.at(tag.offset + self._done_values) for tag in tags]
            self._done_values += len(frames)

    def _collect(self) -> tuple[np.ndarray, list[Tag]]:
        done, tags = self._done or [self._held[:0]], self._done_tags
        self._done, self._done_tags, self._done_values = [], [], 0
        return (done[0] if len(done) == 1 else np.concatenate(done)).reshape(-1, self.length), tags

    def frames_in(self, values: int) -> int:
        """How many frames a packet of this many values gives."""
        return (values + (self.length - 1) * self._pad) // self.length

    def end(self) -> None:
        if held := len(self._held):
            self._report(
                f"the stream ended inside a frame, {held} of {self.length}, which is dropped"
            )
        self._held, self._held_tags = self._held[:0], []
        super().end()


class DepuncturingFramer(Framer):
    """For a pattern that may run on across frames. They come out with their erasures in place."""

    def __init__(
        self, depuncturer: Depuncturer, length: int, faults: FaultLog, **cutting: Any
    ) -> None:
        super().__init__(length, np.float32, faults, **cutting)
        self._depuncturer = depuncturer

    def _take_frames(self, values: np.ndarray, tags: list[Tag], last: bool = False) -> int:
        symbols, places = self._depuncturer.restore(values, last)
        self._finish(
            symbols, [t.at(int(places[t.offset])) for t in tags_between(tags, 0, len(places))]
        )
        return len(places)

    def _cut(self) -> None:
        self._hold(
            self._held, self._held_tags, self._take_frames(self._held, self._held_tags, True)
        )
        self._depuncturer.start_again()
        super()._cut()

    def frames_in(self, values: int) -> int:
        return self._depuncturer.frames_in(values)

    def end(self) -> None:
        self._depuncturer.start_again()
        super().end()


def scaled_tags(tags: list[Tag], framer: Framer, out_items: int) -> list[Tag]:
    """Moves tags to the same place in frames of `out_items`, and rescales packet lengths."""
    moved = []
    for tag in tags:
        if size := framer.packet_values(tag):
            tag = tag._replace(value=pmt.from_long(framer.frames_in(size) * out_items))
        moved.append(tag.at(tag.offset * out_items // framer.length))
    return moved
