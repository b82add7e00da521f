"""Change detection with exponential back-off, since estimating costs far more than decoding."""

import math

import numpy as np

from neuraldec.runtime.front_end.block import BLOCK_VALUES
from neuraldec.runtime.front_end.filters import correlate
from neuraldec.runtime.front_end.llr_network import BlockStatistics

# While nothing changes, the blocks between estimates start at this and double so many times.
FIRST_INTERVAL, MOST_DOUBLINGS = 2, 5
CHECK_INTERVAL = 8  # blocks
SHORTEST_INTERVAL = BLOCK_VALUES // 8  # values; fewer give too little to estimate from
# By how much each statistic of a whole block may move by chance.
ERROR_STEP, BURSTINESS_STEP, POWER_STEP, SNR_STEP_DB = 0.08, 0.15, 0.05, 0.6
SNR_RANGE_DB = -5, 20  # beyond it a frame's estimate is too rough to compare
DEVIATIONS = 3  # of the count of failed rows over the usual, which are more than chance
EAGER_SEARCHES, LONGEST_REST = 3, 32  # blind searches before the first rest; blocks in a rest
SPECTRUM_LAGS, SPECTRUM_DEVIATIONS = 8, 8  # the autocorrelation that is watched, and its change


def change_statistics(block: BlockStatistics) -> np.ndarray:
    """In steps of chance."""
    watched = block.error, block.error_burstiness_4, block.power
    return np.array(watched) / (ERROR_STEP, BURSTINESS_STEP, POWER_STEP)


def bypassed_change_statistics(snrs_db: np.ndarray | None) -> np.ndarray:
    return np.array([np.clip(np.asarray(snrs_db), *SNR_RANGE_DB).mean() / SNR_STEP_DB])


class ChangeDetector:
    """Compares each block with how things stood after the last estimate.

    Each estimate that finds nothing new makes it wait longer, and harder to alarm.
    """

    def __init__(self) -> None:
        self._since, self._rows, self._failed = math.inf, 0, 0
        self._reference: np.ndarray | None = None
        self._failure_rate, self._in_vain = 0.0, 0

    @property
    def is_time_to_check(self) -> bool:
        """For a cheap look at a stream in which nothing fails."""
        return self._since // BLOCK_VALUES % CHECK_INTERVAL == CHECK_INTERVAL - 1

    def is_due(self, values: int, passed: np.ndarray, statistics: np.ndarray) -> bool:
        self._since += values
        self._rows += len(passed)
        self._failed += len(passed) - int(np.count_nonzero(passed))
        if self._reference is None or self._since >= FIRST_INTERVAL * BLOCK_VALUES << self._in_vain:
            return self._since >= SHORTEST_INTERVAL
        usual = self._failure_rate * self._rows
        fails_more = self._failed > min(usual + DEVIATIONS * (math.sqrt(usual) + 1), self._rows / 2)
        if self._rows > 3 * len(passed) and values > BLOCK_VALUES // 2:  # older blocks fade
            self._rows, self._failed = self._rows // 2, self._failed // 2
        chance = max(BLOCK_VALUES / values, 1) * (1 + self._in_vain / 3)
        has_moved = abs(statistics - self._reference).max() ** 2 > chance
        return self._since >= SHORTEST_INTERVAL and bool(fails_more or has_moved)

    def restart(self, passed: np.ndarray, statistics: np.ndarray | None, has_news: bool) -> None:
        """Without `statistics`, the next estimate comes soon."""
        self._since = self._rows = self._failed = 0
        self._failure_rate += (1 - passed.mean() - self._failure_rate) / 2
        self._reference = statistics
        self._in_vain = 0 if has_news else min(self._in_vain + 1, MOST_DOUBLINGS)


class SearchBackoff:
    """Blind searches that find nothing come ever more rarely, until the spectrum changes."""

    def __init__(self) -> None:
        self._in_vain = self._rest = 0
        self._heard: np.ndarray | None = None

    def allows(self, y: np.ndarray | None) -> bool:
        """Without `y` it does not look at the spectrum."""
        if y is not None:
            self._listen(y)
        self._rest -= 1
        return self._rest < 0

    def _listen(self, y: np.ndarray) -> None:
        y = np.clip(y, -3, 3)  # against pulses
        lags = correlate(y, y, SPECTRUM_LAGS)[..., SPECTRUM_LAGS:]
        power = lags[..., 0].trace() + 1e-9
        heard = np.append(lags / power, 3 * abs(y).sum() ** 2 / (power * y.size))  # and flatness
        chance = SPECTRUM_DEVIATIONS / math.sqrt(y.size)
        if self._heard is None or abs(heard - self._heard).max() > chance:
            self._heard, self._in_vain, self._rest = heard, 0, 0

    def searched(self, found: bool) -> None:
        self._in_vain = 0 if found else self._in_vain + 1
        if self._in_vain >= EAGER_SEARCHES:
            self._rest = min(1 << min(self._in_vain - EAGER_SEARCHES, 8), LONGEST_REST)
