"""The address tables in which DVB-S2, S2X, T2 and C2 print their LDPC codes.

Row i lists the checks that message bit 360 i enters. Bit 360 i + j enters those j (n - k) / 360
further on, and each parity bit is the sum of its check and of the parity bit before it.
"""

import numpy as np

from neuraldec.codes.circulants import DVB_LIFT, Circulants
from neuraldec.codes.matrix_files.rows import LineError
from neuraldec.codes.matrix_files.text import Line
from neuraldec.codes.sparse import SparseMatrix

LENGTHS = (16200, 32400, 64800)
MOST_DEGREE, LEAST_ROWS, LEAST_REACH = 24, 5, 0.8  # the last, of the checks by the highest address


def parse_addresses(lines: list[Line]) -> SparseMatrix | None:
    """None if they are no such table. The frame's length is the shortest that holds them."""
    if len(lines) < LEAST_ROWS or not all(
        2 <= len(line.cells) <= MOST_DEGREE and "".join(line.cells).isdecimal() for line in lines
    ):
        return None
    rows, k = [line.integers() for line in lines], DVB_LIFT * len(lines)
    highest = max(map(max, rows))
    n = next((n for n in LENGTHS if highest < n - k), 0)
    if highest < 2 * DVB_LIFT or not LEAST_REACH * (n - k) < highest < n - k:
        return None
    for line, row in zip(lines, rows, strict=True):
        if len(set(row)) < len(row):
            raise LineError(line.number, "this row of a DVB address table lists an address twice")
    addresses, columns = np.concatenate(rows), np.repeat(range(len(rows)), list(map(len, rows)))
    # DVB's checks have nearly one degree, which a lost or a wrapped row upsets.
    degrees = np.bincount(addresses % ((n - k) // DVB_LIFT), minlength=(n - k) // DVB_LIFT)
    if degrees.min() == 0 or degrees.var() > 0.4 * degrees.mean():
        raise ValueError(
            f"this looks like a DVB address table, but its {len(rows)} rows fit no frame of "
            f"{', '.join(map(str, LENGTHS))} bits: is a row missing, or broken over two lines?"
        )
    return Circulants.of_addresses(columns, addresses, k, n).matrix
