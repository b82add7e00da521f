"""A streaming code's decoder, for symbols that are all in one array."""

from typing import Any

import numpy as np

from neuraldec.common.checks import one_of
from neuraldec.runtime.conditioning.formats import WITHOUT_A_UNIT, format_of, input_of, soft_symbols
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.streams.streaming_decoder import Mark, StreamingDecoder

NEEDS_STREAMING = 'align is for termination="streaming"; frames are found by frame_sync'
LOCKED_SHARE = 0.75


def _locked_bits(marks: list[Mark], count: int) -> np.ndarray:
    locks = [mark for mark in marks if mark.key == "lock"]
    lengths = np.diff([*(mark.bit for mark in locks), count])
    return np.repeat(np.array([mark.value for mark in locks], bool), lengths)


def decode_whole_stream(
    model: Model,
    y: Any,
    snr_db: float | None = None,
    output: str = "bits",
    input: str = "symbols",
    invert: bool = False,
    fading: Any = None,
    align: bool = False,
    is_scaled: bool = False,
) -> Decoded:
    y = np.asarray(y)
    one_of("output", output, model.OUTPUTS)
    if format_of(y) in WITHOUT_A_UNIT:
        snr_db, input = None, input_of(format_of(y), input)
    how: dict[str, Any] = dict(snr_db=snr_db, input=input, invert=invert)
    in_frames = not (y.ndim == 1 and y.dtype.kind in "biuf" and (align or len(y) != model.n))
    frames, gain_noise = model.conditioner.real_frames(
        y if in_frames else np.empty((0, model.n)), **how
    )
    if in_frames and align and len(frames):
        raise ValueError("with align, give the symbols as one row: frames have no known start")
    if not in_frames and fading is not None:
        raise ValueError("fading needs the symbols in frames")
    # Frames already hold the pattern's erasures.
    decoder = StreamingDecoder(model, output, align, **how, restored=in_frames, is_scaled=is_scaled)
    decoder.marks_snr = not in_frames
    decoder.add(frames.ravel() if in_frames else soft_symbols(y, format_of(y)))
    if fading is not None:
        fading = model.conditioner.real_frames(np.asarray(fading, np.float32), 0)[0].ravel()
    values, marks = decoder.decode(last=True, fading=fading)
    shape = (len(frames), model.k) if in_frames else (1, len(values))
    locked = _locked_bits(marks, len(values)).reshape(shape).sum(axis=1) > LOCKED_SHARE * shape[1]
    snrs_db = [mark.value for mark in marks if mark.key == "snr_db"] or [np.nan]
    return Decoded(
        values.reshape(shape),
        locked,
        None,
        gain_noise.snr_db if in_frames else np.array([np.median(snrs_db)], np.float32),
    )
