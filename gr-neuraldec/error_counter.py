import threading

import numpy as np
import pmt
from gnuradio import gr

from neuraldec.checks import whole

from .support.base import Block, port

# The reference waits in its buffer while the other path holds frames, such as a feedback window.
BUFFER_BITS = 1 << 20


class error_counter(Block, gr.sync_block):
    """In: the bits sent and the bits decoded, byte x k or, without `vectors`, scalars.

    `bits`, `bit_errors`, `frames`, `frame_errors`, `ber` and `fer` hold the totals. After each
    `report_every` frames the `stats` port gives them, and the `ber` port the pair (ber . value)
    over the last `window` reports; `history` keeps the last 10000 reports' own BERs.
    """

    def __init__(
        self, k: int = 1, vectors: bool = True, report_every: int = 1000, window: int = 10
    ) -> None:
        k = whole("k", k, 1, 1 << 24)
        self._values = k if vectors else 1
        self.report_every = whole("report_every", report_every, 1, 1 << 40)
        self._window = whole("window", window, 1, 10_000)
        items = port(np.uint8, self._values)
        super().__init__([items, items], None, k, k, max(BUFFER_BITS // self._values, 32))
        self._lock = threading.Lock()
        self._partial = np.empty(0, bool)
        self.reset()
        self.listen("reset", lambda _: self.reset())
        self.announce("stats")
        self.announce("ber")

    def reset(self) -> None:
        with self._lock:
            self.frames = self.bit_errors = self.frame_errors = self._reported_errors = 0
            self.history: list[float] = []

    @property
    def bits(self) -> int:
        return self.frames * self.k

    @property
    def ber(self) -> float:
        return self.bit_errors / max(self.bits, 1)

    @property
    def fer(self) -> float:
        return self.frame_errors / max(self.frames, 1)

    @property
    def recent_ber(self) -> float:
        recent = self.history[-self._window :]
        return sum(recent) / max(len(recent), 1)

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        wrong = np.concatenate([self._partial, (inputs[0] != inputs[1]).ravel()])
        end = len(wrong) // self.k * self.k
        errors, self._partial = wrong[:end].reshape(-1, self.k).sum(axis=1), wrong[end:]
        with self._lock:
            while len(errors):
                part, errors = np.split(
                    errors, [self.report_every - self.frames % self.report_every]
                )
                self.frames += len(part)
                self.bit_errors += int(part.sum())
                self.frame_errors += int(np.count_nonzero(part))
                if self.frames % self.report_every == 0:
                    self._report()
        return len(inputs[0])

    def _report(self) -> None:
        self.history.append(
            (self.bit_errors - self._reported_errors) / (self.report_every * self.k)
        )
        del self.history[:-10_000]
        self._reported_errors = self.bit_errors
        names = "bits", "bit_errors", "frames", "frame_errors", "ber", "fer"
        self.publish("stats", pmt.to_pmt({name: getattr(self, name) for name in names}))
        self.publish("ber", pmt.cons(pmt.intern("ber"), pmt.from_double(self.recent_ber)))
