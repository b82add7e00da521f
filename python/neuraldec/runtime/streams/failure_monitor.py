"""Notices that a decoder keeps failing, and says what usually causes that."""

import time
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from neuraldec.common.faults import FaultLog
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.formats import format_of, lacks_signs, soft_symbols
from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.streams.misfit import low_rate_allowance, misfits
from neuraldec.runtime.synced.frames import Found
from neuraldec.runtime.synced.framing import Framing
from neuraldec.sync.randomizers import RANDOMIZERS, randomizer_signs

SAMPLE_FRAMES, SAMPLE_BITS = 16, 8192  # for one verdict
REST_SECONDS, QUIET_SECONDS = 1.0, 30.0  # after a good verdict, and after a warning
FAILING_FRAMES, FAILING_BITS = 0.6, 0.8  # shares
STILL_FAILING = 0.25  # the largest share that may fail with a setting that is then suggested
SURE_LOCK, PATIENCE_SECONDS = 400, 10.0  # bits in a row, and how long a live stream may lack them
CLEAR_SIGNAL_DB = 6.0  # an estimated SNR that noise does not reach
SILENT_FRAMES = 100  # of input without a single sync word
MOST_MISFIT = 0.17  # no right codeword has more, at an SNR where anything decodes
USUAL_CAUSES = (
    "the polarity (invert), the alignment of {aligning}, {format}, another code "
    "(polynomials, puncturing), or too much noise"
)


BEHIND_SYNC = (
    "The sync words were found, so the usual causes are the randomizer, another code, or too much "
    "noise."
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
    if decoded.passed is not None:
        return ~decoded.passed
    against, size = misfits(model, y, (decoded.values > 0).view(np.uint8), invert).T
    if not against.any():
        return size == 0
    most = MOST_MISFIT * low_rate_allowance(model)
    return against >= size * min(0.8 * _misfit_of_noise(model), most)


class FailureMonitor:
    """Looks at a sample of what is decoded now and then, so that it costs no speed."""

    def __init__(
        self,
        faults: FaultLog,
        constellation: Constellation | None = None,
        has_front_end: bool = False,
        framing: Framing | None = None,
    ) -> None:
        self._framing, self._has_found, self._began = framing, False, time.monotonic()
        self._has_locked = self._sees_signal = False
        self._remedy = "" if has_front_end else " For multipath or interference, try front_end."
        self._format = OF_CONSTELLATIONS if constellation else "the format of the symbols"
        self._faults, self._constellation, self._resting_until = faults, constellation, 0.0
        self._seen = self._failed = 0
        self._unit, self._hint = "frames", ""

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._resting_until

    def as_decoded(self, model: Model, y: np.ndarray) -> np.ndarray:
        """Real symbols or LLRs, without the randomiser."""
        if self._framing and self._framing.has_word:  # the finder has done all of this
            return y
        demapped = self._constellation and model.demap(y, None, self._constellation)
        y = demapped[0] if demapped else soft_symbols(y, format_of(y))
        return y * self._framing.signs(y.shape[1]) if self._framing else y

    def _remedies(self, model: Model, y: np.ndarray, invert: bool) -> Iterator[tuple[str, Any]]:
        """Other settings, each with the symbols that it would give."""
        framing = self._framing
        if not (framing and framing.has_word):
            yield f"the other polarity: set invert={not invert}", -y
        own = framing.randomizer if framing else None
        for name in RANDOMIZERS if y.shape[1] == model.n else ():
            if name != (own or "none"):
                yield (
                    f'randomizer="{name}"',
                    y * randomizer_signs(own, model.n) * randomizer_signs(name, model.n),
                )

    def failures(self, model: Model, y: np.ndarray, decoded: Decoded, invert: bool) -> np.ndarray:
        y = self.as_decoded(model, y) if decoded.passed is None else y
        return _failures(model, y, decoded, invert)

    def count_failures(self, model: Model, y: np.ndarray, decoded: Decoded, invert: bool) -> int:
        return int(self.failures(model, y, decoded, invert).sum())

    def verdicts(self, model: Model, found: Found) -> np.ndarray:
        """Whether each frame is good. A CRC has the last word, even after a front end."""
        if found.soft is None and found.decoded.crc_ok is None:
            return np.asarray(found.passed)
        return ~_failures(model, np.asarray(found.soft), found.decoded, False)

    def see_frames(self, model: Model, y: np.ndarray, decoded: Decoded, invert: bool) -> None:
        if not self.is_due or not len(y):
            return
        sample = slice(SAMPLE_FRAMES - self._seen)
        y = self.as_decoded(model, y[sample])
        failed = _failures(model, y, decoded.rows(sample), invert)
        self._seen, self._failed = self._seen + len(y), self._failed + int(failed.sum())
        for remedy, other in self._remedies(model, y, invert) if failed.all() else ():
            tried = model.decode_with_status(other, invert=invert)
            if _failures(model, other, tried, invert).mean() <= STILL_FAILING:
                self._hint = f"They decode with {remedy}."
                break
        if model.crc and failed.all() and not self._hint:
            unchecked = decoded.rows(sample)._replace(crc_ok=None)
            if _failures(model, y, unchecked, invert).mean() <= STILL_FAILING:
                self._hint = f'They seem to decode, but do not end in crc="{model.crc.name}".'
        if not self.see_symbols(y) and self._seen >= SAMPLE_FRAMES:
            self.conclude()

    def see_verdicts(self, passed: np.ndarray) -> None:
        """Of a front end, behind which the symbols as they came say nothing."""
        if self.is_due:
            self._seen, self._failed = self._seen + len(passed), self._failed + int((~passed).sum())
            if self._seen >= SAMPLE_FRAMES:
                self.conclude()

    def see_found(self, model: Model, found: Found) -> None:
        self._has_found = True
        if found.soft is not None:
            self.see_frames(model, found.soft, found.decoded, False)
        elif not model.context:
            self.see_verdicts(np.asarray(found.passed))

    def see_search(self, symbols: int, frames: float, last: bool = False) -> None:
        """So many have been searched for sync words, since the start."""
        if not self._has_found and symbols and (last or frames > SILENT_FRAMES):
            assert self._framing is not None
            if last or time.monotonic() > self._began + PATIENCE_SECONDS:
                self._has_found = True  # so that it is said once
                self._faults.report("silent", self._framing.says_none_found(symbols))

    def see_stream(self, bits: int, bits_locked: int, longest_lock: int) -> None:
        """Gaps between bursts are no fault, so one good lock shows that the settings are right."""
        self._has_locked |= longest_lock >= SURE_LOCK
        if self.is_due:
            self._unit = "bits"
            self._seen, self._failed = self._seen + bits, self._failed + bits - bits_locked
            has_waited = self._has_locked or time.monotonic() > self._began + PATIENCE_SECONDS
            if self._seen >= SAMPLE_BITS and has_waited:
                self.conclude()

    def see_unaligned(self, y: np.ndarray, longest_lock: int) -> None:
        """The symbols of a stream that is out of lock, and would not follow a slip."""
        if longest_lock >= SURE_LOCK and self.is_due and len(y) >= SURE_LOCK:
            snr_db = estimate_gain_noise(np.ascontiguousarray(y[None, -4096:]), 0.5).snr_db
            self._sees_signal = bool(snr_db[0] > CLEAR_SIGNAL_DB)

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
        if is_stream and self._has_locked:
            least, self._sees_signal = 500.0 if self._sees_signal else seen + 1, False
        else:
            least = max(FAILING_BITS * seen, 500) if is_stream else max(FAILING_FRAMES * seen, 2)
        if failed >= least:
            aligning = "the symbols (align)" if is_stream else "the frames (sync)"
            usual = USUAL_CAUSES.format(aligning=aligning, format=self._format)
            has_word = self._framing and self._framing.has_word and not is_stream
            usual = BEHIND_SYNC if has_word else f"The usual causes are {usual}."
            causes = self._hint or usual + self._remedy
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
