"""How a receiver may see a constellation: its phase ambiguities, and swapped I and Q."""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from neuraldec.modulation import Constellation

TOLERANCE = 0.05  # of the least distance between points, since a user's may be rounded


class Symmetry(NamedTuple):
    """What is received is `turn` times what was sent, or times its conjugate if `mirrored`."""

    turn: complex = 1
    mirrored: bool = False

    @property
    def degrees(self) -> float:
        return round(math.degrees(cmath.phase(self.turn)), 3) % 360

    @property
    def inverted(self) -> bool:
        return self.degrees == 180 and not self.mirrored

    def applied(self, x: np.ndarray) -> np.ndarray:
        return self.turn * (x.conj() if self.mirrored else x)

    def undone(self, y: np.ndarray) -> np.ndarray:
        if self.turn != 1:
            with np.errstate(over="ignore", invalid="ignore"):
                y = y * y.dtype.type(self.turn.conjugate())
        return y.conj() if self.mirrored else y

    def after(self, other: "Symmetry") -> "Symmetry":
        """Both at once: this one happened to the signal after the other."""
        turn = other.turn.conjugate() if self.mirrored else other.turn
        return Symmetry(self.turn * turn, self.mirrored != other.mirrored)


def nearest_labels(points: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.concatenate([abs(part[:, None] - points).argmin(1) for part in np.array_split(y, 16)])


@lru_cache(maxsize=16)
def symmetries_of(constellation: Constellation | None) -> tuple[Symmetry, ...]:
    """The first changes nothing. Swapping I and Q puts BPSK on the other axis, which counts too."""
    if not constellation:
        return Symmetry(), Symmetry(-1)
    points = constellation.points.astype(complex)
    if constellation.bit_axes and constellation.bits == 1:
        return tuple(Symmetry(turn) for turn in (1, -1, 1j, -1j))
    outermost = points[abs(points).argmax()]
    close = TOLERANCE * np.partition(abs(points - outermost), 1)[1]
    ring = points[abs(abs(points) - abs(outermost)) < close]
    found: dict[bytes, Symmetry] = {}
    for mirrored in (False, True):
        angles = np.angle(ring / Symmetry(1, mirrored).applied(outermost)) % (2 * np.pi)
        for turn in np.exp(1j * np.sort(angles.round(9) % round(2 * np.pi, 9))).round(8).tolist():
            moved = Symmetry(turn, mirrored).applied(points)
            labels = nearest_labels(points, moved)
            if abs(points[labels] - moved).max() < close:
                found.setdefault(labels.tobytes(), Symmetry(turn, mirrored))
    return tuple(found.values())
