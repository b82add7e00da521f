"""When the front end looks at the channel again. Learning costs far more than decoding."""

import math

import numpy as np

from neuraldec.runtime.front_end.signals import correlate

PIECE_VALUES = 1 << 15  # real ones, that are decoded and learned from at once
CALM_PIECES, MOST_DOUBLINGS = 2, 5  # between reviews while nothing changes
EAGER_SEARCHES, LONGEST_REST = 3, 32


class Watch:
    """Compares each piece with how things stood after the last review.

    Each review that finds nothing new makes it wait longer, and harder to alarm.
    """

    def __init__(self) -> None:
        self._since, self._rows, self._failed = math.inf, 0, 0
        self._marks: np.ndarray | None = None
        self._failing, self._in_vain = 0.0, 0

    def is_due(self, values: int, passed: np.ndarray, marks: np.ndarray) -> bool:
        """In a whole piece, a change of one in any of the `marks` is more than chance."""
        self._since += values
        self._rows += len(passed)
        self._failed += len(passed) - int(np.count_nonzero(passed))
        if self._marks is None or self._since >= CALM_PIECES * PIECE_VALUES << self._in_vain:
            return self._since >= PIECE_VALUES // 8
        usual = self._failing * self._rows
        fails_more = self._failed > min(usual + 3 * math.sqrt(usual) + 3, self._rows / 2)
        if self._rows > 3 * len(passed) and values > PIECE_VALUES // 2:
            self._rows, self._failed = self._rows // 2, self._failed // 2
        chance = max(PIECE_VALUES / values, 1) * (1 + self._in_vain / 3)
        has_moved = abs(marks - self._marks).max() ** 2 > chance
        return self._since >= PIECE_VALUES // 8 and bool(fails_more or has_moved)

    def settle(self, passed: np.ndarray, marks: np.ndarray | None, has_news: bool) -> None:
        """Without `marks`, the next review comes soon."""
        self._since = self._rows = self._failed = 0
        self._failing += (1 - passed.mean() - self._failing) / 2
        self._marks, self._in_vain = (
            marks,
            0 if has_news else min(self._in_vain + 1, MOST_DOUBLINGS),
        )


class Patience:
    """Searches that find nothing come ever more rarely, until what is heard changes."""

    def __init__(self) -> None:
        self._in_vain = self._rest = 0
        self._heard: np.ndarray | None = None

    def allows(self, y: np.ndarray) -> bool:
        y = np.clip(y, -3, 3)
        lags = correlate(y, y, 8)[..., 8:]
        power = lags[..., 0].trace() + 1e-9
        heard = np.append(lags / power, 3 * abs(y).sum() ** 2 / (power * y.size))
        if self._heard is None or abs(heard - self._heard).max() > 8 / math.sqrt(y.size):
            self._heard, self._in_vain, self._rest = heard, 0, 0
        self._rest -= 1
        return self._rest < 0

    def searched(self, found: bool) -> None:
        self._in_vain = 0 if found else self._in_vain + 1
        if self._in_vain >= EAGER_SEARCHES:
            self._rest = min(1 << min(self._in_vain - EAGER_SEARCHES, 8), LONGEST_REST)
