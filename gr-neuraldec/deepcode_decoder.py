import time
from typing import Any

import numpy as np
import pmt

from neuraldec.common.checks import one_of
from neuraldec.feedback import DEFAULT_ENDPOINT, Delivery, Receiver
from neuraldec.runtime.decoders.feedback import FeedbackModel

from .support.framing.packer import Packer
from .support.models import ModelSource, load_for, with_model_options
from .support.scheduler.queued import QueuedBlock
from .support.scheduler.tags import Tag
from .support.scheduler.workarounds import WORK_DONE


@with_model_options(decodes=True)
class deepcode_decoder(QueuedBlock):
    """In: the symbols received from a `deepcode_encoder`. Out: a stream of bits, with one in each
    byte.

    It sends all that it receives back to the encoder over ZeroMQ. The first frame of each burst is
    tagged `frame_number`. A frame that the link lost comes out as zeros, and is tagged
    `feedback_fault`.

    Args:
        model: The name or file of a Deepcode or Bayescode model. Both ends need the same.
        endpoint: The ZeroMQ endpoint of the feedback link. The decoder listens there, and the
            encoder connects.
        timeout: The seconds of silence after which the other end counts as lost.
        keys: A folder from `neuraldec keygen`, which feedback between two hosts needs.
        output: "bits", or "llr" for log-likelihood ratios as floats, which suit an outer code.
        feedback_snr_db: Add noise to the feedback, at this SNR. None adds no noise, and is
            all that Bayescode takes.
        feedback_bits: Quantise the feedback to this many bits, between -12 and 12.
        stop_at_end: Finish when the encoder's input does.
        packed: Put out eight bits in each byte, the highest first.
    """

    def __init__(
        self,
        model: ModelSource = "deepcode-0db",
        endpoint: str = DEFAULT_ENDPOINT,
        *,
        output: str = "bits",
        feedback_snr_db: float | None = None,
        feedback_bits: int | None = None,
        timeout: float = 2.0,
        keys: str | None = None,
        stop_at_end: bool = True,
        packed: bool = False,
        **options: Any,
    ) -> None:
        loaded = load_for(type(self).__name__, model, options)
        assert isinstance(loaded, FeedbackModel)
        self.model = loaded
        self.output, self.stop_at_end = one_of("output", output, loaded.OUTPUTS), stop_at_end
        self._out_type = np.float32 if output == "llr" else np.uint8
        if packed and output == "llr":
            raise ValueError("LLRs cannot be packed")
        self._packer = Packer(None, lsb_first=False) if packed else None
        k, n = loaded.k, loaded.n
        super().__init__(np.float32, self._out_type, k, n, 1 << 15, (k, n))
        self._drained = True
        self.listen("wake", lambda _: None)
        self.link = Receiver(
            loaded,
            self._deliver,
            lambda: self._drained,
            self.faults,
            endpoint,
            timeout,
            feedback_snr_db,
            feedback_bits,
            keys,
        )

    def _deliver(self, delivery: Delivery) -> None:
        (first, frames, symbols), settings = delivery, getattr(delivery, "settings", ())
        tags = [Tag(0, "frame_number", pmt.from_uint64(first % 2**64))]
        if symbols is None:
            values = np.zeros(frames * self.k, self._out_type)
            numbers = enumerate(range(first, first + frames))
            tags += [
                Tag(i * self.k, "feedback_fault", pmt.from_uint64(f % 2**64)) for i, f in numbers
            ]
        else:
            values = self.model.decode_burst(symbols, settings, self.output).ravel()
        self.emit(*(self._packer.push(values, tags) if self._packer else (values, tags)))
        if self._packer and not frames:  # the stream is over
            self.emit(*self._packer.flush())
        self._drained = False
        self.wake()  # the scheduler is waiting for input

    def on_start(self) -> None:
        super().on_start()
        self.link.start()

    def on_stop(self, finished: bool) -> None:
        self.link.stop()

    def _over(self) -> bool:
        return self.link.ended and self.stop_at_end

    def unfinished(self) -> bool:
        is_busy = self.link.is_delivering or not self._drained
        return is_busy or self._over() or self.link.error is not None

    def idle(self) -> None:
        if self.link.is_delivering:
            time.sleep(0.0005)

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if self.link.error:
            raise self.link.error
        # Being called with nothing queued shows that the sink has room, and a burst may start.
        self._drained = not self._queue
        return WORK_DONE if self._over() and not self._queue else super().process(inputs, outputs)

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        self.link.push(items)
