"""`neuraldec decode --front-end`."""

import argparse
import sys
from collections.abc import Iterator

import numpy as np

from neuraldec.cli.raw_files import whole_frames
from neuraldec.common.faults import FaultLog
from neuraldec.common.iq import paired
from neuraldec.runtime import Model
from neuraldec.runtime.front_end.controller import front_end_for
from neuraldec.runtime.front_end.gathering import NEEDS_SYMBOLS, Pieces, constellation_for
from neuraldec.runtime.front_end.readers import Reading
from neuraldec.runtime.streams.health import Health
from neuraldec.runtime.streams.whole import NEEDS_STREAMING

Symbols = Iterator[np.ndarray]


def readings(model: Model, arguments: argparse.Namespace, symbols: Symbols) -> Iterator[Reading]:
    if arguments.input != "symbols":
        raise ValueError(NEEDS_SYMBOLS)
    if arguments.align and not model.context:
        raise ValueError(NEEDS_STREAMING)
    model.decode(np.empty((0, model.n)), arguments.snr_db, output=arguments.output)  # checks them
    front_end = front_end_for(model, arguments.front_end)
    constellation = constellation_for(model, arguments.modulation)
    how = arguments.output, arguments.snr_db, arguments.invert
    pieces = Pieces(
        front_end, model, constellation, *how, arguments.align, arguments.puncture_restart
    )
    held = np.empty(0, np.float32)
    length = (2 if constellation else 1) * (1 if model.context else pieces.length)
    for y in symbols:
        rows, held = whole_frames(np.concatenate([held, y]), length)
        yield from pieces.push(paired(rows.ravel()) if constellation else rows.ravel())
    yield from pieces.flush()
    if len(held):
        print(
            f"neuraldec: a partial last frame, {len(held)} of {length}, is dropped", file=sys.stderr
        )
    if pieces.taken:
        print(f"The front end {front_end.summary()}", file=sys.stderr)


def decode_frames(
    model: Model, arguments: argparse.Namespace, symbols: Symbols
) -> Iterator[np.ndarray]:
    health = Health(FaultLog("neuraldec"), arguments.modulation != "real", has_front_end=True)
    count = passed = 0
    for reading in readings(model, arguments, symbols):
        count, passed = count + len(reading.passed), passed + int(reading.passed.sum())
        health.see_verdicts(reading.passed)
        yield reading.decoded.values
    health.conclude()
    if not count:
        raise ValueError(f"{arguments.source} holds no whole frame of {model.n} symbols")
    print(
        f"Decoded {count} frames" + f", {count - passed} of which failed" * (count > passed),
        file=sys.stderr,
    )
