"""The fair baseline for learned min-sum: the best single scale or offset, found by trial."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from neuraldec.codes import BlockCode
from neuraldec.codes.names import usual_iterations
from neuraldec.runtime.core.loading import load

TUNED_AT_FER, RETUNED_AT_FER = 0.03, 0.2
EDGE_UPDATES = 60_000_000  # for each weight that is tried
QUICKER_IN_BYTES = 10  # the codes that iterate for long get that many more
MOST_ROUNDS = 3
SYMBOLS, LEAST_FRAMES = 2_000_000, 32  # at most, and at least
WEIGHTS = {"scale": np.arange(4, 21) / 20, "offset": np.arange(1, 31) / 10}

Choice = tuple[str, float]  # a rule, and its weight


class _Trial:
    """Seeded frames, apart from any that a sweep draws."""

    def __init__(self, code: BlockCode, how: dict[str, Any]) -> None:
        self._how, rng = how | {"code": code}, np.random.default_rng(1 << 50)
        updates = EDGE_UPDATES * (QUICKER_IN_BYTES if usual_iterations(code) else 1)
        affordable = min(updates // (code.graph.edges * how["iterations"]), SYMBOLS // code.n)
        self._bits = rng.integers(0, 2, (max(affordable, LEAST_FRAMES), code.k), np.uint8)
        self._sent = load("minsum", **self._how).encode(self._bits)
        self._noise = rng.standard_normal(self._sent.shape, np.float32)

    def errors(self, choice: Choice, snr_db: float, frames: int | None = None) -> np.ndarray:
        y = self._sent[:frames] + self._noise[:frames] * 10 ** (-snr_db / 20)
        decoded = load("minsum", **self._how, **{choice[0]: choice[1]}).decode(y, snr_db)
        return decoded != self._bits[:frames]

    def snr_where_few_fail(self, choice: Choice, within_db: float, fer: float) -> float:
        low, high, few = -10.0, 22.0, max(len(self._bits) // 8, LEAST_FRAMES)
        while high - low > within_db:
            middle = (low + high) / 2
            fails = self.errors(choice, middle, few).any(axis=1).mean() > fer
            low, high = (middle, high) if fails else (low, middle)
        return high

    def wrong(self, rules: Sequence[str], snr_db: float, frames: bool) -> dict[Choice, int]:
        wrong = {}
        for rule in rules:
            # Every third weight, and then the neighbours of the best of those.
            weights = WEIGHTS[rule]
            places = np.arange(1, len(weights), 3)
            for _ in range(2):
                for weight in weights[places].tolist():
                    errors = self.errors((rule, weight), snr_db)
                    wrong[rule, weight] = int((errors.any(axis=1) if frames else errors).sum())
                best = min(places, key=lambda place: wrong[rule, weights[place]])
                places = np.clip([best - 1, best + 1], 0, len(weights) - 1)
        return wrong


def best_single_weight(
    code: BlockCode,
    schedule: str,
    iterations: int,
    puncture: str | None,
    rules: Sequence[str] = ("scale", "offset"),
) -> Choice:
    """The rule and weight with the fewest bit errors, at the SNR where few frames fail.

    On a steep waterfall, several make no error there, and one lost frame outweighs many that are
    nearly right. So the choice is then made again by frames, where the best so far loses some.
    """
    trial = _Trial(code, dict(schedule=schedule, iterations=iterations, puncture=puncture))
    wrong = trial.wrong(rules, trial.snr_where_few_fail(("scale", 0.7), 0.1, TUNED_AT_FER), False)
    best = min(wrong, key=wrong.__getitem__)
    for _ in range(MOST_ROUNDS if usual_iterations(code) or not wrong[best] else 0):
        wrong = trial.wrong(rules, trial.snr_where_few_fail(best, 0.02, RETUNED_AT_FER), True)
        if wrong[better := min(wrong, key=wrong.__getitem__)] >= wrong.get(best, 1e9):
            break
        best = better
    return best
