import time

import numpy as np

from neuraldec.common.checks import real, whole
from neuraldec.common.signatures import shows_options

from .support.radio.burst_tags import LENGTH_TAG, tagged_as_burst
from .support.scheduler.queued import HoldingBlock
from .support.scheduler.tags import Tag

BUFFER, BUFFERS = 1 << 17, 20  # a HackRF's driver queues 15 of these, and its USB library 4
SAMPLES_A_CALL = 1 << 15
IDLE_SECONDS = 0.005  # within which a burst counts as following the one before


@shows_options()
class queue_flusher(HoldingBlock):
    """In: bursts for a radio. Out: the same, and zeros that push them through the queue of its
    driver.

    A driver may send only full buffers, and drop its queue when it is stopped. Without this block,
    a HackRF holds back a lone burst and loses the last ones. The zeros are tagged as bursts of
    their own.

    Args:
        sample_rate: The radio's sample rate. With it, the zeros go on until the last burst has had
            time to leave.
        buffer_size: The number of zeros after a burst that no other follows.
        buffers: How many such buffers of zeros follow the end of the stream.
        length_tag: The key of the tag that gives each burst's length.
    """

    holds = True

    def __init__(
        self,
        sample_rate: float | None = None,
        buffer_size: int = BUFFER,
        buffers: int = BUFFERS,
        length_tag: str = LENGTH_TAG,
    ) -> None:
        self._period = 0 if sample_rate is None else 1 / real("sample_rate", sample_rate, 1, 1e10)
        self._zeros = np.zeros(whole("buffer_size", buffer_size, 1, 1 << 24), np.complex64)
        self._buffers, self._length_tag = whole("buffers", buffers, 1, 1 << 16), length_tag
        super().__init__(np.complex64, np.complex64, 1, 1, SAMPLES_A_CALL, (1, 1))
        self._owed = 0  # buffers of zeros, should the stream end now
        self._burst_ended_at = np.inf
        self._on_air_until = self._last_leaves_at = 0.0

    def _put_out(self, samples: np.ndarray, tags: list[Tag]) -> None:
        self.emit(samples, tags)
        self._on_air_until = max(self._on_air_until, time.monotonic()) + len(samples) * self._period

    def _pad(self) -> None:
        for part in tagged_as_burst([self._zeros], len(self._zeros), self._length_tag):
            self._put_out(*part)
        self._burst_ended_at = np.inf

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        self._put_out(items.copy(), tags)
        self._owed, self._last_leaves_at = self._buffers, self._on_air_until
        ends_a_burst = any(tag[:2] == (len(items) - 1, "tx_eob") for tag in tags)
        self._burst_ended_at = time.monotonic() if ends_a_burst else np.inf

    def unfinished(self) -> bool:
        return self._owed > 0

    def idle(self) -> None:
        if time.monotonic() > self._burst_ended_at + IDLE_SECONDS and not self._seen_end:
            self._pad()
        super().idle()

    def release(self) -> None:
        if self._owed:
            self._pad()
            self._owed = max(self._owed - 1, int(time.monotonic() < self._last_leaves_at))
