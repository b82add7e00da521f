"""The pseudo-random sequences that CCSDS adds to each frame, from a shift register."""

from functools import cache, lru_cache

import numpy as np

from neuraldec.common.checks import one_of

# Each one's first bits, and how many steps back the bits lie whose sum is the next.
_REGISTERS = {
    "ccsds": ("11111111", (1, 3, 5, 8)),  # 131.0-B, of period 255
    "ccsds17": ("00011100011100011", (3, 17)),  # 131.0-B, of period 131071
    "ccsds-tc": ("11111111", (2, 4, 5, 6, 7, 8)),  # 231.0-B, for telecommands
}
RANDOMIZERS = ("none", *_REGISTERS)


@cache
def _period(name: str) -> np.ndarray:
    start, taps = _REGISTERS[name]
    bits = list(map(int, start))
    for _ in range(2 ** len(start) - 1 - len(start)):
        bits.append(sum(bits[-tap] for tap in taps) % 2)
    return np.array(bits, np.uint8)


def randomizer_sequence(name: str | None, count: int) -> np.ndarray:
    """The first bits of the randomiser "ccsds", "ccsds17" or "ccsds-tc". None gives zeros.

    >>> [np.packbits(randomizer_sequence(name, 40)).tobytes().hex() for name in RANDOMIZERS[1:]]
    ['ff480ec09a', '1c71b91ba9', 'ff399e5a68']
    """
    if not has_randomizer(name):
        return np.zeros(count, np.uint8)
    return np.resize(_period(name), count)


def ccsds_sequence(count: int) -> np.ndarray:
    """The first bits of the randomiser "ccsds"."""
    return randomizer_sequence("ccsds", count)


def has_randomizer(name: str | None) -> bool:
    return one_of("randomizer", name or "none", RANDOMIZERS) != "none"


@lru_cache(maxsize=16)
def randomizer_signs(name: str | None, count: int) -> np.ndarray:
    """What multiplies soft symbols, to add the sequence or to remove it. Do not change it."""
    return 1 - 2 * randomizer_sequence(name, count).astype(np.float32)
