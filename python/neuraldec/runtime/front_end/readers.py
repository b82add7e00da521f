"""The decoder as the front end sees it: it reads rows of LLRs, and says what it believes."""

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from neuraldec.codes import ConvolutionalCode
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise, scaled
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.front_end.signals import Filter

TEMPER = 0.6  # a decoder that has failed is surer than it should be
FITS_BELOW = 0.72  # of the misfit that noise leaves
MOST_MISFIT = 0.15
NEAR, ENCODED_LLR = 16, 3.0
_MEAN_NEAR = Filter.centred(np.full((1, 1, 2 * NEAR + 1), 1 / (2 * NEAR + 1)))


class Reading(NamedTuple):
    """A row passed if its checks hold, or without checks if its codeword fits what came."""

    decoded: Decoded
    passed: np.ndarray
    sent: np.ndarray | None = None  # where there are no checks
    misfit: np.ndarray | None = None

    def take(self, rows: np.ndarray, other: "Reading", its_rows: np.ndarray) -> None:
        for own, new in zip((*self.decoded, *self[1:]), (*other.decoded, *other[1:]), strict=True):
            if own is not None and new is not None:
                own[rows] = new[its_rows]


def misfit_of(llrs: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """The share of each row's size that goes against its codeword. No symbol counts for much."""
    sizes = abs(llrs)
    sizes = np.minimum(sizes, 1.5 * sizes.mean(1, keepdims=True))
    total = sizes.sum(1)
    return np.where(total > 0, (sizes * (llrs * sent < 0)).sum(1) / (total + 1e-30), 0.5)


def noise_rows(n: int) -> np.ndarray:
    return 2 * np.random.default_rng(0).standard_normal((max(8192 // n, 1), n), np.float32)


@lru_cache(maxsize=64)
def _misfit_of_noise(model: Model) -> float:
    noise = noise_rows(model.n)
    return float(misfit_of(noise, model.encode(model.decode(noise, input="llr"))).mean())


class FrameReader:
    """Each row is a frame."""

    delays: tuple[int, ...] = ()  # the only ones that are worth a try

    def __init__(
        self, model: Model, constellation: Constellation | None, output: str, snr_db: float | None
    ) -> None:
        self.model, self.constellation, self.output = model, constellation, output
        self.n, self.rate, self.snr_db = model.n, model.k / model.n, snr_db
        self.has_checks = hasattr(model, "symbol_posteriors")
        self.is_binary = bool((abs(abs(getattr(model.code, "table", np.ones(1))) - 1) < 0.2).all())
        # Its codewords lie so close that one with a few wrong bits still fits.
        self.passes_errors = isinstance(model.code, ConvolutionalCode)
        self.can_slip = self.has_checks or self.passes_errors  # and still pass: see placing.py

    @property
    def length(self) -> int:
        """A row's symbols."""
        return self.constellation.symbols_for(self.n) if self.constellation else self.n

    @cached_property
    def is_transparent(self) -> bool:
        """Whether a codeword passes upside down too, so that only luck would choose a polarity."""
        bits = np.random.default_rng(0).integers(0, 2, (1, self.model.k), np.uint8)
        return self.can_slip and bool(
            self.read(-4 * self.model.encode(bits), np.arange(1)).passed[0]
        )

    def read(self, llrs: np.ndarray, rows: np.ndarray) -> Reading:
        return self._judged(self.model.decode_with_status(llrs, None, self.output, "llr"), llrs)

    def read_plainly(self, y: np.ndarray) -> Reading:
        """As without a front end."""
        decoded = self.model.decode_with_status(
            y, self.snr_db, self.output, modulation=self.constellation
        )
        return self._judged(decoded, y if self.has_checks else self.plain_llrs(y))

    def plain_llrs(self, y: np.ndarray) -> np.ndarray:
        if found := self.model.demap(y, None, self.constellation):
            return found[0]
        gain_noise = estimate_gain_noise(y, self.rate)
        if hasattr(self.model, "symbol_llrs"):
            return self.model.symbol_llrs(y, gain_noise)
        return scaled(y, gain_noise.llr_scale, 30)

    def _judged(self, decoded: Decoded, llrs: np.ndarray) -> Reading:
        if decoded.satisfied is not None:
            return Reading(decoded, decoded.satisfied.copy())
        sent = self._encoded(decoded.values)
        misfit = misfit_of(llrs, sent)
        limit = min(FITS_BELOW * _misfit_of_noise(self.model), MOST_MISFIT)
        return Reading(decoded, misfit <= limit, sent, misfit)

    def _encoded(self, values: np.ndarray) -> np.ndarray:
        if self.output != "codeword":
            return self.model.encode((values > 0).view(np.uint8))
        symbols = 2 * values.astype(np.float32) - 1
        return self.model.puncturing.remove(symbols) if self.model.puncturing else symbols

    def sent(self, reading: Reading, rows: Any) -> np.ndarray:
        """What was sent, if these rows of the reading are right."""
        if reading.sent is not None:
            return reading.sent[rows]
        return self._encoded(reading.decoded.values[rows])

    def beliefs(self, llrs: np.ndarray, reading: Reading, rows: Any) -> np.ndarray:
        """The LLRs that were read, with what the decoder adds to them."""
        if reading.sent is None:
            model: Any = self.model
            return llrs + np.float32(TEMPER) * (model.symbol_posteriors(llrs) - llrs)
        # One wrong bit can spoil the rest of a recursive codeword, which then fits badly.
        sent, soft = reading.sent[rows], np.tanh(llrs / 2)
        agreed, best = (_MEAN_NEAR((soft * each).reshape(1, -1)) for each in (sent, soft))
        trust = np.clip((agreed / (best + np.float32(1e-6)) - 0.5) * 2.5, 0, 1)
        return llrs + ENCODED_LLR * sent * trust.reshape(llrs.shape)
