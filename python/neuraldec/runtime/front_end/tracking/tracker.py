"""Decides when a block is worth tracking through, and carries the channel on to the next."""

import numpy as np

from neuraldec.runtime.front_end.acquisition.misreadings import is_suspect
from neuraldec.runtime.front_end.block import MARGIN, SymbolBlock
from neuraldec.runtime.front_end.control.reestimation import LOST_BELOW
from neuraldec.runtime.front_end.control.scheduling import SearchBackoff
from neuraldec.runtime.front_end.filters import runs_of
from neuraldec.runtime.front_end.soft_decoder import Result, SoftDecoder
from neuraldec.runtime.front_end.tracking.sweeps import Seed
from neuraldec.runtime.front_end.tracking.tracking_loop import TrackingLoop

# It is of use if it mends this share of a block's rows, or this share of those that failed.
OF_ROWS, OF_FAILED = 1 / 8, 1 / 2
# A convolutional row may pass with errors above this misfit. A tracked one must lower it so much.
DOUBTFUL_MISFIT, CLEARER = 0.02, 0.6
LEAST_RUN = 3  # rows
MOST_DROP = 0.3  # in the share of rows that it decodes, at which it gives up the lead
MOST_DOUBLINGS = 5  # of the blocks for which it leads, before a steady estimate is tried again


def can_track(decoder: SoftDecoder) -> bool:
    """Without a sync word, a short code's checks cannot tell a row's delay and rotation."""
    return decoder.is_binary and (len(decoder.marker) > 0 or not decoder.is_weak)


def _clusters(passed: np.ndarray) -> bool:
    """Noise fails rows here and there, and a channel that moves fails them in runs."""
    return bool(np.diff(runs_of(~passed)).max() >= LEAST_RUN)


class Tracker:
    """While it `leads`, it mends more rows than a steady estimate decodes, so that can rest."""

    def __init__(self) -> None:
        self._backoff = SearchBackoff()
        self._seed: Seed | None = None
        self._lead = self._wins = 0
        self._share = 0.0  # of the rows that passed when it took the lead
        self._is_of_use = self.is_following = False

    @property
    def leads(self) -> bool:
        return self._lead > 0

    def _run(self, decoder: SoftDecoder, y: np.ndarray, result: Result, rounds: int) -> np.ndarray:
        loop = TrackingLoop(decoder, y, result, rounds, self._seed).run()
        self._seed = loop.seed_for_next()
        return loop.mended

    def lead(self, decoder: SoftDecoder, y: np.ndarray, plain: Result, rounds: int) -> Result:
        """The decoder's own rows come last, since an echo may have made them a symbol late."""
        result = plain.copy()
        result.fail(...)
        share = self._run(decoder, y, result, rounds).mean()
        self._lead = self._lead - 1 if share > self._share - MOST_DROP else 0
        if len(rows := np.flatnonzero(plain.passed & ~result.passed)):
            llrs = decoder.bypassed_llrs(y[MARGIN:-MARGIN].reshape(-1, decoder.length)[rows])
            rows = rows[~is_suspect(decoder, plain, rows, llrs)]
            result.replace_rows(rows, plain, rows)
        return result

    def mend(
        self, decoder: SoftDecoder, y: np.ndarray, steady: Result, rounds: int, is_bypassed: bool
    ) -> Result:
        """The steady result, or a copy with more rows."""
        is_good = steady.passed
        if decoder.passes_errors and not is_bypassed:
            is_good = is_good & (np.asarray(steady.misfit) < DOUBTFUL_MISFIT)
        rows, good = len(is_good), int(is_good.sum())
        failed, wins, self._wins = rows - good, self._wins, 0
        self.is_following &= failed > 0
        is_worth_it = not is_bypassed and failed and (self._is_of_use or _clusters(is_good))
        if not (is_worth_it or failed > OF_ROWS * rows):
            return steady
        is_lost = steady.passed.mean() < LOST_BELOW
        heard = SymbolBlock(decoder, y, np.zeros(1, np.float32)).y if is_lost else None
        if not self._backoff.allows(heard):
            return steady
        result = steady.copy()
        result.fail(~is_good)
        is_mended = self._run(decoder, y, result, rounds)
        if steady.misfit is not None:
            is_mended &= np.asarray(result.misfit) < CLEARER * steady.misfit
        result.replace_rows(kept := np.flatnonzero(~is_mended), steady, kept)
        mended = int(is_mended.sum())
        self._is_of_use = mended > OF_ROWS * rows or mended > max(OF_FAILED * failed, 1)
        self.is_following = self._is_of_use
        self._backoff.searched(self._is_of_use or (is_lost and mended > good))
        if mended > good and mended + good >= LOST_BELOW * rows:
            self._wins, self._share = wins + 1, (mended + good) / rows
            self._lead = 2 << min(wins, MOST_DOUBLINGS)
        return steady if is_bypassed and not self._is_of_use and mended <= good else result
