"""Any model as the soft-in, soft-out decoder that a turbo equaliser needs."""

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.codes import ConvolutionalCode
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise, scaled
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.filters import Filter
from neuraldec.runtime.streams.misfit import low_rate_allowance
from neuraldec.runtime.synced.frames import can_vouch

EXTRINSIC_SCALE = 0.6  # a decoder that has failed is surer than it should be
LARGEST_LLR = 30  # which stands for certainty
BINARY_TOLERANCE = 0.2  # a learned code's symbols count as bits if they are this near to ±1
# Without parity checks, a row passes if its misfit is below both this share of noise's, and this.
FITS_BELOW, MOST_MISFIT = 0.72, 0.15
RARE_DEVIATIONS = 2.5  # of noise's misfit above that limit, at which noise seldom passes
LEAST_REDUNDANCY = 96  # symbols; with fewer, noise comes that near to a codeword with any decoder
MOST_WEIGHT = 1.5  # times the mean, with which one LLR counts in a misfit, so that no pulse rules
# There, a re-encoded symbol adds this LLR where its neighbours agree, and nothing at half of that.
REENCODED_LLR, LEAST_AGREEMENT, TRUST_SLOPE = 3.0, 0.5, 2.5
_NEIGHBOURS_MEAN = Filter.centred(np.full((1, 1, 33), 1 / 33))
# A row is trivial if it correlates with itself at a short lag by this many deviations of chance.
LONGEST_PERIOD, CHANCE_DEVIATIONS, CORRELATION_RANGE = 48, 4.5, (0.5, 0.9)

_repetition = kernels.function("nd_repetition")


class Result(NamedTuple):
    """A row passed if its CRC or checks hold, or without them if its codeword fits what came."""

    decoded: Decoded
    passed: np.ndarray
    sent: np.ndarray | None = None  # re-encoded, where there are no checks
    misfit: np.ndarray | None = None
    scores: np.ndarray | None = None  # of the rows' sync words, if they have any
    of_frames: np.ndarray | None = None  # if a row has several, `passed` and `scores` for each

    def copy(self) -> "Result":
        def copies(parts: Any) -> list[Any]:
            return [None if part is None else part.copy() for part in parts]

        return Result(Decoded.of_parts(copies(self.decoded.parts)), *copies(self[1:]))

    def fail(self, rows: Any) -> None:
        self.passed[rows] = False
        for flags in (
            self.decoded.satisfied,
            None if self.of_frames is None else self.of_frames[..., 0],
        ):
            if flags is not None:
                flags[rows] = False

    def replace_rows(self, rows: np.ndarray, other: "Result", its_rows: np.ndarray) -> None:
        parts = ((*each.decoded.parts, *each[1:]) for each in (self, other))
        for own, new in zip(*parts, strict=True):
            if own is not None and new is not None:
                own[rows] = new[its_rows]


def is_trivial(sent: np.ndarray) -> np.ndarray:
    """Rows that are constant or have a short period. Silence or a tone can decode to those."""
    n, correlations = sent.shape[1], np.empty(len(sent), np.float32)
    _repetition(np.ascontiguousarray(sent), len(sent), n, min(n // 2, LONGEST_PERIOD), correlations)
    least, most = CORRELATION_RANGE
    return correlations > min(max(least, CHANCE_DEVIATIONS / n**0.5), most)


def count_known(sent: np.ndarray) -> int:
    return int(sent.any(1).sum())


def cross_entropies(llrs: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """For each row, the sum over the bits that are known."""
    margins = np.clip(llrs * np.sign(sent), -LARGEST_LLR, LARGEST_LLR)
    return (np.log1p(np.exp(-margins)) * (sent != 0)).sum(1)


def misfit_of(llrs: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """The share of each row's summed magnitude that contradicts its codeword."""
    weights = abs(llrs)
    weights = np.minimum(weights, MOST_WEIGHT * weights.mean(1, keepdims=True))
    total = weights.sum(1)
    return np.where(total > 0, (weights * (llrs * sent < 0)).sum(1) / (total + 1e-30), 0.5)


def noise_rows(n: int) -> np.ndarray:
    return 2 * np.random.default_rng(0).standard_normal((max(8192 // n, 1), n), np.float32)


@lru_cache(maxsize=64)
def _misfits_of_noise(model: Model) -> np.ndarray:
    noise = noise_rows(model.n)
    return misfit_of(noise, model.encode(model.decode(noise, input="llr")))


def _most_misfit(model: Model) -> float:
    most = MOST_MISFIT * low_rate_allowance(model)
    return min(FITS_BELOW * float(_misfits_of_noise(model).mean()), most)


class SoftDecoder:
    """For a code with frames, each of which is a row."""

    delays: tuple[int, ...] = ()  # if not empty, the only ones that acquisition need try
    takes_any_rotation = False
    marker = np.empty(0, np.float32)  # the signs that every row starts with

    def __init__(
        self, model: Model, constellation: Constellation | None, output: str, snr_db: float | None
    ) -> None:
        self.model, self.constellation, self.output = model, constellation, output
        self.n, self.rate, self.snr_db = model.n, model.k / model.n, snr_db
        self.has_checks = hasattr(model, "symbol_posteriors")
        magnitudes = abs(getattr(model.code, "table", np.ones(1)))
        self.is_binary = bool((abs(magnitudes - 1) < BINARY_TOLERANCE).all())
        # Its codewords lie so close that one with a few wrong bits still fits.
        self.passes_errors = isinstance(model.code, ConvolutionalCode)
        self.has_near_codewords = self.has_checks  # when late or upside down: see misreadings.py
        self.can_slip = self.has_checks or self.passes_errors  # and still pass: see alignment.py

    @property
    def length(self) -> int:
        """The number of symbols in a row."""
        return self.constellation.symbols_for(self.n) if self.constellation else self.n

    @cached_property
    def is_weak(self) -> bool:
        """Whether noise would pass, if it were tried at many delays and rotations."""
        if self.has_checks or self.model.context or self.model.crc:
            return self.has_checks and not can_vouch(self.model)
        if self.model.n - self.model.k < LEAST_REDUNDANCY:
            return True
        misfits = _misfits_of_noise(self.model)
        return bool(misfits.mean() - RARE_DEVIATIONS * misfits.std() < _most_misfit(self.model))

    @cached_property
    def is_transparent(self) -> bool:
        """Whether an inverted codeword is one too, so that only luck would choose a polarity."""
        bits = np.random.default_rng(0).integers(0, 2, (1, self.model.k), np.uint8)
        inverted = -4 * self.model.encode(bits)
        if not self.can_slip or not (result := self.decode(inverted, np.arange(1))).passed[0]:
            return False
        return self.passes_errors or bool((self.sent(result, ...) * inverted > 0).all())

    @property
    def rotations(self) -> range:
        """Those of the constellation that it can tell apart, and must be told."""
        points = scaled_constellation(self.constellation)
        is_transparent = points.bits <= 2 and self.is_transparent
        return range(
            1 if self.takes_any_rotation else max(points.symmetry // (1 + is_transparent), 1)
        )

    def decode(self, llrs: np.ndarray, rows: np.ndarray) -> Result:
        """`rows` are their numbers in the block."""
        return self.judged(self.model.decode_with_status(llrs, None, self.output, "llr"), llrs)

    def decode_moved(self, llrs: np.ndarray, rows: np.ndarray) -> Result:
        """The same for rows that have been moved, so that no sync word is in its place."""
        return self.decode(llrs, rows)

    def decode_bypassed(self, y: np.ndarray) -> Result:
        """As without a front end."""
        decoded = self.model.decode_with_status(
            y, self.snr_db, self.output, modulation=self.constellation
        )
        return self.judged(decoded, y if self.has_checks else self.bypassed_llrs(y))

    def bypassed_llrs(self, y: np.ndarray) -> np.ndarray:
        if found := self.model.demap(y, None, self.constellation):
            return found[0]
        gain_noise = estimate_gain_noise(y, self.rate)
        if hasattr(self.model, "symbol_llrs"):
            return self.model.symbol_llrs(y, gain_noise)
        return scaled(y, gain_noise.llr_scale, LARGEST_LLR)

    def judged(self, decoded: Decoded, llrs: np.ndarray) -> Result:
        if decoded.syndrome_ok is not None:
            return Result(decoded, np.array(decoded.passed))
        sent = self._encoded(decoded.values)
        misfit = misfit_of(llrs, sent)
        passed = misfit <= _most_misfit(self.model) if decoded.crc_ok is None else decoded.crc_ok
        return Result(decoded, passed.copy(), sent, misfit)

    def _encoded(self, values: np.ndarray) -> np.ndarray:
        if self.output != "codeword":
            return self.model.encode((values > 0).view(np.uint8))
        symbols = 2 * values.astype(np.float32) - 1
        return self.model.puncturing.remove(symbols) if self.model.puncturing else symbols

    def sent(self, result: Result, rows: Any) -> np.ndarray:
        """What was sent, if these rows of the result are right."""
        if result.sent is not None:
            return result.sent[rows]
        return self._encoded(result.decoded.values[rows])

    def known(self, result: Result, passed: np.ndarray) -> np.ndarray:
        """The rows as they were sent, with zeros for those that failed or are trivial."""
        sent, found = np.zeros((len(passed), self.n), np.float32), self.sent(result, passed)
        sent[passed] = found * ~is_trivial(found)[:, None]
        return sent

    def posteriors(self, llrs: np.ndarray, result: Result, rows: Any) -> np.ndarray:
        """The LLRs that were decoded, with the decoder's extrinsic information added."""
        if result.sent is None:
            model: Any = self.model
            return llrs + np.float32(EXTRINSIC_SCALE) * (model.symbol_posteriors(llrs) - llrs)
        # One wrong bit can spoil the rest of a recursive codeword, which then fits badly.
        sent, soft = result.sent[rows], np.tanh(llrs / 2)
        agreed, best = (_NEIGHBOURS_MEAN((soft * each).reshape(1, -1)) for each in (sent, soft))
        trust = np.clip((agreed / (best + np.float32(1e-6)) - LEAST_AGREEMENT) * TRUST_SLOPE, 0, 1)
        return llrs + REENCODED_LLR * sent * trust.reshape(llrs.shape)
