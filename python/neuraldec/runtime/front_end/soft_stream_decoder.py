"""Judges stretches of a streaming code with Viterbi, and passes their LLRs on to its decoder."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from neuraldec.codes import ConvolutionalCode
from neuraldec.common.iq import interleaved
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise, gain_noise_of_llrs
from neuraldec.runtime.conditioning.items import to_demap
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.front_end.soft_decoder import (
    FITS_BELOW,
    Result,
    SoftDecoder,
    misfit_of,
    noise_rows,
)
from neuraldec.runtime.streams.gain_noise_tracker import GainNoiseTracker
from neuraldec.runtime.streams.viterbi import SEGMENT, StreamViterbi, is_transparent

STRETCH = 512  # symbols in a row, about: long enough that noise seldom fits the code
MOST_DELAYS = 8  # that acquisition tries, since each costs a trial decoding


def _nearest_stream(
    polys: tuple[int, ...], pattern: tuple[bool, ...], llrs: np.ndarray, is_qpsk: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The encoder's output that best fits these rows, end to end, and its phase in each."""
    search, flat = StreamViterbi(polys, pattern, True, is_qpsk=is_qpsk), llrs.ravel()
    parts = search.push(flat), search.flush()
    bits, phases = (np.concatenate([part[i] for part in parts]) for i in (0, 1))
    code = ConvolutionalCode(list(polys), k=SEGMENT, termination="streaming")
    symbols = code.encode(bits).reshape(bits.size, -1)
    sent = np.append(np.where(flat > 0, 1, -1), 0).astype(np.float32)
    places, signs = search.places(0, phases)
    sent[np.minimum(places, len(flat))] = symbols * signs
    middles = (np.arange(len(llrs)) + 0.5) * search.steps_in(llrs.shape[1]) / SEGMENT
    return sent[:-1].reshape(llrs.shape), phases[middles.astype(int)]


@lru_cache(maxsize=32)
def _misfit_of_noise(polys: tuple[int, ...], pattern: tuple[bool, ...]) -> float:
    noise = noise_rows(STRETCH)
    return float(misfit_of(noise, _nearest_stream(polys, pattern, noise)[0]).mean())


class SoftStreamDecoder(SoftDecoder):
    """`phases` are those that the stream's decoder will assume in each row. None finds them."""

    phases: np.ndarray | None = None

    def __init__(
        self,
        model: Model,
        constellation: Constellation | None,
        snr_db: float | None,
        align: bool = False,
    ) -> None:
        super().__init__(model, constellation, "llr", snr_db)
        if constellation and constellation.bits > 2:
            to_demap(model, constellation)  # which refuses it
        pattern = tuple(model.puncturing.pattern.tolist()) if model.puncturing else (True,)
        self._code = tuple(model.code.polys), pattern
        self.takes_any_rotation = align and constellation is not None and constellation.bits == 2
        self.period = StreamViterbi(*self._code, True).period_symbols
        unit = math.lcm(self.period, constellation.bits if constellation else 1)
        self.n, self.can_slip = -(-STRETCH // unit) * unit, False

    @property
    def delays(self) -> tuple[int, ...]:  # type: ignore[override]
        """A whole period's delay would decode as well, to bits that are all in the wrong place."""
        count = min(self.period * self.length // self.n or 1, MOST_DELAYS)
        return (0,) if self.phases is None else tuple(range(count))

    @cached_property
    def is_transparent(self) -> bool:
        return is_transparent(self._code[0])

    def decode(self, llrs: np.ndarray, rows: np.ndarray) -> Result:
        sent, phases = _nearest_stream(*self._code, llrs, self.takes_any_rotation)
        misfit = misfit_of(llrs, sent)
        passed = misfit <= FITS_BELOW * _misfit_of_noise(*self._code)
        if self.phases is not None:
            passed &= phases == self.phases[rows]
        snr_db = gain_noise_of_llrs(llrs).snr_db
        return Result(Decoded(llrs.copy(), None, None, snr_db), passed, sent, misfit)

    def decode_bypassed(self, y: np.ndarray) -> Result:
        result = self.decode(self.bypassed_llrs(y), np.arange(len(y)))
        snr_db = estimate_gain_noise(self._real(y), self.rate).snr_db
        return result._replace(decoded=result.decoded._replace(snr_db=snr_db))

    def _real(self, y: np.ndarray) -> Any:
        if not self.constellation:
            return y
        return interleaved(y) if self.constellation.bits == 2 else y.real.copy()

    def bypassed_llrs(self, y: np.ndarray) -> np.ndarray:
        symbols, gain_noise = self._real(y).ravel(), GainNoiseTracker(trusts_calm=True)
        return gain_noise.llrs(self.model, symbols, last=True, snr_db=self.snr_db)[0].reshape(
            len(y), -1
        )
