"""Ordered-statistics decoding (OSD), for frames that message passing leaves unresolved."""

import math

import numpy as np

from neuraldec import kernels
from neuraldec.codes import BlockCode
from neuraldec.codes.crc import Crc
from neuraldec.codes.systematic import pack_rows, reduce_rows

MOST_LENGTH, MOST_PARITY_BITS, MOST_CANDIDATES = 1024, 512, 2_000_000
THIRD_ORDER_UP_TO = 128  # message bits
DISTANCE_TRIALS = 64
# Each candidate is one more chance for a wrong word to pass a CRC. With this many of the CRC's
# bits left to detect errors, at most one in 1024 of the frames that cannot be decoded passes.
DETECTING_BITS, MOST_CRC_CANDIDATES = 10, 256

_osd = kernels.function("nd_osd")
_doubtful = kernels.function("nd_doubtful")


class OrderedStatistics:
    """Tries every way to flip up to `order` of the k most reliable bits, which bounds its time."""

    def __init__(self, code: BlockCode, order: int | None, crc: Crc | None = None) -> None:
        n, free = code.columns, code.k + len(code.shortened)
        if order is None:
            order = 3 if free <= THIRD_ORDER_UP_TO else 2
        self.rank, self.order = n - free, order
        if n > MOST_LENGTH or self.rank > MOST_PARITY_BITS:
            raise ValueError(
                f"the code is too long for finish=True: it has n={n} and {self.rank} parity "
                f"bits, and the limits are {MOST_LENGTH} and {MOST_PARITY_BITS}"
            )
        if math.comb(free, order) > MOST_CANDIDATES:
            raise ValueError(
                f"OSD would try {math.comb(free, order)} codewords a frame at order "
                f"{order} with k={free}; the limit is {MOST_CANDIDATES}, so lower the order"
            )
        rows = reduce_rows(pack_rows(code.H, -(-n // 64)))[0]
        independent = np.unpackbits(rows.view(np.uint8), axis=1, count=n, bitorder="little")
        self.words = next(words for words in (1, 2, 4, 8) if 64 * words >= self.rank)
        self.columns = pack_rows(independent.T, self.words)
        self._choice = None
        self._rival_bits = int(np.clip(self._least_weight(n) - 3, 2, 32))
        if crc:
            columns = np.zeros(n, np.int32)
            columns[code.positions("message")] = crc.columns
            candidates = min(1 << crc.width - DETECTING_BITS, MOST_CRC_CANDIDATES)
            self._choice = kernels.struct(
                "CrcChoice", candidates=candidates, target=crc.target, columns=columns
            )

    def _least_weight(self, n: int) -> int:
        """An estimate of the minimum distance: the lightest word found with one bit forced to 1."""
        pulls = -1 - 0.01 * np.random.RandomState(0).rand(DISTANCE_TRIALS, n).astype(np.float32)
        pulls[np.arange(DISTANCE_TRIALS), np.arange(DISTANCE_TRIALS) * n // DISTANCE_TRIALS] = n
        weights = self(pulls, pulls).sum(axis=1)
        return int(weights[weights > 0].min(initial=n))

    def doubtful(self, y: np.ndarray, scale: np.ndarray, codewords: np.ndarray) -> np.ndarray:
        """Message passing can settle on a wrong codeword; these frames may have done so."""
        flags = np.empty(len(y), np.uint8)
        _doubtful(y, scale, codewords, *y.shape, self._rival_bits, flags)
        return flags.view(bool)

    def __call__(self, channel: np.ndarray, ranking: np.ndarray) -> np.ndarray:
        """The candidate nearest to the channel's LLRs, with bits ranked by |ranking|.

        With a CRC, it is the nearest that passes, if one of the nearest few does.
        """
        frames, n = channel.shape
        codewords = np.empty((frames, n), np.uint8)
        code = self.columns, self.words, self.rank, n
        _osd(*code, self.order, channel, ranking, frames, self._choice, codewords)
        return codewords
