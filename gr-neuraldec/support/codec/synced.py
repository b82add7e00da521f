"""The pipelines that find their own frames, behind a sync word."""

from collections.abc import Callable
from dataclasses import fields

import numpy as np
import pmt

from neuraldec.runtime.streams.streaming_decoder import OF_ALIGN, Mark
from neuraldec.runtime.synced.frames import Found
from neuraldec.runtime.synced.messages import MessageFinder
from neuraldec.runtime.synced.receivers import synced_receiver

from ..framing.found_tags import OF_POLARITY, OF_ROTATION, FoundTags
from ..scheduler.tags import Tag
from .coding import status_tags
from .front_end import FrontEndStream, Patience
from .pipelines import Pipeline
from .streaming import Streaming


class SyncedPipeline(Pipeline):
    """The input's start and length tags mean nothing here, and are dropped."""

    can_hold = True
    on_found: Callable[[Found], None] | None = None  # takes the frames in the place of `emit`

    def _begin(self, n: int) -> None:
        """The search is among n bits of each frame."""
        coding, cutting = self.coding, self.cutting
        keys: tuple[str, ...] = OF_ROTATION if coding.in_type is np.complex64 else OF_POLARITY
        if coding.front_end:  # whose carrier tracking leaves no rotation to speak of
            keys = tuple(key for key in keys if key != "rotation")
        dropped = *cutting["start_keys"], cutting["length_key"], *OF_ALIGN, "snr_db"
        self._tags = FoundTags(
            len(coding.framing.word), n, coding.width, keys * self.status, dropped
        )
        self._period, self._symbols = coding.framing.length(coding.model), 0

    def _give(self, found: list[Found], origin: int, last: bool = False) -> None:
        coding = self.coding
        for each in found:
            coding.monitor.see_found(coding.model, each)
            if self.on_found:
                self.on_found(each)
                continue
            status = status_tags(each.decoded, coding.width) if self.status else []
            self.emit(each.decoded.values.ravel(), self._tags.of(each.runs) + status)
        self._tags.drop_before(origin)
        coding.monitor.see_search(self._symbols, self._symbols / self._period, last)

    def _report_partial(self, inside_frame: bool) -> None:
        if inside_frame:
            self.faults.report("partial", "the stream ended inside a frame, which is dropped")


class SyncedFrames(SyncedPipeline):
    def __post_init__(self) -> None:
        coding = self.coding
        self._begin(coding.model.n)
        self._bits = coding.constellation.bits if coding.constellation else 1
        self._in_bits = self._bits if coding.constellation else self.cutting["values_an_item"]
        how = coding.model, coding.framing, coding.constellation, coding.front_end
        self._receiver = synced_receiver(*how, output=coding.output, **coding.how)
        self._patience, self._has_news = Patience(coding.synchronous), False

    @property
    def holds(self) -> bool:
        return self._symbols > 0

    def push(self, y: np.ndarray, tags: list[Tag], last: bool = False) -> None:
        coding, receiver = self.coding, self._receiver
        receiver.model, receiver.snr_db, y = (
            coding.model,
            coding.how["snr_db"],
            coding.items.symbols(y),
        )
        self._tags.add(tags, self._symbols * self._bits, self._in_bits)
        self._symbols += len(y)
        self._patience.took(was_waiting=self._has_news)
        self._has_news = True
        if found := list(receiver.push(y, last)):
            self._patience.took(was_waiting=False)
        self._give(found, receiver.origin, last)

    def hurry(self) -> None:
        if self._has_news and self._patience.is_over:
            self._has_news = False
            self._give(self._receiver.hurry(), self._receiver.origin)

    def flush(self) -> None:
        if self.holds:
            self.push(np.empty(0, np.float32), [], last=True)
            self.end()

    def end(self) -> None:
        self._report_partial(self._receiver.inside_frame)
        self.__post_init__()


class SyncedStream(SyncedPipeline):
    """A streaming code's own pipeline, and then the search among its bits."""

    def __post_init__(self) -> None:
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        given |= dict(emit=self._search, align=True, cutting=self.cutting | dict(wait=False))
        self._decoding = (FrontEndStream if self.coding.front_end else Streaming)(**given)
        self._begin_search()

    def _begin_search(self) -> None:
        self._begin(self.coding.model.k)
        self._finder, self._bits = MessageFinder(self.coding.model, self.coding.framing), 0

    @property
    def holds(self) -> bool:
        return self._symbols > 0

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        self._symbols += len(y)
        self._decoding.push(y, tags)

    def _search(self, values: np.ndarray, tags: list[Tag], last: bool = False) -> None:
        own = (tag for tag in tags if tag.key in (*OF_ALIGN, "snr_db"))
        marks = [Mark(self._bits + tag.offset, tag.key, pmt.to_python(tag.value)) for tag in own]
        self._tags.add(tags, self._bits, 1)
        self._bits += len(values)
        self._give(self._finder.push(values, marks, last), self._finder.origin, last)

    def hurry(self) -> None:
        self._decoding.hurry()

    def flush(self) -> None:
        if self.holds:
            self._decoding.flush()
            self._search(np.empty(0, self.coding.out_type), [], last=True)
            self._report_partial(self._finder.inside_frame)
            self._begin_search()

    def end(self) -> None:
        self._decoding.end()
        self._report_partial(self._finder.inside_frame)
        self._begin_search()
