import argparse
import sys

import numpy as np

from neuraldec.cli.arguments import load_options
from neuraldec.cli.raw_files import (
    add_file_arguments,
    framing_of,
    open_target,
    read_values,
    whole_frames,
)
from neuraldec.runtime import load
from neuraldec.runtime.streams import StreamEncoder
from neuraldec.runtime.streams.encoder import restarts_by_default

add_arguments = add_file_arguments


def run(arguments: argparse.Namespace) -> None:
    model = load(arguments.model, **load_options(arguments))
    if model.needs_feedback:
        raise ValueError(f"{model.name} needs live feedback, so it cannot encode a file")
    framing, held = framing_of(model, arguments), np.empty(0, np.uint8)
    restart = framing.restarts(model, arguments.puncture_restart)
    restart = restarts_by_default(model) if restart is None else restart
    encoder = StreamEncoder(arguments.invert, restart, arguments.modulation, framing)
    unchecked = 0
    with open_target(arguments) as target:
        for data in read_values(arguments.source, np.uint8):
            if not arguments.packed and data.max() > 1:
                raise ValueError(f"{arguments.source} has bytes other than 0 and 1: add --packed")
            bits = np.unpackbits(data) if arguments.packed else data
            frames, held = whole_frames(np.concatenate([held, bits]), model.k)
            unchecked += int((~model.crc.check(frames)).sum()) if model.crc else 0
            target.write(encoder(model, frames).tobytes())
        if unchecked:
            print(
                f"neuraldec: {unchecked} messages lack their CRC, and are sent as they are",
                file=sys.stderr,
            )
        if len(held):
            print(
                f"neuraldec: the last frame is padded with {model.k - len(held)} zeros",
                file=sys.stderr,
            )
            target.write(encoder(model, np.pad(held, (0, model.k - len(held)))).tobytes())
