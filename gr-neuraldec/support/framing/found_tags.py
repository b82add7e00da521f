"""The tags of frames that were found in a stream: their own, and those that came with them."""

from bisect import bisect_left
from collections.abc import Collection

import pmt

from neuraldec.sync.finder import Run

from ..scheduler.tags import Tag

OF_POLARITY = "frame_start", "sync_score", "inverted"
OF_ROTATION = *OF_POLARITY, "rotation", "mirrored"


class FoundTags:
    """A frame has n bits behind a word, and comes out as `items`.

    `keys` are those to give. Tags of the keys in `dropped` would no longer be true.
    """

    def __init__(
        self, word: int, n: int, items: int, keys: Collection[str], dropped: Collection[str | None]
    ) -> None:
        self._word, self._n, self._items, self._keys, self._dropped = word, n, items, keys, dropped
        self._came: list[Tag] = []
        self.frames = 0

    def add(self, tags: list[Tag], first: int, bits_an_item: int) -> None:
        """Of items whose first bit has this place in the stream."""
        kept = (tag for tag in tags if tag.key not in self._dropped)
        self._came += [tag.at(first + tag.offset * bits_an_item) for tag in kept]

    def drop_before(self, place: int | None) -> None:
        """None drops them all."""
        self._came = [] if place is None else self._came[self._first_from(place) :]

    def _first_from(self, place: int) -> int:
        return bisect_left(self._came, place, key=lambda tag: tag.offset)

    def of(self, runs: list[Run]) -> list[Tag]:
        """They count items from the first of these frames."""
        tags, done = [], 0
        for run in runs:
            symmetry, count = run.symmetry, len(run.scores)
            shared = (symmetry.inverted, symmetry.degrees, symmetry.mirrored) if self._keys else ()
            for i, score in enumerate(run.scores.tolist() if self._keys else (), done):
                values = zip(OF_ROTATION, (self.frames + i, score, *shared), strict=True)
                tags += [
                    Tag(i * self._items, k, pmt.to_pmt(v)) for k, v in values if k in self._keys
                ]
            begin, end = self._first_from(run.place), self._first_from(run.places.stop)
            for tag in self._came[begin:end]:
                frame, bit = divmod(tag.offset - run.place, run.period)
                inside = min(max(bit - self._word, 0), self._n - 1) * self._items // self._n
                tags.append(tag.at((done + frame) * self._items + inside))
            del self._came[:end]
            done += count
        self.frames += done
        return sorted(tags, key=lambda tag: tag.offset)
