"""Cuts a stream where its tags say that something new starts."""

from collections.abc import Collection

import numpy as np

from ..scheduler.tags import Tag, integer_of, tags_between


class Cutter:
    """It cuts at a tag whose key is in `start_keys` or is `length_key`, and after each packet.

    With `wait`, nothing counts before the first cut. Subclasses give `_add` and `_cut`; their tags
    count values, of which an item may hold several.
    """

    def __init__(
        self,
        start_keys: Collection[str] = (),
        length_key: str | None = None,
        wait: bool = False,
        values_an_item: int = 1,
    ) -> None:
        self._start_keys, self.length_key, self._scale = start_keys, length_key, values_an_item
        self._wait = self._waiting = wait
        self._packet_end: int | None = None  # in values, from the start of the next piece

    def _add(self, values: np.ndarray, tags: list[Tag]) -> None:
        raise NotImplementedError

    def _cut(self) -> None:
        raise NotImplementedError

    def feed(self, values: np.ndarray, tags: list[Tag]) -> None:
        tags = [tag.at(tag.offset * self._scale) for tag in tags]
        begin = 0
        for cut in self._cuts(tags, len(values)):
            if not self._waiting:
                self._add(values[begin:cut], tags_between(tags, begin, cut))
                self._cut()
            begin, self._waiting = cut, False
        if not self._waiting:
            self._add(values[begin:], tags_between(tags, begin, len(values)))

    def packet_values(self, tag: Tag) -> int | None:
        """The length that a tag gives, if it is a length tag."""
        size = integer_of(tag.value) if tag.key == self.length_key else None
        return size * self._scale if size and 0 < size < 1 << 40 else None

    def _cuts(self, tags: list[Tag], count: int) -> list[int]:
        cuts = {tag.offset for tag in tags if tag.key in (*self._start_keys, self.length_key)}
        for tag in (tag for tag in tags if tag.key == self.length_key):
            if self._packet_end is not None and self._packet_end < tag.offset:
                cuts.add(self._packet_end)
            size = self.packet_values(tag)
            self._packet_end = tag.offset + size if size else None
        if self._packet_end is not None and self._packet_end <= count:
            cuts.add(self._packet_end)
            self._packet_end = None
        elif self._packet_end is not None:
            self._packet_end -= count
        return sorted(cuts)

    def end(self) -> None:
        """The stream is over."""
        self._packet_end, self._waiting = None, self._wait
