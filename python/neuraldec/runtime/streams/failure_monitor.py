"""Notices that a decoder keeps failing, and says what usually causes that."""

import time
from functools import lru_cache

import numpy as np

from neuraldec.common.faults import FaultLog
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.formats import format_of, lacks_signs, soft_symbols
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.streams.misfit import misfits

SAMPLE_FRAMES, SAMPLE_BITS = 16, 8192  # for one verdict
REST_SECONDS, QUIET_SECONDS = 1.0, 30.0  # after a good verdict, and after a warning
FAILING_FRAMES, FAILING_BITS = 0.6, 0.8  # shares; a stream also has gaps between its bursts
MOST_MISFIT = 0.17  # no right codeword has more, at an SNR where anything decodes
USUAL_CAUSES = (
    "the polarity (invert), the alignment of {aligning}, {format}, another code "
    "(polynomials, puncturing), or too much noise"
)


OF_CONSTELLATIONS = "the carrier's phase, the constellation's labels, the bit interleaver (qm)"


@lru_cache(maxsize=16)
def _misfit_of_noise(model: Model) -> float:
    frames = max(8192 // model.n, 1)
    noise = np.random.default_rng(0).standard_normal((frames, model.n), np.float32)
    against, size = misfits(model, noise, model.decode(noise)).sum(axis=0)
    return float(against / size)


def _failures(model: Model, y: np.ndarray, decoded: Decoded, invert: bool) -> np.ndarray:
    """Without checks to ask, a frame has failed if it fits its symbols no better than noise."""
    if decoded.satisfied is not None:
        return ~decoded.satisfied
    against, size = misfits(model, y, (decoded.values > 0).view(np.uint8), invert).T
    if not against.any():
        return size == 0
    return against >= size * min(0.8 * _misfit_of_noise(model), MOST_MISFIT)


class FailureMonitor:
    """Looks at a sample of what is decoded now and then, so that it costs no speed."""

    def __init__(
        self,
        faults: FaultLog,
        constellation: Constellation | None = None,
        has_front_end: bool = False,
    ) -> None:
        self._remedy = "" if has_front_end else " For multipath or interference, try front_end."
        self._format = OF_CONSTELLATIONS if constellation else "the format of the symbols"
        self._faults, self._constellation, self._resting_until = faults, constellation, 0.0
        self._seen = self._failed = 0
        self._unit, self._hint = "frames", ""

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._resting_until

    def _real(self, model: Model, y: np.ndarray) -> np.ndarray:
        demapped = self._constellation and model.demap(y, None, self._constellation)
        return demapped[0] if demapped else soft_symbols(y, format_of(y))

    def count_failures(self, model: Model, y: np.ndarray, decoded: Decoded, invert: bool) -> int:
        y = self._real(model, y) if decoded.satisfied is None else y
        return int(_failures(model, y, decoded, invert).sum())

    def see_frames(self, model: Model, y: np.ndarray, decoded: Decoded, invert: bool) -> None:
        if not self.is_due or not len(y):
            return
        sample = slice(SAMPLE_FRAMES - self._seen)
        failed = _failures(model, y := self._real(model, y[sample]), decoded.rows(sample), invert)
        self._seen, self._failed = self._seen + len(y), self._failed + int(failed.sum())
        flipped = failed.all() and model.decode_with_status(y, invert=not invert)
        if flipped and not _failures(model, y, flipped, not invert).any():
            self._hint = f"They decode with the other polarity: set invert={not invert}."
        if not self.see_symbols(y) and self._seen >= SAMPLE_FRAMES:
            self.conclude()

    def see_verdicts(self, passed: np.ndarray) -> None:
        """Of a front end, behind which the symbols as they came say nothing."""
        if self.is_due:
            self._seen, self._failed = self._seen + len(passed), self._failed + int((~passed).sum())
            if self._seen >= SAMPLE_FRAMES:
                self.conclude()

    def see_stream(self, bits: int, bits_locked: int) -> None:
        if self.is_due:
            self._unit = "bits"
            self._seen, self._failed = self._seen + bits, self._failed + bits - bits_locked
            if self._seen >= SAMPLE_BITS:
                self.conclude()

    def see_symbols(self, y: np.ndarray) -> bool:
        """Unsigned symbols can decode to all ones without a single check failing."""
        if not self.is_due or y.size < 60 or not lacks_signs(y):
            return False
        what, format = ("hard bits", "bits") if y.max() <= 1 else ("centred on 128", "uint8")
        self._warn(f"no symbol is negative. If they are {what}, give them as bytes: {format=}")
        return True

    def conclude(self) -> None:
        """Also for the end of a stream that is shorter than a sample."""
        seen, failed, is_stream = self._seen, self._failed, self._unit == "bits"
        self._seen = self._failed = 0
        self._resting_until = max(self._resting_until, time.monotonic() + REST_SECONDS * (seen > 0))
        if failed >= (
            max(FAILING_BITS * seen, 500) if is_stream else max(FAILING_FRAMES * seen, 2)
        ):
            aligning = "the symbols (align)" if is_stream else "the frames (frame_sync)"
            usual = USUAL_CAUSES.format(aligning=aligning, format=self._format)
            causes = self._hint or f"The usual causes are {usual}.{self._remedy}"
            what = (
                f"no lock on {failed} of {seen} bits"
                if is_stream
                else f"{failed} of {seen} frames failed"
            )
            self._warn(f"{what}. {causes}")
        self._hint = ""

    def _warn(self, text: str) -> None:
        self._faults.report("failing", text)
        self._seen = self._failed = 0
        self._resting_until = time.monotonic() + QUIET_SECONDS
