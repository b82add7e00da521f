"""The tags by which a radio knows that a transmission has ended, and has not underrun.

A UHD sink takes either kind. A Soapy sink must not be told the length tag's name: gr-soapy leaves
its count of a burst's samples uninitialised, and then drops or repeats some.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pmt

from neuraldec.link.air.shaper import Shaper

from ..scheduler.tags import Tag

LENGTH_TAG = "packet_len"


def tagged_as_burst(
    parts: Iterable[np.ndarray], length: int, length_tag: str
) -> Iterator[tuple[np.ndarray, list[Tag]]]:
    tags = [Tag(0, "tx_sob", pmt.PMT_T)]
    tags += [Tag(0, length_tag, pmt.from_long(length))] * bool(length_tag)
    for samples in parts:
        length -= len(samples)
        yield samples, tags + [Tag(len(samples) - 1, "tx_eob", pmt.PMT_T)] * (not length)
        tags = []


def burst_tags(
    shaper: Shaper, symbols: np.ndarray, length_tag: str
) -> Iterator[tuple[np.ndarray, list[Tag]]]:
    """A burst's samples, in parts."""
    return tagged_as_burst(shaper.chunks(symbols), shaper.length(symbols), length_tag)
