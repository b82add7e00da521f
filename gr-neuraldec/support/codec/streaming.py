"""The pipeline of a streaming code: it moves tags from symbols to bits, and adds its own."""

from functools import partial
from typing import Any

import numpy as np
import pmt

from neuraldec.runtime.streams.streaming_decoder import OF_ALIGN, StreamingDecoder

from ..framing.cutter import Cutter
from ..scheduler.tags import Tag
from .pipelines import Pipeline


def _search_of(model: Any) -> tuple[Any, ...]:
    """What a new model must share with the old for their stream to go on."""
    return model.code.polys, model.options.puncture, model.exact


class Streaming(Pipeline, Cutter):
    """A cut starts a frame of k bits. With `align` the decoder finds its own way."""

    can_hold = True
    front_end_snr_db: float | None = None

    def __post_init__(self) -> None:
        Cutter.__init__(self, **self.cutting)
        self._marked = {"lock", "snr_db"} if self.status else set()
        self._marked |= set(OF_ALIGN) if self.align else set()
        self._begin()

    def _begin(self) -> None:
        coding = self.coding
        self.decoder = StreamingDecoder(
            coding.model,
            coding.output,
            self.align,
            self.puncture_restart,
            takes_pilots=bool(coding.adapts),
            is_scaled=bool(coding.front_end),
            is_qpsk=coding.items.is_qpsk,
            differential=coding.framing.differential,
            **self._how,
        )
        self.decoder.marks_snr = "snr_db" in self._marked
        self._tags: list[Tag] = []  # that count bits from the decoder's start

    @property
    def _how(self) -> dict[str, Any]:
        return {"snr_db": self.front_end_snr_db} if self.coding.front_end else self.coding.how

    @property
    def holds(self) -> bool:
        return self.decoder.holds

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        if _search_of(self.coding.model) != _search_of(self.decoder.model):
            self.flush()
        self.decoder.model, self.decoder.how = self.coding.model, self._how
        self.coding.monitor.see_symbols(y[:4096])
        self.feed(y, tags)
        self._decode(y)

    def _add(self, values: np.ndarray, tags: list[Tag]) -> None:
        decoder, k = self.decoder, self.coding.model.k
        for tag in tags:
            bit = decoder.next_bit(tag.offset)
            if size := self.packet_values(tag):
                bits = decoder.next_bit(tag.offset + size) - bit
                tag = tag._replace(value=pmt.from_long(bits if self.align else -(-bits // k) * k))
            if self.coding.learner and (known := self.coding.pilot_bits(tag)) is not None:
                decoder.expect_pilot(bit, partial(self.coding.learn, known))
            self._tags.append(tag.at(bit))
        decoder.add(values)

    def _cut(self) -> None:
        if not self.align and (missing := self.decoder.start_frame()):
            self.faults.report(
                "partial",
                f"a frame lacked {missing} symbols, and was filled with erasures; variable=True "
                "takes packets of any length",
            )

    def _decode(self, y: np.ndarray, last: bool = False) -> None:
        decoder = self.decoder
        first, locked = decoder.bits_out, decoder.bits_locked
        values, marks = decoder.decode(last)
        due = [tag for tag in self._tags if tag.offset < decoder.bits_out]
        self._tags = self._tags[len(due) :]
        due += [Tag(m.bit, m.key, pmt.to_pmt(m.value)) for m in marks if m.key in self._marked]
        locked = min(decoder.bits_locked - locked, len(values))
        if not (self.align or decoder.locked):
            self.coding.monitor.see_unaligned(y, decoder.longest_lock)
        self.coding.monitor.see_stream(len(values), locked, decoder.longest_lock)
        self.emit(
            values, sorted((t.at(max(t.offset - first, 0)) for t in due), key=lambda t: t.offset)
        )

    def flush(self) -> None:
        if self.holds:
            self._decode(np.empty(0, np.float32), last=True)
        self._begin()

    def end(self) -> None:
        if self.holds:
            self.faults.report("restart", "the flowgraph stopped before the last bits were decided")
        self._begin()
        Cutter.end(self)
