"""The tags by which a radio knows that a transmission has ended, and has not underrun."""

from collections.abc import Iterator

import numpy as np
import pmt

from neuraldec.air.shaper import Shaper

from .tags import Tag


def burst_tags(
    shaper: Shaper, symbols: np.ndarray, length_tag: str
) -> Iterator[tuple[np.ndarray, list[Tag]]]:
    """A burst's samples, in parts. UHD takes either kind of tag, and Soapy only the length."""
    left = shaper.length(symbols)
    tags = [Tag(0, "tx_sob", pmt.PMT_T)]
    tags += [Tag(0, length_tag, pmt.from_long(left))] * bool(length_tag)
    for samples in shaper.chunks(symbols):
        left -= len(samples)
        yield samples, tags + [Tag(len(samples) - 1, "tx_eob", pmt.PMT_T)] * (not left)
        tags = []
