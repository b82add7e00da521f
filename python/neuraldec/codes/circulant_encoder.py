"""Encodes a quasi-cyclic code a block at a time.

A sum of circulants is a polynomial modulo x^lift + 1, here an int with a bit for each shift. The
parity blocks follow by elimination over those, which is recorded once as a list of additions.
"""

from collections import Counter

import numpy as np

from neuraldec import kernels
from neuraldec.codes.circulants import Circulants

MOST_WORK = 400_000  # terms multiplied; past it, elimination on single bits is quicker

Step = tuple[int, int, int]  # the block that gains, the block that is added, and its polynomial

_encode = kernels.function("nd_circulant_encode")


def _shifts(polynomial: int) -> list[int]:
    digits, shifts, at = bin(polynomial)[:1:-1], [], -1
    while (at := digits.find("1", at + 1)) >= 0:
        shifts.append(at)
    return shifts


def _product(a: int, b: int, lift: int) -> int:
    total, (sparse, other) = 0, sorted((a, b), key=int.bit_count)
    for shift in _shifts(sparse):
        total ^= other << shift
    return (total >> lift) ^ (total & ((1 << lift) - 1))


def _inverse(a: int, lift: int) -> int:
    """By Euclid's algorithm; zero if there is none."""
    b, of_a, of_b = 1 << lift | 1, 1, 0
    while a > 1:
        if (lead := a.bit_length() - b.bit_length()) < 0:
            a, b, of_a, of_b, lead = b, a, of_b, of_a, -lead
        a, of_a = a ^ b << lead, of_a ^ of_b << lead
    return _product(of_a, 1, lift) if a else 0


def _pivot(rows: dict[int, dict[int, int]], lift: int) -> tuple[int, int, int] | None:
    """The row, column and inverse of an entry whose elimination adds little."""
    heights = Counter(column for row in rows.values() for column in row)
    costs = [
        (entry.bit_count() > 1, (len(row) - 1) * (heights[column] - 1), r, column)
        for r, row in rows.items()
        for column, entry in row.items()
    ]
    inverses = ((r, column, _inverse(rows[r][column], lift)) for *_, r, column in sorted(costs))
    return next((found for found in inverses if found[2]), None)


def _solve(rows: dict[int, dict[int, int]], lift: int) -> list[Step] | None:
    """Steps from each row's sum, which is the block of its key, to the blocks of the columns."""
    forward: list[Step] = []
    backward: list[Step] = []
    work = 0
    while rows:
        if work > MOST_WORK or not (found := _pivot(rows, lift)):
            return None
        r, column, inverse = found
        pivot_row = rows.pop(r)
        del pivot_row[column]
        backward += [(column, r, inverse), *((r, c, entry) for c, entry in pivot_row.items())]
        for other, row in rows.items():
            work += len(row)
            if factor := _product(row.pop(column, 0), inverse, lift):
                forward.append((other, r, factor))
                work += factor.bit_count() * (1 + len(pivot_row))
                for c, entry in pivot_row.items():
                    if total := row.pop(c, 0) ^ _product(factor, entry, lift):
                        row[c] = total
    return forward + backward[::-1]


def encoding_program(code: Circulants) -> np.ndarray | None:
    """(steps, 3), or None unless the last columns alone can be the parity bits."""
    first_parity = code.columns - code.rows
    edges = np.stack([code.edge_rows, code.edge_columns, code.shifts], axis=1)
    sums = edges[code.edge_columns < first_parity]
    sums[:, 0] += first_parity if code.staircase else code.columns
    if code.staircase or first_parity <= 0:
        return sums if code.staircase else None
    rows: dict[int, dict[int, int]] = {code.columns + r: {} for r in range(code.rows)}
    for r, column, shift in edges[code.edge_columns >= first_parity].tolist():
        row = rows[code.columns + r]
        row[column] = row.get(column, 0) | 1 << shift
    if (steps := _solve(rows, code.lift)) is None:
        return None
    single = [(to, source, shift) for to, source, entry in steps for shift in _shifts(entry)]
    return np.concatenate([sums, np.array(single, np.int32)])


class CirculantEncoder:
    def __init__(
        self, code: Circulants, program: np.ndarray, message: np.ndarray, sent: np.ndarray
    ) -> None:
        variables, self.n = code.columns * code.lift, len(sent)
        self._record = kernels.struct(
            "CirculantEncoder",
            k=len(message),
            n=self.n,
            lift=code.lift,
            blocks=code.columns + code.rows,
            steps=len(program),
            variables=variables,
            staircase_from=variables - code.rows * code.lift * code.staircase,
            program=program,
            message=code.places[message],
            places=code.places,
            sent=sent,
        )

    def encode(self, bits: np.ndarray) -> np.ndarray:
        symbols = np.empty((len(bits), self.n), np.float32)
        _encode(self._record, bits, len(bits), symbols)
        return symbols
