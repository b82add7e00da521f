"""`model.decode`, where the rows are not decoded one by one: they are parts of one stream."""

from typing import Any

import numpy as np

from neuraldec.common.checks import one_of
from neuraldec.common.faults import log
from neuraldec.common.iq import paired
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.conditioner import INPUTS
from neuraldec.runtime.conditioning.formats import (
    UNSCALED_LLR,
    WITHOUT_A_UNIT,
    format_of,
    input_of,
    soft_symbols,
)
from neuraldec.runtime.conditioning.items import to_demap
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.front_end.arrays import decode_with_front_end
from neuraldec.runtime.front_end.control.controller import front_end_for
from neuraldec.runtime.front_end.segmenter import NEEDS_SYMBOLS
from neuraldec.runtime.streams.whole import NEEDS_STREAMING, decode_whole_stream
from neuraldec.runtime.synced.framing import Framing
from neuraldec.runtime.synced.receivers import synced_receiver


def _flat_symbols(y: np.ndarray, constellation: Constellation | None) -> np.ndarray:
    """Real values are pairs of I and Q, unless the constellation is real too."""
    if y.dtype.kind not in "biufc":
        raise ValueError(f"symbols must be numbers, not {y.dtype}")
    if y.dtype.kind != "c":
        y = soft_symbols(y, format_of(y)).ravel()
        if not constellation:
            return y
        if constellation.points.imag.any():
            return paired(y[: len(y) // 2 * 2])
    if not constellation:
        raise ValueError("complex symbols need a modulation, since sync knows no frame's length")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(y, np.complex64).ravel()


def _found_frames(
    model: Model, y: np.ndarray, framing: Framing, modulation: Any, front_end: Any, **how: Any
) -> Decoded:
    constellation, format = model.constellation(modulation), format_of(y)
    if how["input"] != UNSCALED_LLR:
        how["input"] = input_of(format, one_of("input", how["input"], INPUTS))
    how["snr_db"] = None if format in WITHOUT_A_UNIT else how["snr_db"]
    front_end = front_end_for(model, front_end) if front_end else None
    receiver = synced_receiver(model, framing, constellation, front_end, **how)
    found = [each.decoded for each in receiver.push(_flat_symbols(y, constellation), last=True)]
    if not found:
        none = model.decode_with_status(np.empty((0, model.n), np.float32), output=how["output"])
        checks = np.empty(0, bool) if hasattr(model, "symbol_posteriors") else None
        return none._replace(satisfied=checks, snr_db=np.empty(0, np.float32))
    return Decoded.joined(found)


def decode_as_stream(
    model: Model,
    y: Any,
    snr_db: float | None,
    output: str,
    input: str,
    invert: bool,
    fading: Any,
    modulation: Any,
    framing: Framing,
    front_end: Any = False,
    pilots: dict[int, Any] | None = None,
    align: bool = False,
    warns: bool = True,
) -> tuple[Decoded, np.ndarray | None]:
    """With a front end on frames whose places are known, also whether each passed."""
    y, passed = np.asarray(y), None
    if pilots and not front_end:
        raise ValueError("pilots are for the front end: add front_end=True")
    if align and not model.context:
        raise ValueError(NEEDS_STREAMING)
    if front_end and (input != "symbols" or fading is not None):
        raise ValueError(NEEDS_SYMBOLS)
    if framing.has_word and (pilots or fading is not None):
        raise ValueError("pilots and fading go with rows, which sync does not know beforehand")
    if pilots and framing.differential:
        raise ValueError("a differential stream takes no pilots")
    how: dict[str, Any] = dict(snr_db=snr_db, output=output, invert=invert)
    if framing.has_word and not model.context:
        decoded = _found_frames(model, y, framing, modulation, front_end, input=input, **how)
    elif front_end:
        more = modulation, framing, front_end, pilots, align or framing.has_word
        decoded, passed = decode_with_front_end(model, y, *more, **how)
    else:
        if modulation is not None:
            to_demap(model, modulation)  # which refuses all but BPSK and QPSK
        how |= dict(input=input, fading=fading, align=align, modulation=modulation)
        decoded = decode_whole_stream(model, y, framing, **how)
    if warns and framing.has_word and y.size and not len(decoded.values):
        log.warning("%s: %s", model.name, framing.says_none_found(y.size))
    return decoded, passed
