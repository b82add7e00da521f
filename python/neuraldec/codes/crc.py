"""The cyclic redundancy checks that end the messages of CCSDS, LTE, 5G NR and FT8."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.common.checks import one_of

_syndromes = kernels.function("nd_crc_syndromes")


class Definition(NamedTuple):
    width: int
    polynomial: int  # without its highest term
    start: int = 0  # of the register
    padding: int = 0  # zeros that are checked after the payload, but not sent


CRCS = {
    "ccsds": Definition(16, 0x1021, start=0xFFFF),  # 132.0-B's frame error control field
    "24a": Definition(24, 0x864CFB),  # TS 36.212 and 38.212, 5.1
    "24b": Definition(24, 0x800063),
    "16": Definition(16, 0x1021),
    "ft8": Definition(14, 0x2757, padding=5),
}


class Crc:
    """The CRC at the end of a message of k bits. A model that was loaded with `crc` has one.

    It is linear, so each bit has a column, and the columns of a valid message's ones sum to
    `target`. The kernels can therefore check bits in any order.

    Attributes:
        name: The value of the option, such as "ccsds".
        width: The number of bits that it takes at the end of the message.
    """

    def __init__(self, name: str, k: int) -> None:
        self.name, self.k = one_of("crc", name, CRCS), k
        self.width, polynomial, start, padding = CRCS[name]
        if k <= self.width:
            raise ValueError(f"a message of k={k} bits has no room for a CRC of {self.width}")

        def after_zeros(register: int, count: int) -> list[int]:
            states = [register]
            for _ in range(count):
                register <<= 1
                register ^= (1 << self.width | polynomial) * (register >> self.width)
                states.append(register)
            return states

        powers = after_zeros(1, k + padding - 1)
        columns = powers[: self.width] + powers[self.width + padding :]
        self.columns = np.array(columns[::-1], np.int32)
        self.target = after_zeros(start, k - self.width + padding)[-1] if start else 0

    def _syndromes(self, bits: np.ndarray) -> np.ndarray:
        bits, found = np.ascontiguousarray(bits, np.uint8), np.empty(len(bits), np.int32)
        _syndromes(bits, *bits.shape, self.columns, found)
        return found ^ self.target

    def check(self, bits: np.ndarray) -> np.ndarray:
        """Whether each row of k bits ends in its CRC."""
        if np.ndim(bits) != 2 or np.shape(bits)[1] != self.k:
            raise ValueError(f"messages have shape (frames, {self.k}), not {np.shape(bits)}")
        return self._syndromes(bits) == 0

    def append(self, payloads: np.ndarray) -> np.ndarray:
        """Makes messages of k bits from rows of k - width, by adding the CRC to each.

        >>> payload = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
        >>> np.packbits(Crc("ccsds", 88).append(payload))[-2:].tobytes().hex()
        '29b1'
        """
        rows = np.atleast_2d(payloads)
        if (
            rows.ndim != 2
            or rows.shape[1] != self.k - self.width
            or not np.isin(rows, (0, 1)).all()
        ):
            raise ValueError(f"a payload is {self.k - self.width} bits, with one in each element")
        ends = self._syndromes(rows)[:, None] >> np.arange(self.width)[::-1] & 1
        messages = np.hstack([rows.astype(np.uint8), ends.astype(np.uint8)])
        return messages[0] if np.ndim(payloads) == 1 else messages


@lru_cache(maxsize=64)
def crc_for(name: str, k: int) -> Crc:
    return Crc(name, k)
