"""Learns the forward path's delay, gain and hold-back from feedback, and reads symbols back."""

import time
from collections.abc import Callable

import numpy as np

from neuraldec.feedback.session import LinkFault, Session
from neuraldec.runtime.decoders.feedback import SYNC_SYMBOLS

SYNC_MARGIN, SYNC_SCORE = 16, 9.0
FIRST_FLUSH, MOST_FLUSH = 16, 1 << 17
STALL_SECONDS = 0.03
STALLS_TO_LEARN = 3  # in a row, so that a busy machine is not taken for a path that holds back
GAIN_MEMORY = 50_000  # symbols' worth of energy


def random_signs(count: int) -> np.ndarray:
    return np.random.default_rng().choice(np.array([-1, 1], np.float32), count)


class ForwardPath:
    """Places are counted as the decoder counts its samples, once `align` has found the offset."""

    def __init__(
        self, session: Session, emit: Callable[[np.ndarray], None], timeout: float, flush: int
    ) -> None:
        self._session, self._emit, self._timeout = session, emit, timeout
        self.flush, self.gain, self.place = flush, 0.0, 0
        self._stalls = 0
        self._match = self._energy = 0.0

    def send(self, symbols: np.ndarray) -> int:
        """Sends them, and enough zeros to push them through. Returns their place."""
        first = self.place
        self._put(np.concatenate([symbols.ravel(), np.zeros(self.flush, np.float32)]))
        return first

    def _put(self, symbols: np.ndarray) -> None:
        self._emit(symbols)
        self.place += len(symbols)

    def _await(self, done: Callable[[], bool], cause: str) -> None:
        """While nothing arrives, sends ever more zeros in case the path is holding samples back."""
        samples, pushed, patience = self._session.samples, 0, STALL_SECONDS
        seen, began = samples.end, time.monotonic()
        waiting_since = moved_at = began
        while not done():
            self._session.pump(0.005)
            now = time.monotonic()
            if samples.end != seen:
                seen, waiting_since, moved_at = samples.end, now, now
            if now > moved_at + self._timeout or now > began + 10 * self._timeout:
                raise LinkFault(cause)
            if now > waiting_since + patience and pushed < MOST_FLUSH:
                more = max(FIRST_FLUSH, pushed)
                self._put(np.zeros(more, np.float32))
                pushed, waiting_since, patience = pushed + more, now, patience * 1.2
        self._stalls = self._stalls + 1 if pushed else 0
        if self._stalls == STALLS_TO_LEARN:
            self.flush, self._stalls = min(self.flush + pushed, MOST_FLUSH), 0

    def align(self) -> np.ndarray:
        """Sends a random word, and finds it in the feedback. Returns the noise that was on it."""
        samples, word = self._session.samples, random_signs(SYNC_SYMBOLS)
        samples.drop_before(samples.end)
        first = self.send(np.pad(word, (SYNC_MARGIN, 2 * SYNC_MARGIN))) + SYNC_MARGIN
        searched, noise = samples.end, np.empty_like(word)

        def found() -> bool:
            nonlocal searched
            heard = samples.read(samples.start, samples.end - samples.start).astype(float)
            if samples.end == searched or len(heard) <= SYNC_SYMBOLS + SYNC_MARGIN:
                return False
            searched, size = samples.end, 1 << len(heard).bit_length()
            spectrum = np.fft.rfft(np.sign(heard), size) * np.fft.rfft(word, size).conj()
            scores = abs(np.fft.irfft(spectrum)[: len(heard) - SYNC_SYMBOLS + 1])
            best = int(scores.argmax())
            # A peak at the very end may be the precursor of a stronger one.
            if scores[best] < SYNC_SCORE * SYNC_SYMBOLS**0.5 or best >= len(scores) - SYNC_MARGIN:
                samples.drop_before(samples.end - SYNC_SYMBOLS - SYNC_MARGIN)
                return False
            self.place += samples.start + best - first
            self.refine_gain(word, heard[best : best + SYNC_SYMBOLS])
            noise[:] = heard[best : best + SYNC_SYMBOLS] / self.gain - word
            return True

        self._await(found, "the sync word did not come back: is the forward path connected?")
        return noise

    def refine_gain(self, sent: np.ndarray, received: np.ndarray) -> None:
        keep = min(1, GAIN_MEMORY / max(self._energy, 1))
        self._match = keep * self._match + float(np.sum(sent * received, dtype=float))
        self._energy = keep * self._energy + float(np.sum(sent * sent, dtype=float))
        self.gain = float(np.float32(self._match / self._energy))

    def report_on(self, place: int, sent: np.ndarray) -> np.ndarray:
        """Active feedback: two symbols for each of these."""
        session, size = self._session, 2 * sent.size
        self._await(
            lambda: session.report[0] == place and session.report[1].end >= size, "feedback is late"
        )
        if session.report[1].end > size:
            raise LinkFault("a report is too long")
        return session.report[1].read(0, size).reshape(*sent.shape, 2) / np.float32(self.gain)

    def noise_on(self, place: int, sent: np.ndarray) -> np.ndarray:
        """What was added to these symbols."""
        return self.echo_of(place, sent) - sent

    def echo_of(self, place: int, sent: np.ndarray) -> np.ndarray:
        """These symbols as the decoder has them. Raises LinkFault if something else came back."""
        samples = self._session.samples
        self._await(lambda: samples.end >= place + sent.size, "feedback is late")
        if not samples.holds(place, sent.size):
            raise LinkFault("the forward path delivered far more samples than were sent")
        echo = samples.read(place, sent.size).reshape(sent.shape) / np.float32(self.gain)
        noise, energy = echo - sent, float(np.vdot(sent, sent))
        if sent.size >= 100 and energy >= 100:
            miss = float(np.vdot(noise, sent)) / energy
            rest = noise - np.float32(miss) * sent
            spread = min(4.5 * (float(np.vdot(rest, rest)) / sent.size / energy) ** 0.5, 0.6)
            if not abs(miss) < max(0.25, spread):
                raise LinkFault("the forward path lost samples or changed its gain")
        return echo
