"""Text that lists the places of the ones: a row and a column a line, or a row's columns a line."""

import numpy as np

from neuraldec.codes.matrix_files.rows import LineError
from neuraldec.codes.matrix_files.text import Line
from neuraldec.codes.sparse import MOST_COLUMNS, SparseMatrix

LEAST_SHARE_USED = 0.9  # of the columns; the numbers of a shift table are scattered more thinly


def _is_size_line(rows: list[list[int]]) -> bool:
    """Whether the first line is the matrix's rows and columns, and perhaps its count of ones."""
    first, rest = rows[0], rows[1:]
    if len(first) not in (2, 3) or len(rest) < 2:
        return False
    if not _are_pairs(rest):
        return len(first) == 2 and len(rest) in first and max(map(max, rest)) <= max(first)
    highest = np.max([row[:2] for row in rest], axis=0) + (0 in (min(row[:2]) for row in rest))
    return sorted(first[:2]) == sorted(highest) and (
        first[2:] == [len(rest)] or (len(first) == 2 and (rest[0] < rest[-1] or first in rest))
    )


def _are_pairs(rows: list[list[int]]) -> bool:
    """As MATLAB prints them, each may have its value, 1, after it."""
    return all(len(row) == 2 for row in rows) or all(row[2:] == [1] for row in rows)


def _without_padding(rows: list[list[int]]) -> list[list[int]]:
    """Short rows may be filled with -1, or with 0 if the columns count from 1."""
    padding = -1 if any(row[-1] == -1 for row in rows) else 0
    if padding == 0 and any(0 in row[: np.count_nonzero(row)] for row in rows):
        return rows
    return [row[: len(row) - row.count(padding)] for row in rows]


def parse_indices(lines: list[Line]) -> SparseMatrix | None:
    """None if they are no such list. The places count from 1, unless one of them is 0."""
    if any(
        "-" in line.cells or "+" in "".join(line.cells).lower().replace("e+", "") for line in lines
    ):
        return None
    rows = [line.integers() for line in lines]
    if not 1 < max(map(max, rows)) <= MOST_COLUMNS * 16 or min(map(min, rows)) < -1:
        return None
    if _is_size_line(rows):
        lines, rows = lines[1:], rows[1:]
    pairs = _are_pairs(rows)
    if not pairs:
        rows = _without_padding(rows)
    ones = [
        (line.number, *((row[0], row[1]) if pairs else (r, column)))
        for r, (line, row) in enumerate(zip(lines, rows, strict=True))
        for column in row[: 1 if pairs else None]
    ]
    numbers, at_rows, at_columns = np.array(ones).T
    first = min(1, at_columns.min(), at_rows.min() if pairs else 1)
    at_rows, at_columns = at_rows - first * pairs, at_columns - first
    m, n = int(at_rows.max()) + 1, int(at_columns.max()) + 1
    unique = np.unique(at_rows * n + at_columns, return_index=True)[1]
    is_list = first >= 0 and len(np.unique(at_columns)) >= LEAST_SHARE_USED * n
    if not is_list or len(unique) < 0.99 * len(ones) - 1 or len(ones) <= n:
        return None
    for twice in np.setdiff1d(np.arange(len(ones)), unique)[:1]:
        raise LineError(numbers[twice], f"column {at_columns[twice] + first} is listed twice")
    if m > n:
        raise ValueError(f"these places make {m} rows of only {n} columns: is it transposed?")
    return SparseMatrix.from_ones(m, n, at_rows, at_columns)
