"""Derives a systematic encoder from any parity-check matrix, of full rank or not.

A long matrix is first peeled into a triangle, as Richardson and Urbanke do, so that only the few
checks left over need dense elimination.
"""

import heapq

import numpy as np

from neuraldec import kernels
from neuraldec.codes.sparse import SparseMatrix

PEEL_ABOVE = 2048  # columns
MOST_DENSE_WORK = 4e12  # rows * rows * columns; about half a minute

_reduce = kernels.function("nd_gf2_reduce")
_encode = kernels.function("nd_block_encode")


def pack_rows(bits: np.ndarray, words: int) -> np.ndarray:
    """Rows of bits as 64-bit words, lowest bit first."""
    packed = np.zeros((len(bits), 8 * words), np.uint8)
    packed[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return packed.view(np.uint64)


def reduce_rows(packed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The independent rows after elimination from the highest column, and their pivots."""
    pivots = np.empty(len(packed), np.int32)
    _reduce(packed, *packed.shape, pivots)
    return packed[pivots >= 0], pivots[pivots >= 0]


def _peel(checks: list[list[int]], order: list[int]) -> list[tuple[int, int]]:
    """(check, variable) pairs, each check solving its variable from bits known before it."""
    place = {v: i for i, v in enumerate(order)}
    unknown = set(order[-len(checks) :])
    checks_of: dict[int, list[int]] = {v: [] for v in unknown}
    left = [0] * len(checks)
    for c, check in enumerate(checks):
        for v in unknown.intersection(check):
            checks_of[v].append(c)
            left[c] += 1
    heap = [(count, c) for c, count in enumerate(left) if count]
    heapq.heapify(heap)
    solved = []
    while heap:
        count, c = heapq.heappop(heap)
        if count != left[c]:
            continue
        variables = sorted((v for v in checks[c] if v in unknown), key=place.__getitem__)
        solved.append((c, variables[-1]))
        for v in variables:
            unknown.remove(v)
            for other in checks_of[v]:
                left[other] -= 1
                if left[other]:
                    heapq.heappush(heap, (left[other], other))
    return solved


def _leftover_rows(
    checks: list[list[int]], solved: list[tuple[int, int]], free: list[int], n: int
) -> np.ndarray:
    """The checks that peeling did not use, packed, in terms of the free columns alone."""
    used = {c for c, _ in solved}
    leftover = [check for c, check in enumerate(checks) if c not in used and check]
    if len(leftover) ** 2 * len(free) > MOST_DENSE_WORK:
        raise ValueError(
            f"the matrix is too far from triangular: {len(leftover)} checks over {len(free)} "
            "columns would need dense elimination"
        )
    columns = [0] * n
    for row, check in enumerate(leftover):
        for v in check:
            columns[v] |= 1 << row
    for c, target in reversed(solved):
        if substitute := columns[target]:
            for v in checks[c]:
                columns[v] ^= substitute
    size = -(-len(leftover) // 8)
    rows = np.zeros((len(leftover), -(-len(free) // 64)), np.uint64)
    for word in range(rows.shape[1] if leftover else 0):
        data = b"".join(columns[v].to_bytes(size, "little") for v in free[64 * word :][:64])
        by_column = np.frombuffer(data, np.uint8).reshape(-1, size)
        bits = np.unpackbits(by_column, axis=1, count=len(leftover), bitorder="little")
        rows[:, word] = pack_rows(bits.T, 1)[:, 0]
    return rows


class SystematicEncoder:
    """Takes parity bits from the end of `order`; the message fills the rest, in that order."""

    def __init__(self, matrix: SparseMatrix, order: list[int]) -> None:
        checks = matrix.checks()
        solved = _peel(checks, order) if matrix.n > PEEL_ABOVE else []
        targets = [v for _, v in solved]
        peeled = set(targets)
        free = [v for v in order if v not in peeled]
        rows, pivots = reduce_rows(_leftover_rows(checks, solved, free, matrix.n))
        in_message = np.ones(len(free), bool)
        in_message[pivots] = False
        self.n = matrix.n
        self.message = np.array(free, np.int32)[in_message]
        dense = np.empty((len(rows), -(-len(self.message) // 64)), np.uint64)
        for i, row in enumerate(rows):
            bits = np.unpackbits(row.view(np.uint8), count=len(free), bitorder="little")
            dense[i] = pack_rows(bits[None, in_message], dense.shape[1])
        sources = [[v for v in checks[c] if v != target] for c, target in solved]
        self._record = kernels.struct(
            "BlockEncoder",
            k=len(self.message),
            n=self.n,
            dense_count=len(dense),
            sparse_count=len(solved),
            message=self.message,
            dense_targets=np.array(free, np.int32)[pivots],
            dense_rows=dense,
            sparse_targets=np.array(targets, np.int32),
            sparse_starts=np.cumsum([0, *map(len, sources)], dtype=np.int32),
            sparse_sources=np.array([v for source in sources for v in source], np.int32),
        )

    def encode(self, bits: np.ndarray) -> np.ndarray:
        symbols = np.empty((len(bits), self.n), np.float32)
        _encode(self._record, bits, len(bits), symbols)
        return symbols


def gr_fec_order(matrix: SparseMatrix) -> list[int]:
    """Columns as gr-fec's `ldpc_encoder` uses them: its message bits, then its parity bits.

    It takes each independent row's first remaining column as a parity bit, and swaps that column
    to the front, which also reorders the message.
    """
    if matrix.n > 16384:
        raise ValueError("message='gr-fec' is limited to 16384 columns")
    order = np.arange(matrix.n)
    rows = pack_rows(matrix.dense(), -(-matrix.n // 64))
    rank = 0
    for r, row in enumerate(rows):
        ones = np.flatnonzero(np.unpackbits(row.view(np.uint8), bitorder="little")[order[rank:]])
        if len(ones):
            order[[rank, rank + ones[0]]] = order[[rank + ones[0], rank]]
            word, bit = divmod(int(order[rank]), 64)
            below = rows[r + 1 :]
            below[below[:, word] & np.uint64(1 << bit) != 0] ^= row
            rank += 1
    return np.roll(order, -rank).tolist()
