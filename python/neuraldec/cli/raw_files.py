"""Reads and writes the headerless files of GNU Radio's File Sink and File Source."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import BinaryIO, TextIO

import numpy as np

from neuraldec.cli.arguments import add_load_options, files_read
from neuraldec.common.files import check_distinct, replacing
from neuraldec.modulation import NAMES
from neuraldec.runtime import Model
from neuraldec.runtime.synced.framing import Framing
from neuraldec.sync import RANDOMIZERS

READ_BYTES = 1 << 22


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a name or a file")
    parser.add_argument("source", metavar="INPUT", help="a file, or - for standard input")
    parser.add_argument(
        "target", metavar="OUTPUT", nargs="?", help="a file, or - for standard output"
    )
    parser.add_argument("-o", dest="named_target", metavar="OUTPUT", help="the same, by name")
    parser.add_argument("--packed", action="store_true", help="eight bits a byte, highest first")
    parser.add_argument("--invert", action="store_true", help="positive means bit 0")
    parser.add_argument(
        "--modulation", default="real", help=f"for pairs of I and Q: {', '.join(NAMES)}"
    )
    parser.add_argument(
        "--sync",
        metavar="WORD",
        help="the sync word in front of each frame: hex, a string of 0 and 1, or ccsds for the "
        "standard's marker for this code",
    )
    parser.add_argument(
        "--randomizer", choices=RANDOMIZERS, help="the pseudo-random sequence over each frame"
    )
    parser.add_argument(
        "--differential", action="store_true", help="a streaming code's bits are NRZ-M"
    )
    parser.add_argument(
        "--puncture-restart",
        action=argparse.BooleanOptionalAction,
        help="whether the pattern starts again with each frame; gr-fec's does not. By default, "
        "encode restarts it unless the code is streaming, and decode finds out",
    )
    add_load_options(parser)


def framing_of(model: Model, arguments: argparse.Namespace) -> Framing:
    return Framing(model, arguments.sync, arguments.randomizer, arguments.differential)


def open_target(arguments: argparse.Namespace) -> AbstractContextManager[BinaryIO]:
    target = arguments.named_target or arguments.target
    if not target:
        raise ValueError("name an output file, or - for standard output")
    read = _descriptor(sys.stdin) if arguments.source == "-" else arguments.source
    written = _descriptor(sys.stdout) if target == "-" else target
    models = arguments.model, getattr(arguments, "front_end_file", None)
    check_distinct([written], [read, *files_read(arguments, *models)])
    return nullcontext(sys.stdout.buffer) if target == "-" else replacing(target)


def _descriptor(stream: TextIO) -> int | None:
    try:
        return stream.fileno()
    except (OSError, ValueError):
        return None


def read_values(source: str, dtype: type) -> Iterator[np.ndarray]:
    size = np.dtype(dtype).itemsize
    with nullcontext(sys.stdin.buffer) if source == "-" else open(source, "rb") as stream:
        while data := stream.read(READ_BYTES):
            if len(data) % size:
                print(
                    f"neuraldec: {source} ends with {len(data) % size} bytes of an item",
                    file=sys.stderr,
                )
            yield np.frombuffer(data, dtype, len(data) // size)


def whole_frames(held: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The frames, and what is left over."""
    end = len(held) // length * length
    return held[:end].reshape(-1, length), held[end:]
