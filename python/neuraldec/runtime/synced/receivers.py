"""Chooses the receiver for a code with frames behind sync words."""

from typing import Any

from neuraldec.modulation import Constellation
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.front_end.control.controller import FrontEnd
from neuraldec.runtime.front_end.synced_segmenter import SyncedSegmenter
from neuraldec.runtime.synced.frames import SyncedDecoder, SyncedReceiver, inverted
from neuraldec.runtime.synced.framing import Framing


def synced_receiver(
    model: Model,
    framing: Framing,
    constellation: Constellation | None,
    front_end: FrontEnd | None,
    invert: bool = False,
    **how: Any,
) -> SyncedReceiver:
    """`how` is `output`, `snr_db` and `input`. The word shows a real stream's polarity."""
    if constellation and how.get("input", "symbols") != "symbols":
        raise ValueError("the input of a modulation is symbols, not LLRs")
    constellation = inverted(constellation) if invert and constellation else constellation
    plain = SyncedDecoder(model, framing, constellation, **how)
    return SyncedSegmenter(front_end, plain) if front_end else plain
