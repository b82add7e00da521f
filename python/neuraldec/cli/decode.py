import argparse
import sys
from collections.abc import Iterator
from itertools import chain

import numpy as np

from neuraldec.cli.arguments import load_options
from neuraldec.cli.raw_files import add_file_arguments, open_target, read_values, whole_frames
from neuraldec.cli.through_front_end import decode_frames, readings
from neuraldec.common.faults import FaultLog
from neuraldec.formats import FORMATS, WITHOUT_A_UNIT, format_named, likely_format, soft_symbols
from neuraldec.runtime import Model, load
from neuraldec.runtime.streams.depuncturer import Depuncturer
from neuraldec.runtime.streams.endless import EndlessDecoder
from neuraldec.runtime.streams.health import Health, failures
from neuraldec.runtime.streams.modulated import demapped, to_demap
from neuraldec.runtime.streams.whole import NEEDS_STREAMING

HOW = ("snr_db", "input", "invert")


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
        "--front-end", action="store_true", help="learn the channel: multipath, carriers, pulses"
    )
    parser.add_argument("--front-end-file", metavar="FILE", help="the same, from a saved one")
    parser.add_argument("--snr-db", type=float, help="take the symbols as they are, at this SNR")
    parser.add_argument(
        "--input", choices=["symbols", "llr"], default="symbols", help="what the values are"
    )
    parser.add_argument(
        "--output", choices=["bits", "codeword", "llr"], default="bits", help="llr writes float32"
    )


def _symbols(arguments: argparse.Namespace) -> Iterator[np.ndarray]:
    format = format_named(arguments.format or "float32")
    if arguments.snr_db is not None and format in WITHOUT_A_UNIT:
        raise ValueError(f"the gain of {format} symbols is not known: leave --snr-db out")
    unchecked = not arguments.format
    for items in read_values(arguments.source, FORMATS[format]):
        if unchecked and items.view(np.uint8).any():
            if (likely := likely_format(items.tobytes())) != "float32":
                raise ValueError(
                    f"{arguments.source} cannot be float32 symbols, and looks like {likely}: add "
                    f"--format {likely}, or another of {', '.join(FORMATS)}"
                )
            unchecked = False
        y = soft_symbols(items, format)
        yield y[::2] if arguments.modulation == "bpsk" and not arguments.front_end else y


def _note(text: str) -> None:
    print(text, file=sys.stderr)


def _frames(model: Model, arguments: argparse.Namespace) -> Iterator[np.ndarray]:
    held, depuncturer = np.empty(0, np.float32), None
    constellation = to_demap(model, arguments.modulation)
    length = 2 * constellation.symbols_for(model.n) if constellation else model.n
    if model.puncturing and not constellation:
        depuncturer = Depuncturer(model, arguments.puncture_restart, arguments.invert)
    for y in chain(_symbols(arguments), [None]):
        held = held if y is None else np.concatenate([held, y])
        if depuncturer:
            symbols, used = depuncturer.restore(held, last=y is None)
            frames, held = symbols.reshape(-1, model.code.n), held[len(used) :]
        else:
            frames, held = whole_frames(held, length)
        yield frames
    if len(held):
        _note(f"neuraldec: a partial last frame, {len(held)} of {length}, is dropped")


def _decode_frames(model: Model, arguments: argparse.Namespace) -> Iterator[np.ndarray]:
    if arguments.align:
        raise ValueError(NEEDS_STREAMING)
    how = {name: getattr(arguments, name) for name in HOW}
    constellation = to_demap(model, arguments.modulation)
    health, count, failed = Health(FaultLog("neuraldec"), bool(constellation)), 0, 0
    for frames in filter(len, _frames(model, arguments)):
        if constellation:
            frames = demapped(model, constellation, frames, arguments.snr_db, arguments.input)[0]
            how["input"] = "llr"
        decoded = model.decode_with_status(frames, output=arguments.output, **how)
        if model.family != "deepcode":  # whose codeword depends on the noise
            failed += int(failures(model, frames, decoded, arguments.invert).sum())
            health.see_frames(model, frames, decoded, arguments.invert)
        count += len(frames)
        yield decoded.values
    health.conclude()
    if not count:
        raise ValueError(f"{arguments.source} holds no whole frame of {model.n} symbols")
    how_failed = (
        "with checks that message passing left unsatisfied"
        if decoded.satisfied is not None
        else "of which fit no better than noise"
    )
    _note(f"Decoded {count} frames" + (f", {failed} {how_failed}" if failed else ""))


def _decode_stream(model: Model, arguments: argparse.Namespace) -> Iterator[np.ndarray]:
    how, weighed = {name: getattr(arguments, name) for name in HOW}, bool(arguments.front_end)
    health = Health(FaultLog("neuraldec"), has_front_end=weighed)
    to_demap(model, arguments.modulation)  # which refuses a constellation
    model.decode(np.empty((0, model.n)), output=arguments.output, **how)  # checks them
    decoder = EndlessDecoder(
        model,
        arguments.output,
        arguments.align,
        arguments.puncture_restart,
        weighed=weighed,
        **({} if weighed else how),
    )
    llrs = (
        reading.decoded.values.ravel()
        for reading in readings(model, arguments, _symbols(arguments))
    )
    for y in llrs if weighed else _symbols(arguments):
        health.see_symbols(y)
        decoder.add(y)
        yield decoder.decode()[0]
    yield decoder.decode(last=True)[0]
    bits, locked = decoder.bits_out, min(decoder.bits_locked, decoder.bits_out)
    if not bits:
        raise ValueError(f"{arguments.source} holds no symbols")
    health.see_stream(bits, locked)
    health.conclude()
    _note(f"Decoded {bits} bits, {100 * locked // bits} % of them in lock")


def run(arguments: argparse.Namespace) -> None:
    if arguments.packed and arguments.output == "llr":
        raise ValueError("LLRs cannot be packed")
    model, held = load(arguments.model, **load_options(arguments)), np.empty(0, np.uint8)
    arguments.front_end = arguments.front_end_file or arguments.front_end
    if model.context:
        decoded = _decode_stream(model, arguments)
    elif arguments.front_end:
        decoded = decode_frames(model, arguments, _symbols(arguments))
    else:
        decoded = _decode_frames(model, arguments)
    with open_target(arguments) as target:
        for values in decoded:
            if arguments.packed:
                octets, held = whole_frames(np.concatenate([held, values.ravel()]), 8)
                values = np.packbits(octets)
            target.write(values.tobytes())
        target.write(np.packbits(held).tobytes())
