from typing import Any

import numpy as np
import pmt

from neuraldec.common.faults import FaultLog
from neuraldec.feedback import DEFAULT_ENDPOINT, Transmitter
from neuraldec.runtime.conditioning.formats import as_bits
from neuraldec.runtime.decoders.feedback import FeedbackModel

from .support.models import ModelSource, load_for, with_model_options
from .support.scheduler.framed import FramedBlock
from .support.scheduler.tags import Tag


@with_model_options()
class deepcode_encoder(FramedBlock):
    """In: a stream of bits, with one in each byte. Out: a stream of float symbols, for a channel
    and a `deepcode_decoder`.

    It runs Deepcode and Bayescode, which are learned codes for links with feedback: the decoder
    reports what it received, and each symbol answers the noise on the earlier ones.
    If the link fails, the next symbol is tagged `feedback_fault` with the first lost frame and
    their count.

    Args:
        model: The name or file of a Deepcode or Bayescode model. Both ends need the same.
        endpoint: The ZeroMQ endpoint of the feedback link. The decoder listens there, and the
            encoder connects.
        timeout: The seconds of silence after which the other end counts as lost.
        keys: A folder from `neuraldec keygen`, which feedback between two hosts needs.
        window: The largest number of frames in flight. More is faster, and fewer has less latency.
        flush: The number of zeros to send after each round. More are added if the forward path
            holds samples back.
        packed: Take eight bits from each byte, the highest first.

    Attributes:
        link: Its `rate` is the code rate with all of the link's overhead counted.
    """

    def __init__(
        self,
        model: ModelSource = "deepcode-0db",
        endpoint: str = DEFAULT_ENDPOINT,
        *,
        window: int = 2048,
        timeout: float = 2.0,
        flush: int = 0,
        keys: str | None = None,
        packed: bool = False,
        **options: Any,
    ) -> None:
        self.model = loaded = load_for(type(self).__name__, model, options)
        assert isinstance(loaded, FeedbackModel)
        k, n, faults = loaded.k, loaded.n, FaultLog(type(self).__name__)
        self.link = Transmitter(
            loaded, self._send, self._mark, faults, endpoint, window, timeout, flush, keys
        )
        super().__init__(
            np.uint8,
            k,
            False,
            np.float32,
            (k, n),
            max(self.link.window, 32),
            n,
            unpack="big" if packed else None,
            pad=True,
        )
        self.holds = packed  # bytes seldom end with a frame, so the last is filled
        self._bits_an_item = 8 if packed else 1
        self.faults.counts = faults.counts
        self._marks: list[Tag] = []

    def _send(self, symbols: np.ndarray) -> None:
        marks, self._marks = self._marks, []
        self.emit(symbols, marks)

    def _mark(self, first: int, frames: int) -> None:
        self._marks.append(Tag(0, "feedback_fault", pmt.to_pmt((first, frames))))

    def on_start(self) -> None:
        self._queue.clear()  # no loss: the burst that these symbols belong to is sent again
        super().on_start()
        self.link.start()

    def on_stop(self, finished: bool) -> None:
        super().on_stop(finished)
        self.link.stop(finished and not self.error)

    def unfinished(self) -> bool:
        return self._is_busy() or (self.holds and self.framer.holds)

    def _is_busy(self) -> bool:
        return self.link.busy or self.link.error is not None

    def room(self) -> int:
        return 0 if self._is_busy() else self.link.window * self.k // self._bits_an_item

    def release(self) -> None:
        if self.framer.holds:
            self.take_frames(*self.framer.flush())

    def take_frames(self, frames: np.ndarray, tags: list[Tag]) -> None:
        self.link.submit(as_bits(frames.copy(), self.k))

    def idle(self) -> None:
        if self.link.error:
            raise self.link.error
        if not self._is_busy():
            return super().idle()
        self._seen_end = False
        self.link.changed.wait(0.02)
        self.link.changed.clear()
