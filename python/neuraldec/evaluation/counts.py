"""Error counts and their 95 % confidence intervals."""

import math
from typing import NamedTuple

import numpy as np

Z = 1.96


class Counts(NamedTuple):
    frames: int = 0
    bits: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_errors: int = 0  # the sum of each frame's bit errors squared

    @classmethod
    def of(cls, wrong: np.ndarray) -> "Counts":
        errors = np.count_nonzero(wrong[wrong.any(axis=1)], axis=1)
        return cls(len(wrong), wrong.size, len(errors), int(errors.sum()), int(errors @ errors))

    def plus(self, other: "Counts") -> "Counts":
        return Counts(*(a + b for a, b in zip(self, other, strict=True)))

    @property
    def ber(self) -> float:
        return self.bit_errors / max(self.bits, 1)

    @property
    def fer(self) -> float:
        return self.frame_errors / max(self.frames, 1)

    @property
    def fer_interval(self) -> tuple[float, float]:
        return _wilson(self.fer, self.frames)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """Bit errors come in bursts, so there are fewer independent trials than bits."""
        burst = (
            self.squared_errors / self.bit_errors if self.bit_errors else self.bits / self.frames
        )
        return _wilson(self.ber, self.bits / burst)


def _wilson(rate: float, trials: float) -> tuple[float, float]:
    middle = rate + Z**2 / (2 * trials)
    spread = Z * math.sqrt(rate * (1 - rate) / trials + (Z / (2 * trials)) ** 2)
    scale = 1 + Z**2 / trials
    return (middle - spread) / scale if rate else 0.0, min((middle + spread) / scale, 1)
