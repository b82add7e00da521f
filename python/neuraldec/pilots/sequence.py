"""The seeded pilot sequence that a transmitter and a receiver both know."""

import hashlib

import numpy as np

PILOT_PERIOD = 1 << 16  # indices wrap here, so that a burst header can carry one


def pilot_bits(index: int, k: int, seed: int = 0) -> np.ndarray:
    """The first k bits of SHAKE-128 of "seed:index", which no library upgrade can change.

    >>> pilot_bits(0, 8).shape
    (8,)
    """
    data = hashlib.shake_128(f"{seed}:{index % PILOT_PERIOD}".encode()).digest(-(-k // 8))
    return np.unpackbits(np.frombuffer(data, np.uint8), count=k)
