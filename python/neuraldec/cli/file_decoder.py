"""The ways in which `neuraldec decode` reads a file: by frames, by sync words, or as a stream."""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from neuraldec.cli.progress import Progress
from neuraldec.cli.raw_files import (
    framing_of,
    read_values,
    whole_frames,
)
from neuraldec.common.faults import FaultLog
from neuraldec.runtime import Decoded, Model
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
from neuraldec.runtime.synced.tally import Tally, ebn0s_db

MEASURED_FRAMES = 16  # of each part, for the Eb/N0

Part = tuple[np.ndarray, np.ndarray | None]  # values and, if they are frames, which are good


def _note(text: str) -> None:
    print(text, file=sys.stderr)


class FileDecoder:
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
        framing.check_crc(model)
        self.symbols_read, self.tally = 0, Tally()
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
        progress = Progress(source)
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
            is_framed = self.framing.has_word or not self.model.context
            progress.advance(items.nbytes, str(self.tally) if is_framed else "decoding")
        progress.clear()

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

    def _counted(
        self, decoded: Decoded, good: np.ndarray, soft_of: Callable[[slice], np.ndarray] | None
    ) -> Part:
        rows, constellation = (
            slice(0, None, len(good) // MEASURED_FRAMES + 1),
            self.items.constellation,
        )
        soft = soft_of(rows) if soft_of else None
        self.tally.count(good)
        self.tally.measure(
            good[rows], ebn0s_db(self.model, constellation, decoded.rows(rows), good[rows], soft)
        )
        return decoded.values, good

    def _conclude(self, how_failed: str) -> None:
        self.monitor.conclude()
        if not (frames := self.tally.good + (failed := self.tally.bad)):
            raise ValueError(
                f"{self.arguments.source} holds no whole frame of {self.model.n} symbols"
            )
        how_failed = "of which failed their CRC" if self.model.crc else how_failed
        _note(f"Decoded {frames} frames" + f", {failed} {how_failed}" * bool(failed))
        if not self.model.needs_feedback:
            _note(str(self.tally))

    def frames(self) -> Iterator[Part]:
        model, invert, constellation = self.model, self.arguments.invert, self.items.constellation
        depuncturer, how_failed = None, "of which fit no better than noise"
        how: dict[str, Any] = dict(
            self.how, modulation=constellation, randomizer=self.framing.randomizer
        )
        if model.puncturing and not constellation and not self.framing:
            depuncturer = Depuncturer(model, self.restart, invert)
        for y in self._rows(self.items.length, depuncturer):
            decoded = model.decode_with_status(y, **how)
            if decoded.syndrome_ok is not None:
                how_failed = "with checks that message passing left unsatisfied"
            if model.needs_feedback:  # whose codeword depends on the noise
                yield self._counted(decoded, np.ones(len(y), bool), None)
                continue
            good = ~self.monitor.failures(model, y, decoded, invert)
            self.monitor.see_frames(model, y, decoded, invert)
            yield self._counted(decoded, good, partial(self._as_decoded, y))
        self._conclude(how_failed)

    def _as_decoded(self, y: np.ndarray, rows: slice) -> np.ndarray:
        return self.monitor.as_decoded(self.model, y[rows])

    def equalised_frames(self) -> Iterator[Part]:
        for result in self._through_front_end():
            decoded = result.decoded
            self.monitor.see_verdicts(
                good := result.passed if decoded.crc_ok is None else decoded.crc_ok
            )
            yield self._counted(decoded, good, None)
        self._conclude("of which failed")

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

    def synced_frames(self) -> Iterator[Part]:
        for found in self._found():
            self.monitor.see_found(self.model, found)
            soft_of = None if found.heard is None else found.heard.__getitem__
            yield self._counted(found.decoded, self.monitor.verdicts(self.model, found), soft_of)
        if not self.tally.good + self.tally.bad:
            reason = self.framing.says_none_found(self.symbols_read)
            raise ValueError(f"{self.arguments.source} has {reason}")
        self._conclude("of which failed")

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

    def parts(self) -> Iterator[Part]:
        if self.framing.has_word:
            return self.synced_frames()
        if self.model.context:
            return ((values, None) for values, _ in self._stream())
        return self.equalised_frames() if self.front_end else self.frames()
