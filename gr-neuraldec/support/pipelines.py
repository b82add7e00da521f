"""The three ways from a stream of symbols to its bits: frames, packets, or an endless code."""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import numpy as np
import pmt

from neuraldec.faults import FaultLog
from neuraldec.runtime.streams.depuncturer import Depuncturer
from neuraldec.runtime.streams.endless import EndlessDecoder

from .adapting import AdaptingDecoding
from .coding import check_variable, status_tags
from .cutter import Cutter
from .framer import DepuncturingFramer, Framer, scaled_tags
from .packets import Packets
from .tags import Tag

Emit = Callable[[np.ndarray, list[Tag]], None]  # scalars, and tags that count them


class Pipeline(Protocol):
    can_hold: bool  # what only the end of the stream would bring out

    @property
    def holds(self) -> bool: ...

    def push(self, y: np.ndarray, tags: list[Tag]) -> None: ...

    def flush(self) -> None:
        """Emits what it holds."""

    def end(self) -> None:
        """Drops and logs what it holds, and starts afresh."""


class Frames:
    def __init__(
        self,
        coding: AdaptingDecoding,
        emit: Emit,
        faults: FaultLog,
        status: bool,
        puncture_restart: bool | None,
        **cutting: Any,
    ) -> None:
        self._coding, self._emit, self._status = coding, emit, status
        model = coding.model
        self.can_hold = bool(
            model.puncturing and not model.puncturing.fits_a_frame and not puncture_restart
        )
        self._framer = Framer(model.n, np.float32, faults, **cutting)
        if self.can_hold:
            depuncturer = Depuncturer(model, puncture_restart, coding.how.get("invert", False))
            self._framer = DepuncturingFramer(depuncturer, model.code.n, faults, **cutting)
            coding.keeps_pattern = True

    @property
    def holds(self) -> bool:
        return self.can_hold and self._framer.holds

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        self._decode(*self._framer.push(y, tags))

    def flush(self) -> None:
        if self.can_hold:
            self._decode(*self._framer.flush())

    def end(self) -> None:
        self._framer.end()

    def _decode(self, frames: np.ndarray, tags: list[Tag]) -> None:
        if len(frames):
            coding = self._coding
            by_frame = [t.at(t.offset // frames.shape[1]) for t in tags] if coding.learner else []
            decoded = coding.decode(frames, by_frame)
            status = status_tags(decoded, coding.width) if self._status else []
            self._emit(
                decoded.values.ravel(), scaled_tags(tags, self._framer, coding.width) + status
            )


class VariableFrames:
    can_hold = holds = False

    def __init__(
        self,
        coding: AdaptingDecoding,
        emit: Emit,
        faults: FaultLog,
        status: bool,
        length_key: str | None,
        values_an_item: int,
    ) -> None:
        check_variable(coding.model)
        self._coding, self._emit, self._status = coding, emit, status
        self._packets = Packets(self._decode, faults, length_key, values_an_item)

    def _decode(self, y: np.ndarray) -> tuple[np.ndarray, list[Tag]]:
        decoded = self._coding.whole(y)
        return decoded.values.ravel(), status_tags(decoded) if self._status else []

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        for packet in self._packets.push(y, tags):
            self._emit(*packet)

    def flush(self) -> None:
        pass

    def end(self) -> None:
        self._packets.end()


def _search_of(model: Any) -> tuple[Any, ...]:
    """What a new model must share with the old for their stream to go on."""
    return model.code.polys, model.options.puncture, model.exact


class Endless(Cutter):
    """A cut starts a frame of k bits. With `align` the decoder finds its own way."""

    can_hold = True

    def __init__(
        self,
        coding: AdaptingDecoding,
        emit: Emit,
        faults: FaultLog,
        status: bool,
        puncture_restart: bool | None,
        align: bool,
        **cutting: Any,
    ) -> None:
        super().__init__(**cutting)
        self._coding, self._emit, self._faults, self._align = coding, emit, faults, align
        self._restart = puncture_restart
        self._marked = {"lock", "snr_db"} if status else set()
        self._marked |= {"lock", "phase"} if align else set()
        self._begin()

    def _begin(self) -> None:
        coding = self._coding
        self.decoder = EndlessDecoder(
            coding.model,
            coding.output,
            self._align,
            self._restart,
            takes_pilots=coding.adapts,
            **coding.how,
        )
        self.decoder.marks_snr = "snr_db" in self._marked
        self._tags: list[Tag] = []  # that count bits from the decoder's start

    @property
    def holds(self) -> bool:
        return self.decoder.holds

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        if _search_of(self._coding.model) != _search_of(self.decoder.model):
            self.flush()
        self.decoder.model, self.decoder.how = self._coding.model, self._coding.how
        self._coding.health.see_symbols(y[:4096])
        self.feed(y, tags)
        self._decode()

    def _add(self, values: np.ndarray, tags: list[Tag]) -> None:
        decoder, k = self.decoder, self._coding.model.k
        for tag in tags:
            bit = decoder.next_bit(tag.offset)
            if size := self.packet_values(tag):
                bits = decoder.next_bit(tag.offset + size) - bit
                tag = tag._replace(value=pmt.from_long(bits if self._align else -(-bits // k) * k))
            if (known := self._coding.pilot_bits(tag)) is not None:
                decoder.expect_pilot(bit, partial(self._coding.learn, known))
            self._tags.append(tag.at(bit))
        decoder.add(values)

    def _cut(self) -> None:
        if not self._align and (missing := self.decoder.start_frame()):
            self._faults.report(
                "partial",
                f"a frame lacked {missing} symbols, and was filled with erasures; variable=True "
                "takes packets of any length",
            )

    def _decode(self, last: bool = False) -> None:
        decoder = self.decoder
        first, locked = decoder.bits_out, decoder.bits_locked
        values, marks = decoder.decode(last)
        due = [tag for tag in self._tags if tag.offset < decoder.bits_out]
        self._tags = self._tags[len(due) :]
        due += [Tag(m.bit, m.key, pmt.to_pmt(m.value)) for m in marks if m.key in self._marked]
        self._coding.health.see_stream(len(values), min(decoder.bits_locked - locked, len(values)))
        self._emit(
            values, sorted((t.at(max(t.offset - first, 0)) for t in due), key=lambda t: t.offset)
        )

    def flush(self) -> None:
        if self.holds:
            self._decode(last=True)
        self._begin()

    def end(self) -> None:
        if self.holds:
            self._faults.report("restart", "a restart dropped the bits that were held back")
        self._begin()
        super().end()
