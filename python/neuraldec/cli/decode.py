import argparse
import sys
from collections.abc import Iterator

import numpy as np

from neuraldec.cli.arguments import load_options
from neuraldec.cli.raw_files import add_file_arguments, open_target, read_values, whole_frames
from neuraldec.runtime import Decoded, Model, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument("--snr-db", type=float, help="take the symbols as they are, at this SNR")
    parser.add_argument(
        "--input", choices=["symbols", "llr"], default="symbols", help="what the values are"
    )
    parser.add_argument(
        "--output", choices=["bits", "codeword", "llr"], default="bits", help="llr writes float32"
    )
    parser.add_argument(
        "--modulation", choices=["real", "bpsk", "qpsk"], default="real", help="complex64 input"
    )


def _decode(model: Model, arguments: argparse.Namespace) -> Iterator[Decoded]:
    """A streaming code's frames wait for the frames after them, and keep those before."""
    how = {name: getattr(arguments, name) for name in ("snr_db", "input", "output", "invert")}
    held, already_out = np.empty(0, np.float32), 0
    for data in read_values(
        arguments.source, np.float32 if arguments.modulation == "real" else np.complex64
    ):
        held = np.concatenate(
            [held, data.real if arguments.modulation == "bpsk" else data.view("f4")]
        )
        frames = whole_frames(held, model.n)[0]
        end = max(len(frames) - model.context, already_out)
        yield model.decode_with_status(frames, **how).rows(slice(already_out, end))
        keep = max(end - model.context, 0)
        held, already_out = held[keep * model.n :], end - keep
    frames, rest = whole_frames(held, model.n)
    yield model.decode_with_status(frames, **how).rows(slice(already_out, None))
    if len(rest):
        print(
            f"neuraldec: a partial last frame, {len(rest)} of {model.n}, is dropped",
            file=sys.stderr,
        )


def run(arguments: argparse.Namespace) -> None:
    if arguments.packed and arguments.output == "llr":
        raise ValueError("LLRs cannot be packed")
    model = load(arguments.model, **load_options(arguments))
    frames = unsatisfied = 0
    held = np.empty(0, np.uint8)
    with open_target(arguments) as target:
        for decoded in _decode(model, arguments):
            values = decoded.values
            frames += len(values)
            unsatisfied += 0 if decoded.satisfied is None else int(np.sum(~decoded.satisfied))
            if arguments.packed:
                octets, held = whole_frames(np.concatenate([held, values.ravel()]), 8)
                values = np.packbits(octets)
            target.write(values.tobytes())
        target.write(np.packbits(held).tobytes())
    failed = (
        f", {unsatisfied} with checks that message passing left unsatisfied" if unsatisfied else ""
    )
    print(f"Decoded {frames} frames{failed}", file=sys.stderr)
