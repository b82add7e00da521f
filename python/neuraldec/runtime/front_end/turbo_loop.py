"""Turbo equalisation of one block: equalise, decode, and repeat for the rows that failed.

A later iteration cancels the interference of the decoder's soft symbols before it filters.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from neuraldec.runtime.front_end.block import MARGIN, SymbolBlock
from neuraldec.runtime.front_end.carrier_tracking import Carrier, track_carrier
from neuraldec.runtime.front_end.channel_estimation import Training, cleaned_for
from neuraldec.runtime.front_end.constellation import ComplexConstellation
from neuraldec.runtime.front_end.equaliser import ChannelEstimate, Estimate
from neuraldec.runtime.front_end.filters import as_complex, power_of, rotated
from neuraldec.runtime.front_end.llr_network import (
    LEAST_VARIANCE,
    BlockStatistics,
    LlrScaler,
    SymbolStatistics,
)
from neuraldec.runtime.front_end.phase_ambiguity import resolve_by_decoding, resolve_by_pilots
from neuraldec.runtime.front_end.soft_decoder import (
    LARGEST_LLR,
    Result,
    count_known,
    is_trivial,
)

ITERATIONS = 6  # with the first
# Below these burstinesses the noise is steady, so the network gains little and can wait.
STEADY_ERROR, STEADY_POWER = 0.25, 0.03
# The first iteration's weight against a later one. A receiver's AGC dips after a pulse, and what is
# cancelled there is too large. That counts if cancelling lowers the variance by less than MILD_ISI.
USUAL_VOTE, WARY_VOTE, MILD_ISI = 0.25, 3, 1.5
ENOUGH_TO_SHOW = 8192  # symbols. If so many show no constellation, no rotation will help


class Equalised(NamedTuple):
    """The equaliser's output `z`, and its mean variance. The rest is as in `SymbolStatistics`."""

    z: np.ndarray
    variance: float
    gain: np.ndarray | None = None
    variances: np.ndarray | None = None
    error: np.ndarray | None = None
    is_early: bool = True  # in the first two iterations


class TurboLoop:
    """One attempt at a block with one estimate. `gains` are the carrier's, for complex symbols."""

    gains: np.ndarray | None = None
    statistics: BlockStatistics | None = None
    result: Result
    first_llrs: np.ndarray
    active_rows: np.ndarray  # of the latest iteration after the first
    _may_rotate = False
    _posteriors: np.ndarray | None = None

    def __init__(
        self, block: SymbolBlock, estimate: Estimate, scaler: LlrScaler, carrier: Carrier
    ) -> None:
        self.block, self.estimate, self.scaler = block, estimate, scaler
        self.frequency, self._iterations, self._symbol_gains = 0.0, 1, None
        self._cleaned, self._kept = cleaned_for(estimate, block.y, estimate.blanks)
        equaliser = estimate.equaliser()
        self._z, self.variance = equaliser.filter(self._cleaned), equaliser.variance()
        if equaliser.own_gain and self._kept is not None:
            self._symbol_gains = equaliser.own_gain(self._kept)[0]
        if isinstance(points := block.constellation, ComplexConstellation):
            z = as_complex(self._z)
            self.gains, self.frequency, shows = track_carrier(
                z, points, self.variance, MARGIN, carrier
            )
            self._may_rotate = shows or len(z) < ENOUGH_TO_SHOW

    def run(self, iterations: int = ITERATIONS) -> "TurboLoop":
        block, decoder, self._iterations = self.block, self.block.decoder, iterations
        known = block.markers if block.pilots is None else block.pilots
        if self.gains is not None and known is not None:
            self.gains = resolve_by_pilots(block, known, self._z, self.gains)
        self._decode_first()
        if self.gains is not None and self._may_rotate:
            gains = resolve_by_decoding(block, self.result.passed, self.llrs, self.gains)
            if gains is not self.gains:
                self.gains = gains
                self._decode_first()
        self.first_passed = int(self.result.passed.sum())
        if isinstance(self.estimate, ChannelEstimate) and decoder.is_binary and iterations > 1:
            self._iterate(self.estimate, iterations - 1)
        self._passed = self.result.passed.copy()  # the result may later take another loop's rows
        if decoder.passes_errors and block.rows > 4:  # a row of noise may too, but seldom two
            beside = np.pad(self._passed, 1)
            self._passed &= beside[2:] | beside[:-2]
        return self

    def rerun(self, estimate: Estimate, carrier: Carrier) -> "TurboLoop":
        return TurboLoop(self.block, estimate, self.scaler, carrier).run(self._iterations)

    def symbols(self, rotation: int = 0) -> np.ndarray:
        """Of the first iteration, with this one of the constellation's rotations undone."""
        if self.gains is None:
            return -self._z if rotation else self._z
        back = np.complex64(np.exp(-2j * np.pi * rotation / self.block.constellation.symmetry))
        return rotated(self._z, back / self.gains)

    def llrs(self, rotation: int = 0) -> np.ndarray:
        return self._demap(Equalised(self.symbols(rotation), self.variance, self._symbol_gains))

    def _decode_first(self) -> None:
        self.first_llrs = self.llrs()
        rows = np.array(self.block.llr_rows(self.first_llrs))
        self.result = self.block.decoder.decode(rows, np.arange(len(rows)))

    def _demap(self, symbols: Equalised) -> np.ndarray:
        points, z, has_priors = self.block.constellation, symbols.z, symbols.error is not None
        variance = max(symbols.variance, LEAST_VARIANCE * self.block.threshold_variance)
        llrs = points.llrs(z, variance)
        if self.statistics and symbols.is_early and self._network_can_wait(self.statistics):
            return llrs if symbols.variances is None else llrs / symbols.variances[:, None]
        distance = points.distances(z) * np.float32(1 / variance)
        error = distance if symbols.error is None else symbols.error * np.float32(1 / variance)
        seen = SymbolStatistics(error, distance, power_of(z), symbols.gain, symbols.variances)
        if not self.statistics:
            self.statistics = seen.of_block()
            if self._network_can_wait(self.statistics):
                return llrs
        return self.scaler(llrs, seen, self.statistics.context(points, variance, has_priors))

    def _network_can_wait(self, noise: BlockStatistics) -> bool:
        """In steady noise it runs only on the rows that fail twice, which saves time."""
        channel = self.estimate
        iterates = isinstance(channel, ChannelEstimate) and not (
            channel.is_flat or channel.has_pulses
        )
        is_steady = (
            noise.error_burstiness_16 < STEADY_ERROR and noise.power_burstiness_128 < STEADY_POWER
        )
        return iterates and is_steady and self.block.decoder.has_checks and self._iterations > 3

    def _iterate(self, channel: ChannelEstimate, iterations: int) -> None:
        block, decoder, result = self.block, self.block.decoder, self.result
        rows = np.flatnonzero(~result.passed | (decoder.passes_errors and not channel.is_flat))
        if not len(rows) or (channel.is_flat and not channel.has_pulses):
            return
        self._posteriors = posteriors = self.first_llrs.copy()
        llrs, variances = block.llr_rows(self.first_llrs)[rows], np.ones(len(rows))
        gain = channel.equaliser().variance() / channel.equaliser(0).variance(0)
        first_vote = WARY_VOTE if channel.has_pulses and gain < MILD_ISI else USUAL_VOTE
        for done in range(iterations):
            block.llr_rows(posteriors)[rows] = decoder.posteriors(llrs, result, rows)
            llrs, now = self._cancel_and_equalise(channel, posteriors, rows, is_early=not done)
            again = decoder.decode(llrs, rows)
            kept = again.passed | ~result.passed[rows]
            if again.sent is not None:  # no checks vouch for it, so both iterations have a vote
                change = decoder.sent(again, ...) - decoder.sent(result, rows)
                votes = ((llrs + first_vote * block.llr_rows(self.first_llrs)[rows]) * change).sum(
                    1
                )
                kept &= (votes >= 0) | (again.passed & ~result.passed[rows])
            result.replace_rows(rows[kept], again, kept)
            goes_on = ~again.passed & (now < variances)  # only while its soft symbols grow surer
            rows, llrs, variances = rows[goes_on], llrs[goes_on], now[goes_on]
            if not len(rows):
                break

    def _cancel_and_equalise(
        self, channel: ChannelEstimate, posteriors: np.ndarray, rows: np.ndarray, is_early: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """These rows' new LLRs, and the mean variance of each row's soft symbols."""
        block, width, self.active_rows = self.block, self.block.length + 2 * MARGIN, rows

        def of_rows(planes: np.ndarray) -> np.ndarray:
            parts = [block.with_margins(plane, rows) for plane in planes]
            return parts[0][None] if len(parts) == 1 else np.array(parts)

        means, variances = block.constellation.soft_symbols(block.with_margins(posteriors, rows))
        by_row = variances.reshape(-1, width)[:, MARGIN:-MARGIN].sum(1) / block.length
        gains = None if self.gains is None else block.with_margins(self.gains, rows)
        equaliser = channel.equaliser(prior_variance := float(by_row.sum()) / len(rows))
        assert equaliser.isi and equaliser.own_gain
        expected, own_gain = channel.response(rotated(means, gains)), None
        if self._kept is not None:
            expected *= (kept := of_rows(self._kept))
            own_gain = equaliser.own_gain(kept)[0]
        residual = equaliser.filter(of_rows(self._cleaned) - expected)
        residual = rotated(residual, None if gains is None else 1 / gains)
        variance = equaliser.variance(prior_variance)
        relative = (equaliser.isi(variances[None])[0] + equaliser.noise) * np.float32(1 / variance)
        z = residual + (means if own_gain is None else means * own_gain)
        error = power_of(residual) + variances
        llrs = self._demap(Equalised(z, variance, own_gain, relative, error, is_early))
        inner = llrs.reshape(len(rows), width, -1)[:, MARGIN:-MARGIN].reshape(len(rows), -1)
        return inner[:, : block.decoder.n].copy(), by_row

    @cached_property
    def known(self) -> np.ndarray:
        """The rows that decoded, re-encoded, and zeros for the others."""
        return self.block.decoder.known(self.result, self._passed)

    @cached_property
    def rows_known(self) -> int:
        return count_known(self.known)

    def carrier_at(self, place: int, ahead: int = 0) -> Carrier:
        """The carrier so many symbols `ahead` of a place in the block."""
        phase = 0.0 if self.gains is None else float(np.angle(self.gains[place]))
        return Carrier(phase + ahead * self.frequency, self.frequency)

    @property
    def _training_gains(self) -> np.ndarray | None:
        """Their mean amplitude is left for the channel estimate."""
        return None if self.gains is None else self.gains / abs(self.gains).mean()

    def training(self, sent: np.ndarray) -> Training:
        return self.block.training(sent, self._training_gains)

    def soft_training(self) -> Training:
        """From the decoder's posteriors, in the rows that failed too."""
        block, failed = self.block, np.flatnonzero(~self._passed)
        posteriors = np.array(self.first_llrs if self._posteriors is None else self._posteriors)
        rows = block.llr_rows(posteriors)
        if self._posteriors is None and len(failed):
            rows[failed] = block.decoder.posteriors(rows[failed], self.result, failed)
        rows[self._passed] = LARGEST_LLR * self.known[self._passed]
        known = self.training(rows * ~is_trivial(np.sign(rows))[:, None]).known
        x = rotated(block.constellation.soft_symbols(posteriors)[0], self._training_gains)
        return Training(block.y, x * known, known)
