"""Decodes the rows that a steady estimate has lost, with a channel that it follows through them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from neuraldec.runtime.front_end.acquisition.misreadings import mend_misreadings
from neuraldec.runtime.front_end.filters import runs_of
from neuraldec.runtime.front_end.soft_decoder import LARGEST_LLR, Result, SoftDecoder
from neuraldec.runtime.front_end.tracking.kalman import equalised, llrs_of, soft_of
from neuraldec.runtime.front_end.tracking.placing import Placed, Placer
from neuraldec.runtime.front_end.tracking.sweeps import Seed, Sweep, Sweeper
from neuraldec.runtime.synced.frames import can_vouch
from neuraldec.sync import EXPECTED_SCORE

MOST_SWEEPS = 10  # over one row
TELLING_SWEEPS = 4  # if so many mend not one row between them, the channel is not one to track
LEAST_PROGRESS = 0.97  # of the variance of a row's soft symbols, for another iteration
HOPELESS = 0.6  # times the code's rate: the least that a row's bits must seem to say


class TrackingLoop:
    """One block's work. It puts the rows that it mends into the `result`."""

    def __init__(
        self, decoder: SoftDecoder, y: np.ndarray, result: Result, rounds: int, carried: Seed | None
    ) -> None:
        self._decoder, self._result = decoder, result
        self._rounds = 1 if decoder.passes_errors else rounds  # taps would be fitted to its errors
        self._sweeper = Sweeper(decoder, y, carried.frequency if carried else 0)
        self._placer = Placer(decoder, self._sweeper)
        self._carried = carried and carried._replace(
            channel=carried.channel.scaled(1 / self._sweeper.gain)
        )
        self._is_known, self.mended = np.zeros((2, len(result.passed)), bool)
        # Such a code would pass at another delay or polarity than that of the rows before.
        self._keeps_its_place = decoder.passes_errors and not (
            len(decoder.marker) or decoder.model.context
        )
        self._tried: set[tuple[str, int]] = set()
        self._ends: dict[int, Seed] = {}  # of forward sweeps, by the row after their last
        sent = decoder.known(result, result.passed)
        self._learn(np.flatnonzero(sent.any(1)), sent[sent.any(1)])

    def _learn(self, rows: np.ndarray, sent: np.ndarray) -> None:
        if len(rows):
            self._is_known[rows] = True
            self._sweeper.learn(rows, sent)

    def _is_new(self, kind: str, row: int) -> bool:
        is_new = (kind, row) not in self._tried
        self._tried.add((kind, row))
        return is_new

    def _next_sweep(self, rows: range) -> Sweep | None:
        """Over a run of failed rows: from either neighbour, and else from nothing."""
        sweeper, first, end = self._sweeper, rows.start, rows.stop
        if (self._is_known[first - 1] if first else self._carried) and self._is_new("on", first):
            return sweeper.sweep(rows, sweeper.seed(first) if first else self._carried)
        if end < sweeper.rows and self._is_known[end] and self._is_new("back", end):
            return sweeper.sweep(rows, sweeper.seed(end, backwards=True), backwards=True)
        if self._keeps_its_place and (self._carried or self._is_known.any()):
            return None
        if self._is_new("blind", first) | self._is_new("blind to", end):
            sweep = sweeper.sweep(rows, None)
            self._ends[end] = sweep.end
            return sweep
        if seed := self._ends.pop(end, None):
            return sweeper.sweep(rows, seed, backwards=True, is_seeded=False)
        return None

    def _sweeps(self) -> Iterator[Sweep]:
        for first, end in runs_of(~self._result.passed).tolist():
            if sweep := self._next_sweep(range(first, end)):
                yield sweep

    def run(self) -> "TrackingLoop":
        for _ in range(MOST_SWEEPS):
            if not (parts := [self._placer(sweep) for sweep in self._sweeps()]):
                break
            self._iterate(Placed.joined(parts))
            if len(parts) >= TELLING_SWEEPS and self.mended.sum() < len(parts) / TELLING_SWEEPS:
                break
        return self

    def _iterate(self, placed: Placed) -> None:
        """Turbo equalisation, in which the taps are fitted again each time."""
        decoder, points, doubts = (
            self._decoder,
            self._sweeper.points,
            np.full(len(placed.rows), np.inf),
        )
        for done in range(self._rounds):
            llrs = np.clip(llrs_of(points, placed.heard), -LARGEST_LLR, LARGEST_LLR)
            own = np.array(self._placer.row_llrs(llrs))
            result = decoder.decode(own, placed.rows)
            goes_on = ~self._keep(placed, result) & ~self._result.passed[placed.rows]
            goes_on &= np.square(np.tanh(own / 2)).mean(1) > HOPELESS * decoder.rate
            if done + 1 == self._rounds or not len(left := np.flatnonzero(goes_on)):
                return
            llrs = llrs[left]
            if decoder.has_checks:
                self._placer.row_llrs(llrs)[:] = decoder.posteriors(own[left], result, left)
            soft = soft_of(points, llrs)
            now = soft.variances.mean(1)
            is_surer = now < LEAST_PROGRESS * doubts[left]
            placed, doubts = placed.some(left[is_surer]), now[is_surer]
            if not len(doubts):
                return
            placed = placed._replace(heard=equalised(placed.y, soft.rows(is_surer)))

    def _keep(self, placed: Placed, result: Result) -> np.ndarray:
        """Which of them passed."""
        if result.scores is not None and not can_vouch(self._decoder.model):
            result.fail(result.scores < EXPECTED_SCORE)
        llrs_at = partial(self._placer.llrs_at, placed.heard)
        mend_misreadings(self._decoder, result, np.flatnonzero(result.passed), llrs_at)
        sent = self._decoder.known(result, result.passed)
        good = np.flatnonzero(sent.any(1))
        if len(good):
            np.asarray(result.decoded.snr_db).T[:] = -10 * np.log10(
                np.median(placed.heard.variances, axis=1)
            )
            self._result.replace_rows(placed.rows[good], result, good)
            self._learn(placed.rows[good], sent[good])
            self.mended[placed.rows[good]] = True
        return result.passed

    def seed_for_next(self) -> Seed | None:
        """In the units of the symbols as they came."""
        if not len(known := np.flatnonzero(self._is_known)):
            return None
        return self._sweeper.carried_on(self._sweeper.seed(int(known[-1]) + 1), int(known[-1]) + 1)
