import math
import threading
from operator import attrgetter

import numpy as np
import pmt
from gnuradio import gr

from neuraldec.common.checks import whole
from neuraldec.common.signatures import shows_options
from neuraldec.evaluation.counts import Counts

from .support.scheduler.base import Block, port

# The reference waits in its buffer while the other path holds frames, such as a feedback window.
BUFFER_BITS = 1 << 20
TOTALS = "bits", "bit_errors", "frames", "frame_errors", "ber", "fer"


@shows_options()
class error_counter(Block, gr.sync_block):
    """In: the bits that were sent, and the bits that were decoded. Out: the counts of errors, as
    messages on the stats port.

    Args:
        k: The number of bits in a frame, which is the model's k.
        vectors: Each item is a whole frame, and not a single value.
        report_every: The number of frames between messages.
        window: The number of reports over which the traced bit error rate is taken.
        trace: Also put out log10 of the recent bit error rate as a float stream, or -8 if there was
            no error.

    Attributes:
        ber: The bit error rate so far, from `bit_errors` and `bits`. It is NaN before the first
            frame.
        fer: The frame error rate so far, from `frame_errors` and `frames`.
        history: The bit error rate of each of the last 10000 reports.
    """

    bits, bit_errors, frames, frame_errors = (
        property(attrgetter(f"counts.{name}")) for name in TOTALS[:4]
    )

    def __init__(
        self,
        k: int = 1,
        vectors: bool = True,
        report_every: int = 1000,
        window: int = 10,
        trace: bool = False,
    ) -> None:
        k = whole("k", k, 1, 1 << 24)
        self._values = k if vectors else 1
        self.report_every = whole("report_every", report_every, 1, 1 << 40)
        self._window = whole("window", window, 1, 10_000)
        items = port(np.uint8, self._values)
        super().__init__(
            [items, items], [np.float32] * trace, k, k, max(BUFFER_BITS // self._values, 32)
        )
        self._lock = threading.Lock()
        self._partial = np.empty(0, bool)
        self.reset()
        self.listen("reset", lambda _: self.reset())
        self.announce("stats")

    def on_start(self) -> None:
        self._partial = self._partial[:0]

    def on_stop(self, finished: bool) -> None:
        if finished and not self.frames:
            self.faults.report("nothing", "no frame came to be compared, so there is no error rate")

    @property
    def ber(self) -> float:
        return self.counts.ber if self.frames else math.nan

    @property
    def fer(self) -> float:
        return self.counts.fer if self.frames else math.nan

    def reset(self) -> None:
        """Starts the counts again, as any message on the reset port does."""
        with self._lock:
            self.counts, self._reported_errors = Counts(), 0
            self.history: list[float] = []

    @property
    def recent_ber(self) -> float:
        recent = self.history[-self._window :]
        return sum(recent) / max(len(recent), 1)

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        wrong = np.concatenate([self._partial, (inputs[0] != inputs[1]).ravel()])
        end, place = len(wrong) // self.k * self.k, -len(self._partial)
        errors, self._partial = wrong[:end].reshape(-1, self.k), wrong[end:]
        with self._lock:
            self._trace(outputs, 0)
            while len(errors):
                due = self.report_every - self.frames % self.report_every
                part, errors = errors[:due], errors[due:]
                self.counts = self.counts.plus(Counts.of(part))
                place += len(part) * self.k
                if len(part) == due:
                    self._report()
                    self._trace(outputs, place // self._values)
        return len(inputs[0])

    def _trace(self, outputs: list[np.ndarray], first: int) -> None:
        for output in outputs:
            output[first:] = np.log10(max(self.recent_ber, 1e-8))

    def _report(self) -> None:
        self.history.append(
            (self.bit_errors - self._reported_errors) / (self.report_every * self.k)
        )
        del self.history[:-10_000]
        self._reported_errors = self.bit_errors
        self.publish("stats", pmt.to_pmt({name: getattr(self, name) for name in TOTALS}))
