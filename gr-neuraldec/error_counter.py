import math
import threading
from operator import attrgetter

import numpy as np
import pmt
from gnuradio import gr

from neuraldec.common.checks import whole
from neuraldec.evaluation.counts import Counts

from .support.scheduler.base import Block, port

# The reference waits in its buffer while the other path holds frames, such as a feedback window.
BUFFER_BITS = 1 << 20
TOTALS = "bits", "bit_errors", "frames", "frame_errors", "ber", "fer"


class error_counter(Block, gr.sync_block):
    """In: the bits sent and the bits decoded, byte x k or, without `vectors`, scalars.

    `bits`, `bit_errors`, `frames`, `frame_errors`, `ber` and `fer` hold the totals, which the
    `stats` port gives after each `report_every` frames. The rates of no frames are NaN. `history`
    keeps the BER of each of the last 10000 such spans. With `trace`, a float comes out for each
    item: log10 of the BER over the last `window` spans, or -8 if they had no error.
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
