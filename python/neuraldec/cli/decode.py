"""`neuraldec decode`: a raw file of soft symbols to its bits, in flat memory."""

import argparse
import sys

import numpy as np

from neuraldec.cli.arguments import load_options
from neuraldec.cli.file_decoder import FileDecoder
from neuraldec.cli.raw_files import (
    add_file_arguments,
    open_target,
    whole_frames,
)
from neuraldec.codes import BlockCode
from neuraldec.runtime import Model, load
from neuraldec.runtime.conditioning.formats import FORMATS
from neuraldec.sync.words import CCSDS_MARKER


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument(
        "--format",
        metavar="|".join(FORMATS),
        help="of the symbols (default float32, which is checked); uint8 is centred on 128",
    )
    parser.add_argument(
        "--align", action="store_true", help="find a streaming code's phase, and follow it"
    )
    parser.add_argument(
        "--front-end",
        action="store_true",
        help="equalise multipath, and remove interfering tones and pulses",
    )
    parser.add_argument(
        "--front-end-file", metavar="FILE", help="the same, starting from a saved front end"
    )
    parser.add_argument(
        "--snr-db", type=float, help="the SNR of symbols of amplitude one; default: estimated"
    )
    parser.add_argument(
        "--input", choices=["symbols", "llr"], default="symbols", help="what the values are"
    )
    parser.add_argument(
        "--output", choices=["bits", "codeword", "llr"], default="bits", help="llr writes float32"
    )
    parser.add_argument(
        "--cadu",
        action=argparse.BooleanOptionalAction,
        help="write each frame as bytes behind 1ACFFC1D (default: if OUTPUT ends in .cadu)",
    )
    parser.add_argument(
        "--keep-bad",
        action=argparse.BooleanOptionalAction,
        help="also write the frames that fail their CRC or checks (default: except as CADUs)",
    )


def _writes_cadus(arguments: argparse.Namespace) -> bool:
    """A name that ends in .cadu asks for them, unless --packed asks for plain bytes."""
    is_named = str(arguments.named_target or arguments.target).lower().endswith(".cadu")
    if arguments.cadu is None and is_named and arguments.packed:
        print("neuraldec: with --packed there are no markers; --cadu adds them", file=sys.stderr)
    if arguments.cadu is None:
        return is_named and not arguments.packed and arguments.output == "bits"
    return bool(arguments.cadu)


def _check_cadus(model: Model, decoder: FileDecoder, output: str) -> None:
    if output != "bits" or model.k % 8:
        raise ValueError(f"a CADU holds a message of whole bytes, not {model.k} values of {output}")
    if model.context and not decoder.framing.has_word:
        raise ValueError("a streaming code's CADUs begin behind a sync word: add --sync ccsds")
    if not model.crc and not isinstance(model.code, BlockCode):
        print(
            "neuraldec: without --crc, a frame with a few wrong bits may count as good",
            file=sys.stderr,
        )


def _cadus(bits: np.ndarray) -> np.ndarray:
    """Channel access data units: CCSDS's 32-bit marker, and then the frame."""
    marker = np.frombuffer(bytes.fromhex(CCSDS_MARKER), np.uint8)
    return np.hstack([np.tile(marker, (len(bits), 1)), np.packbits(bits, axis=1)])


def run(arguments: argparse.Namespace) -> None:
    if arguments.packed and arguments.output == "llr":
        raise ValueError("LLRs cannot be packed")
    model, held = load(arguments.model, **load_options(arguments)), np.empty(0, np.uint8)
    arguments.front_end = arguments.front_end_file or arguments.front_end
    decoder, as_cadus = FileDecoder(model, arguments), _writes_cadus(arguments)
    if as_cadus:
        _check_cadus(model, decoder, arguments.output)
    keeps_bad = not as_cadus if arguments.keep_bad is None else arguments.keep_bad
    with open_target(arguments) as target:
        for values, good in decoder.parts():
            values = values if keeps_bad or good is None else values[good]
            if as_cadus:
                values = _cadus(values)
            elif arguments.packed:
                octets, held = whole_frames(np.concatenate([held, values.ravel()]), 8)
                values = np.packbits(octets)
            target.write(values.tobytes())
        target.write(np.packbits(held).tobytes())
        if not keeps_bad and decoder.tally.bad and not decoder.tally.good:
            raise ValueError("no frame is good, so nothing is written; --keep-bad writes them all")
