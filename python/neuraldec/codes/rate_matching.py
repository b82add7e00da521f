"""3GPP's rate matching, which reads any number of bits from a codeword in a circular buffer."""

from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.common.checks import whole

MOST_SYMBOLS, MOST_TRANSMISSIONS = 1 << 20, 16
COLUMNS = 32  # of LTE's sub-block interleaver, which reads them in bit-reversed order
_COLUMN_ORDER = np.array([int(f"{column:05b}"[::-1], 2) for column in range(COLUMNS)])

_sum_by_place = kernels.function("nd_sum_by_place")


def transmissions(n: Any, rv: Any) -> list[tuple[int, int]]:
    """The length and the redundancy version of each."""
    versions = [whole("rv", each, 0, 3) for each in np.atleast_1d(rv).tolist()]
    lengths = [whole("n", each, 1, MOST_SYMBOLS) for each in np.atleast_1d(n).tolist()]
    lengths *= len(versions) if len(lengths) == 1 else 1
    if len(lengths) != len(versions) or not 1 <= len(versions) <= MOST_TRANSMISSIONS:
        raise ValueError(f"rv lists 1 to {MOST_TRANSMISSIONS} versions, and n one length or each's")
    return list(zip(lengths, versions, strict=True))


def lte_bits_sent(k: int, n: int, rv: int) -> np.ndarray:
    """Places in a turbo codeword: TS 36.212, 5.1.4.1, with a full buffer and no fillers."""
    rows = -(-(k + 4) // COLUMNS)
    by_columns = (_COLUMN_ORDER[:, None] + COLUMNS * np.arange(rows)).ravel()
    dummies = len(by_columns) - (k + 4)  # which fill the start of the first row
    systematic, first, second = (
        3 * (steps - dummies) + stream
        for stream, steps in enumerate((by_columns, by_columns, (by_columns + 1) % len(by_columns)))
    )
    buffer = np.concatenate([systematic, np.column_stack([first, second]).ravel()])
    buffer = np.roll(buffer, -rows * (24 * rv + 2))
    return np.resize(buffer[buffer >= 0], n)


def summed_by_place(llrs: np.ndarray, places: np.ndarray, length: int) -> np.ndarray:
    """Soft combining: rows of this length, with each LLR added at its place."""
    summed, llrs = np.zeros((len(llrs), length), np.float32), np.ascontiguousarray(llrs, "f4")
    _sum_by_place(llrs, np.ascontiguousarray(places, np.int32), *llrs.shape, length, summed)
    return summed
