"""The pipelines with a front end. Symbols wait for their piece, and their tags wait with them."""

import time
from typing import Any

import numpy as np

from neuraldec.common.faults import FaultLog
from neuraldec.common.iq import paired
from neuraldec.runtime.front_end.gathering import Pieces
from neuraldec.runtime.front_end.readers import Reading

from ..framing.framer import Framer, scaled_tags
from ..scheduler.tags import Tag, tags_between
from .adapting import AdaptingDecoding
from .coding import status_tags
from .endless import Endless
from .pipelines import Emit

# Seconds. Even a synchronous one gives in at last, since its source may be waiting for it.
LONGEST_WAIT, SYNCHRONOUS_WAIT = 0.25, 5.0


class FrontEndPipeline:
    """Subclasses give `_give`, whose tags count from the first symbol of its reading."""

    can_hold = True

    def __init__(
        self,
        coding: AdaptingDecoding,
        faults: FaultLog,
        puncture_restart: bool | None,
        align: bool = False,
    ) -> None:
        self._coding, self._faults = coding, faults
        self._puncture_restart, self._align = puncture_restart, align
        self._planes = 2 if coding.constellation else 1
        self._begin()

    def _begin(self) -> None:
        coding, invert = self._coding, self._coding.how.get("invert", False)
        assert coding.front_end
        self._pieces = Pieces(
            coding.front_end,
            coding.model,
            coding.constellation,
            coding.output,
            invert=invert,
            align=self._align,
            puncture_restart=self._puncture_restart,
        )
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
        coding, pieces = self._coding, self._pieces
        pieces.model, pieces.snr_db = coding.model, coding.how["snr_db"]
        self._took_at = time.monotonic()
        self._waits_since = self._waits_since if pieces.holds else self._took_at
        for tag in (tag.at(tag.offset + pieces.taken) for tag in tags):
            self._tags.append(tag)
            if (bits := coding.pilot_bits(tag)) is not None:
                start = tag.offset - tag.offset % pieces.length * (not coding.model.context)
                pieces.mark_pilot(start, bits)
        self._pass_on(pieces.push(paired(values) if self._planes == 2 else values))

    def _pass_on(self, readings: list[Reading]) -> None:
        for reading in readings:
            first, self._given = (
                self._given,
                self._given + len(reading.passed) * self._pieces.length,
            )
            due = tags_between(self._tags, first, self._given)
            self._tags = self._tags[len(due) :]
            self._give(reading, due)
        if readings:
            self._given = self._pieces.given
            self._waits_since = self._took_at = time.monotonic()

    def hurry(self) -> None:
        """So that a slow stream, or the end of a burst, does not wait for a whole piece."""
        now, is_synchronous = time.monotonic(), self._coding.synchronous
        due = (
            self._took_at + SYNCHRONOUS_WAIT if is_synchronous else self._waits_since + LONGEST_WAIT
        )
        if now > due and self.holds:
            self._pass_on(self._pieces.hurry(looks_ahead=now < self._took_at + LONGEST_WAIT))

    def flush(self) -> None:
        self._pass_on(self._pieces.flush())

    def end(self) -> None:
        if waiting := self._pieces.taken - self._pieces.given:
            self._faults.report("restart", f"a restart dropped {waiting} symbols that were waiting")
        self._begin()


class FrontEndFrames(FrontEndPipeline):
    def __init__(
        self,
        coding: AdaptingDecoding,
        emit: Emit,
        faults: FaultLog,
        status: bool,
        puncture_restart: bool | None,
        **cutting: Any,
    ) -> None:
        super().__init__(coding, faults, puncture_restart)
        self._emit, self._status = emit, status
        self._framer = Framer(coding.length, np.float32, faults, **cutting)

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        frames, tags = self._framer.push(y, tags)
        if len(frames):
            self._take(frames.ravel(), [tag.at(tag.offset // self._planes) for tag in tags])

    def _give(self, reading: Reading, tags: list[Tag]) -> None:
        coding, decoded = self._coding, reading.decoded
        coding.health.see_verdicts(reading.passed)
        tags = [tag.at(tag.offset * self._planes) for tag in tags]
        status = status_tags(decoded, coding.width) if self._status else []
        self._emit(decoded.values.ravel(), scaled_tags(tags, self._framer, coding.width) + status)

    def end(self) -> None:
        super().end()
        self._framer.end()


class FrontEndStream(FrontEndPipeline):
    """Hands whole items' LLRs to a streaming code's own pipeline."""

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
        super().__init__(coding, faults, puncture_restart, align)
        self._item = cutting.pop("values_an_item") // self._planes  # symbols
        self._starts = {*cutting["start_keys"], cutting["length_key"]}
        cutting["values_an_item"] = self._item * self._pieces.bits
        self._endless = Endless(coding, emit, faults, status, puncture_restart, align, **cutting)

    def _begin(self) -> None:
        super()._begin()
        self._llrs, self._llr_tags = np.empty(0, np.float32), list[Tag]()  # of part of an item

    @property
    def holds(self) -> bool:
        return super().holds or self._endless.holds

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        tags = [tag.at(tag.offset * self._item) for tag in tags]
        for tag in (tag for tag in tags if tag.key in self._starts):
            self._pieces.mark_start(self._pieces.taken + tag.offset)
        self._take(y, tags)

    def _give(self, reading: Reading, tags: list[Tag]) -> None:
        bits, held = self._pieces.bits, len(self._llrs)
        llrs, size = np.concatenate([self._llrs, reading.decoded.values.ravel()]), self._item * bits
        self._endless.front_end_snr_db = float(np.median(np.asarray(reading.decoded.snr_db)))
        tags = self._llr_tags + [tag.at((held + tag.offset * bits) // size) for tag in tags]
        items = len(llrs) // size
        self._llrs, self._llr_tags = llrs[items * size :], tags_between(tags, items, items + 1)
        self._endless.push(llrs[: items * size], tags_between(tags, 0, items))

    def flush(self) -> None:
        super().flush()
        self._endless.flush()

    def end(self) -> None:
        super().end()
        self._endless.end()
