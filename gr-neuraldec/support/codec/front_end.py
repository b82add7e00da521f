"""The pipelines with a front end. Symbols wait for their piece, and their tags wait with them."""

import time
from dataclasses import fields

import numpy as np

from neuraldec.runtime.front_end.gathering import Pieces
from neuraldec.runtime.front_end.readers import Reading

from ..framing.framer import Framer
from ..scheduler.tags import Tag, tags_between
from .pipelines import Pipeline
from .streaming import Streaming

# Seconds. Even a synchronous one gives in at last, since its source may be waiting for it.
LONGEST_WAIT, SYNCHRONOUS_WAIT = 0.25, 5.0


class FrontEndPipeline(Pipeline):
    """Subclasses give `_give`, whose tags count from the first symbol of its reading."""

    can_hold = True

    def __post_init__(self) -> None:
        self._planes = 2 if self.coding.constellation else 1
        self._begin()

    def _begin(self) -> None:
        coding = self.coding
        assert coding.front_end
        how = (
            coding.output,
            coding.how["snr_db"],
            coding.how["invert"],
            self.align,
            self.puncture_restart,
        )
        self._pieces = Pieces(coding.front_end, coding.model, coding.constellation, *how)
        self._tags: list[Tag] = []  # that count symbols from the stream's start
        self._given = 0
        self._waits_since = self._took_at = 0.0

    @property
    def holds(self) -> bool:
        return self._pieces.holds

    def _give(self, reading: Reading, tags: list[Tag]) -> None:
        raise NotImplementedError

    def _take(self, values: np.ndarray, tags: list[Tag]) -> None:
        """`tags` count symbols."""
        coding, pieces = self.coding, self._pieces
        pieces.model, pieces.snr_db = coding.model, coding.how["snr_db"]
        self._took_at = time.monotonic()
        self._waits_since = self._waits_since if pieces.holds else self._took_at
        for tag in (tag.at(tag.offset + pieces.taken) for tag in tags):
            self._tags.append(tag)
            if (bits := coding.pilot_bits(tag)) is not None:
                start = tag.offset - tag.offset % pieces.length * (not coding.model.context)
                pieces.mark_pilot(start, bits)
        self._pass_on(pieces.push(coding.items.symbols(values)))

    def _pass_on(self, readings: list[Reading]) -> None:
        for reading in readings:
            first = self._given
            self._given += len(reading.passed) * self._pieces.length
            due = tags_between(self._tags, first, self._given)
            self._tags = self._tags[len(due) :]
            self._give(reading, due)
        if readings:
            self._given = self._pieces.given
            self._waits_since = self._took_at = time.monotonic()

    def hurry(self) -> None:
        """So that a slow stream, or the end of a burst, does not wait for a whole piece."""
        now, is_synchronous = time.monotonic(), self.coding.synchronous
        due = (
            self._took_at + SYNCHRONOUS_WAIT if is_synchronous else self._waits_since + LONGEST_WAIT
        )
        if now > due and self.holds:
            self._pass_on(self._pieces.hurry(looks_ahead=now < self._took_at + LONGEST_WAIT))

    def flush(self) -> None:
        self._pass_on(self._pieces.flush())

    def end(self) -> None:
        if waiting := self._pieces.taken - self._pieces.given:
            self.faults.report("restart", f"a restart dropped {waiting} symbols that were waiting")
        self._begin()


class FrontEndFrames(FrontEndPipeline):
    def __post_init__(self) -> None:
        super().__post_init__()
        self._framer = Framer(self.coding.length, np.float32, self.faults, **self.cutting)

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        frames, tags = self._framer.push(y, tags)
        if len(frames):
            self._take(frames.ravel(), [tag.at(tag.offset // self._planes) for tag in tags])

    def _give(self, reading: Reading, tags: list[Tag]) -> None:
        self.coding.monitor.see_verdicts(reading.passed)
        tags = [tag.at(tag.offset * self._planes) for tag in tags]
        self._emit_frames(reading.decoded, tags, self._framer)

    def end(self) -> None:
        super().end()
        self._framer.end()


class FrontEndStream(FrontEndPipeline):
    """Hands whole items' LLRs to a streaming code's own pipeline."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._item = self.cutting["values_an_item"] // self._planes  # symbols
        self._starts = {*self.cutting["start_keys"], self.cutting["length_key"]}
        self.cutting["values_an_item"] = self._item * self._pieces.bits
        self._streaming = Streaming(*(getattr(self, field.name) for field in fields(self)))

    def _begin(self) -> None:
        super()._begin()
        self._llrs, self._llr_tags = np.empty(0, np.float32), list[Tag]()  # of part of an item

    @property
    def holds(self) -> bool:
        return super().holds or self._streaming.holds

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        tags = [tag.at(tag.offset * self._item) for tag in tags]
        for tag in (tag for tag in tags if tag.key in self._starts):
            self._pieces.mark_start(self._pieces.taken + tag.offset)
        self._take(y, tags)

    def _give(self, reading: Reading, tags: list[Tag]) -> None:
        bits, held = self._pieces.bits, len(self._llrs)
        llrs, size = np.concatenate([self._llrs, reading.decoded.values.ravel()]), self._item * bits
        self._streaming.front_end_snr_db = float(np.median(np.asarray(reading.decoded.snr_db)))
        tags = self._llr_tags + [tag.at((held + tag.offset * bits) // size) for tag in tags]
        items = len(llrs) // size
        self._llrs, self._llr_tags = llrs[items * size :], tags_between(tags, items, items + 1)
        self._streaming.push(llrs[: items * size], tags_between(tags, 0, items))

    def flush(self) -> None:
        super().flush()
        self._streaming.flush()

    def end(self) -> None:
        super().end()
        self._streaming.end()
