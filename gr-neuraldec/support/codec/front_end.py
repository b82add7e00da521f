"""The pipelines with a front end. Symbols wait for their block, and their tags wait with them."""

import time
from dataclasses import fields

import numpy as np

from neuraldec.runtime.front_end.segmenter import Segmenter
from neuraldec.runtime.front_end.soft_decoder import Result

from ..framing.framer import Framer
from ..scheduler.tags import Tag, tags_between
from .pipelines import Pipeline
from .streaming import Streaming

# Seconds. Even a synchronous one gives in at last, since its source may be waiting for it.
LONGEST_WAIT, SYNCHRONOUS_WAIT = 0.25, 5.0


class Patience:
    """How long symbols may wait for a whole block."""

    def __init__(self, is_synchronous: bool) -> None:
        self._is_synchronous, self._waits_since, self._took_at = is_synchronous, 0.0, 0.0

    def took(self, was_waiting: bool) -> None:
        self._took_at = time.monotonic()
        self._waits_since = self._waits_since if was_waiting else self._took_at

    @property
    def is_over(self) -> bool:
        if self._is_synchronous:
            return time.monotonic() > self._took_at + SYNCHRONOUS_WAIT
        return time.monotonic() > self._waits_since + LONGEST_WAIT

    @property
    def expects_more(self) -> bool:
        return time.monotonic() < self._took_at + LONGEST_WAIT


class FrontEndPipeline(Pipeline):
    """Subclasses give `_give`, whose tags count from the first symbol of its result."""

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
            coding.framing,
        )
        self._segmenter = Segmenter(coding.front_end, coding.model, coding.constellation, *how)
        self._tags: list[Tag] = []  # that count symbols from the stream's start
        self._given, self._patience = 0, Patience(coding.synchronous)

    @property
    def holds(self) -> bool:
        return self._segmenter.holds

    def _give(self, result: Result, tags: list[Tag]) -> None:
        raise NotImplementedError

    def _take(self, values: np.ndarray, tags: list[Tag]) -> None:
        """`tags` count symbols."""
        coding, segmenter = self.coding, self._segmenter
        segmenter.model, segmenter.snr_db = coding.model, coding.how["snr_db"]
        self._patience.took(was_waiting=segmenter.holds)
        for tag in (tag.at(tag.offset + segmenter.taken) for tag in tags):
            self._tags.append(tag)
            if (bits := coding.pilot_bits(tag)) is not None:
                start = tag.offset - tag.offset % segmenter.length * (not coding.model.context)
                segmenter.mark_pilot(start, bits)
        self._pass_on(segmenter.push(coding.items.symbols(values)))

    def _pass_on(self, results: list[Result]) -> None:
        for result in results:
            first = self._given
            self._given += len(result.passed) * self._segmenter.length
            due = tags_between(self._tags, first, self._given)
            self._tags = self._tags[len(due) :]
            self._give(result, due)
        if results:
            self._given = self._segmenter.given
            self._patience.took(was_waiting=False)

    def hurry(self) -> None:
        """So that a slow stream, or the end of a burst, does not wait for a whole block."""
        if self._patience.is_over and self.holds:
            self._pass_on(self._segmenter.hurry(looks_ahead=self._patience.expects_more))

    def flush(self) -> None:
        self._pass_on(self._segmenter.flush())

    def end(self) -> None:
        if waiting := self._segmenter.taken - self._segmenter.given:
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

    def _give(self, result: Result, tags: list[Tag]) -> None:
        self.coding.monitor.see_verdicts(result.passed)
        tags = [tag.at(tag.offset * self._planes) for tag in tags]
        self._emit_frames(result.decoded, tags, self._framer)

    def end(self) -> None:
        super().end()
        self._framer.end()


class FrontEndStream(FrontEndPipeline):
    """Hands whole items' LLRs to a streaming code's own pipeline."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._item = self.cutting["values_an_item"] // self._planes  # symbols
        self._starts = {*self.cutting["start_keys"], self.cutting["length_key"]}
        self.cutting["values_an_item"] = self._item * self._segmenter.bits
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
            self._segmenter.mark_start(self._segmenter.taken + tag.offset)
        self._take(y, tags)

    def _give(self, result: Result, tags: list[Tag]) -> None:
        bits, held = self._segmenter.bits, len(self._llrs)
        llrs, size = np.concatenate([self._llrs, result.decoded.values.ravel()]), self._item * bits
        self._streaming.front_end_snr_db = float(np.median(np.asarray(result.decoded.snr_db)))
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
