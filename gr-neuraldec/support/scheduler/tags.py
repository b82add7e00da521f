"""Stream tags, placed relative to the items in hand."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt

from neuraldec.pilots import pilot_bits


class Tag(NamedTuple):
    offset: int
    key: str
    value: Any
    source: Any = pmt.PMT_F

    def at(self, offset: int) -> "Tag":
        return Tag(offset, *self[1:])


def tags_between(tags: list[Tag], begin: int, end: int) -> list[Tag]:
    """Of tags that are in order; their offsets then count from `begin`."""
    first, last = (bisect_left(tags, place, key=lambda tag: tag.offset) for place in (begin, end))
    return [tag.at(tag.offset - begin) for tag in tags[first:last]]


def read_tags(block: Any, count: int) -> list[Tag]:
    """The tags on the first input's next `count` items, in order."""
    found = block.get_tags_in_window(0, 0, count)
    first = block.nitems_read(0) if found else 0
    tags = [Tag(tag.offset - first, str(tag.key), tag.value, tag.srcid) for tag in found]
    return sorted(tags, key=lambda tag: tag.offset)


def write_tags(block: Any, tags: Iterable[Tag]) -> None:
    """Onto the first output, counting from the next item to be written."""
    first = block.nitems_written(0)
    for tag in tags:
        block.add_item_tag(0, first + tag.offset, pmt.intern(tag.key), tag.value, tag.source)


def write_part(
    block: Any, out: np.ndarray, done: int, items: np.ndarray, tags: Sequence[Tag]
) -> tuple[int, tuple[np.ndarray, list[Tag]] | None]:
    """As many items as fit after the `done` in `out`. Returns the new count, and any rest."""
    count = min(len(items), len(out) - done)
    out[done : done + count] = items[:count].reshape(count, *out.shape[1:])
    if tags:
        write_tags(block, [tag.at(tag.offset + done) for tag in tags if tag.offset < count])
    if count == len(items):
        return done + count, None
    later = [tag.at(tag.offset - count) for tag in tags if tag.offset >= count]
    return done + count, (items[count:], later)


def integer_of(value: Any) -> int | None:
    if pmt.is_integer(value):
        return pmt.to_long(value)
    return pmt.to_uint64(value) if pmt.is_uint64(value) else None


def bits_of_pilot(value: Any, k: int, seed: int) -> np.ndarray:
    """A pilot tag holds the frame's bits, or an index into the seeded pilot sequence."""
    if (index := integer_of(value)) is not None:
        return pilot_bits(index, k, seed)
    bits = np.array(pmt.u8vector_elements(value) if pmt.is_u8vector(value) else [], np.uint8)
    if len(bits) != k or bits.max() > 1:
        raise ValueError(f"a pilot tag must be an integer or a u8vector of {k} bits")
    return bits
