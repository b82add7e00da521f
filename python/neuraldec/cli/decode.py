"""`neuraldec decode`: a raw file of soft symbols to its bits, in flat memory."""

import argparse
import sys
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from neuraldec.cli.arguments import load_options
from neuraldec.cli.raw_files import (
    add_file_arguments,
    framing_of,
    open_target,
    read_values,
    whole_frames,
)
from neuraldec.common.faults import FaultLog
from neuraldec.runtime import Model, load
from neuraldec.runtime.conditioning.depuncturer import Depuncturer
from neuraldec.runtime.conditioning.formats import FORMATS, WITHOUT_A_UNIT, input_of, likely_format
from neuraldec.runtime.conditioning.items import ItemFormat
from neuraldec.runtime.front_end.control.controller import front_end_for
from neuraldec.runtime.front_end.segmenter import NEEDS_SYMBOLS, Segmenter
from neuraldec.runtime.front_end.soft_decoder import Result
from neuraldec.runtime.streams.failure_monitor import FailureMonitor
from neuraldec.runtime.streams.streaming_decoder import Mark, StreamingDecoder
from neuraldec.runtime.streams.whole import NEEDS_STREAMING
from neuraldec.runtime.synced.frames import Found
from neuraldec.runtime.synced.messages import MessageFinder
from neuraldec.runtime.synced.receivers import synced_receiver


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


def _note(text: str) -> None:
    print(text, file=sys.stderr)


class _FileDecoder:
    """Its ways to decode each give their output in parts."""

    def __init__(self, model: Model, arguments: argparse.Namespace) -> None:
        self.model, self.arguments, has_front_end = model, arguments, bool(arguments.front_end)
        if arguments.align and not model.context:
            raise ValueError(NEEDS_STREAMING)
        if has_front_end and arguments.input != "symbols":
            raise ValueError(NEEDS_SYMBOLS)
        format, self.how = arguments.format or "float32", dict(output=arguments.output)
        self.how |= {name: getattr(arguments, name) for name in ("snr_db", "input", "invert")}
        self.framing = framing = framing_of(model, arguments)
        self.align = arguments.align or (framing.has_word and bool(model.context))
        self.restart = framing.restarts(model, arguments.puncture_restart)
        self.front_end = front_end_for(model, arguments.front_end) if has_front_end else None
        self.items = ItemFormat(
            model, arguments.modulation, format, has_front_end, has_word=framing.has_word
        )
        self.symbols_read = 0
        self.how["input"] = input_of(self.items.format, arguments.input)
        if arguments.snr_db is not None and self.items.format in WITHOUT_A_UNIT:
            raise ValueError(
                f"the gain of {self.items.format} symbols is not known: leave --snr-db out"
            )
        model.decode(np.empty((0, model.n)), **self.how)  # which checks them
        self.monitor = FailureMonitor(
            FaultLog("neuraldec"), self.items.constellation, has_front_end, framing
        )

    def _values(self) -> Iterator[np.ndarray]:
        source, unchecked = self.arguments.source, not self.arguments.format
        for items in read_values(source, FORMATS[self.items.format]):
            if unchecked and items.view(np.uint8).any():
                if (likely := likely_format(items.tobytes())) != "float32":
                    raise ValueError(
                        f"{source} cannot be float32 symbols, and looks like {likely}: add "
                        f"--format {likely}, or another of {', '.join(FORMATS)}"
                    )
                unchecked = False
            values = self.items.values(items)
            self.symbols_read += len(values) // (2 if self.items.constellation else 1)
            yield values

    def _rows(self, length: int, depuncturer: Depuncturer | None = None) -> Iterator[np.ndarray]:
        held = np.empty(0, np.float32)
        for y in chain(self._values(), [None]):
            held = held if y is None else np.concatenate([held, y])
            if depuncturer:
                symbols, used = depuncturer.restore(held, last=y is None)
                rows, held = symbols.reshape(-1, self.model.code.n), held[len(used) :]
            else:
                rows, held = whole_frames(held, length)
            if len(rows):
                yield self.items.symbols(rows)
        if len(held):
            _note(f"neuraldec: a partial last frame, {len(held)} of {length}, is dropped")

    def _through_front_end(self) -> Iterator[Result]:
        model, arguments, constellation = self.model, self.arguments, self.items.constellation
        assert self.front_end
        how = arguments.output, arguments.snr_db, arguments.invert, self.align, self.restart
        segmenter = Segmenter(self.front_end, model, constellation, *how, self.framing)
        for rows in self._rows(1 + bool(constellation) if model.context else self.items.length):
            yield from segmenter.push(rows.ravel())
        yield from segmenter.flush()
        if segmenter.taken:
            _note(f"The front end {self.front_end.summary()}")

    def _conclude(self, frames: int, failed: int, how_failed: str) -> None:
        self.monitor.conclude()
        if not frames:
            raise ValueError(
                f"{self.arguments.source} holds no whole frame of {self.model.n} symbols"
            )
        _note(f"Decoded {frames} frames" + f", {failed} {how_failed}" * bool(failed))

    def frames(self) -> Iterator[np.ndarray]:
        model, invert, constellation = self.model, self.arguments.invert, self.items.constellation
        depuncturer, count, failed, how_failed = None, 0, 0, "of which fit no better than noise"
        how: dict[str, Any] = dict(
            self.how, modulation=constellation, randomizer=self.framing.randomizer
        )
        if model.puncturing and not constellation and not self.framing:
            depuncturer = Depuncturer(model, self.restart, invert)
        for y in self._rows(self.items.length, depuncturer):
            decoded = model.decode_with_status(y, **how)
            if model.family != "deepcode":  # whose codeword depends on the noise
                failed += self.monitor.count_failures(model, y, decoded, invert)
                self.monitor.see_frames(model, y, decoded, invert)
            if decoded.syndrome_ok is not None:
                how_failed = "with checks that message passing left unsatisfied"
            count += len(y)
            yield decoded.values
        self._conclude(count, failed, how_failed)

    def equalised_frames(self) -> Iterator[np.ndarray]:
        count = passed = 0
        for result in self._through_front_end():
            count, passed = count + len(result.passed), passed + int(result.passed.sum())
            self.monitor.see_verdicts(result.passed)
            yield result.decoded.values
        self._conclude(count, count - passed, "of which failed")

    def _found(self) -> Iterator[Found]:
        if self.model.context:
            finder = MessageFinder(self.model, self.framing)
            for values, marks in self._stream():
                yield from finder.push(values, marks)
            yield from finder.push(values[:0], [], last=True)
            return
        constellation = self.items.constellation
        receiver = synced_receiver(
            self.model, self.framing, constellation, self.front_end, **self.how
        )
        for rows in self._rows(2 if constellation else 1):
            yield from receiver.push(rows.ravel())
        yield from receiver.push(self.items.symbols(np.empty(0, np.float32)), last=True)
        if self.front_end:
            _note(f"The front end {self.front_end.summary()}")

    def synced_frames(self) -> Iterator[np.ndarray]:
        count = failed = 0
        for found in self._found():
            self.monitor.see_found(self.model, found)
            count += len(found.decoded.values)
            if found.soft is None:
                failed += int(np.count_nonzero(~np.asarray(found.passed)))
            else:
                failed += self.monitor.count_failures(self.model, found.soft, found.decoded, False)
            yield found.decoded.values
        if not count:
            reason = self.framing.says_none_found(self.symbols_read)
            raise ValueError(f"{self.arguments.source} has {reason}")
        self._conclude(count, failed, "of which failed")

    def _stream(self) -> Iterator[tuple[np.ndarray, list[Mark]]]:
        arguments, is_scaled = self.arguments, bool(self.front_end)
        decoder = StreamingDecoder(
            self.model,
            align=self.align,
            puncture_restart=self.restart,
            is_scaled=is_scaled,
            is_qpsk=self.items.is_qpsk,
            differential=self.framing.differential,
            **(dict(output=arguments.output) if is_scaled else self.how),
        )
        llrs = (result.decoded.values.ravel() for result in self._through_front_end())
        for y in llrs if is_scaled else self._values():
            self.monitor.see_symbols(y)
            decoder.add(y)
            yield decoder.decode()
            if not (self.align or decoder.locked):
                self.monitor.see_unaligned(y, decoder.longest_lock)
        yield decoder.decode(last=True)
        bits, locked = decoder.bits_out, min(decoder.bits_locked, decoder.bits_out)
        if not bits:
            raise ValueError(f"{arguments.source} holds no symbols")
        self.monitor.see_stream(bits, locked, decoder.longest_lock)
        self.monitor.conclude()
        _note(f"Decoded {bits} bits, {100 * locked // bits} % of them in lock")

    def parts(self) -> Iterator[np.ndarray]:
        if self.framing.has_word:
            return self.synced_frames()
        if self.model.context:
            return (values for values, _ in self._stream())
        return self.equalised_frames() if self.front_end else self.frames()


def run(arguments: argparse.Namespace) -> None:
    if arguments.packed and arguments.output == "llr":
        raise ValueError("LLRs cannot be packed")
    model, held = load(arguments.model, **load_options(arguments)), np.empty(0, np.uint8)
    arguments.front_end = arguments.front_end_file or arguments.front_end
    decoder = _FileDecoder(model, arguments)
    with open_target(arguments) as target:
        for values in decoder.parts():
            if arguments.packed:
                octets, held = whole_frames(np.concatenate([held, values.ravel()]), 8)
                values = np.packbits(octets)
            target.write(values.tobytes())
        target.write(np.packbits(held).tobytes())
