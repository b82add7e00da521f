"""A binary matrix held as the positions of its ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np

MOST_COLUMNS = MOST_ROWS = 1 << 18
MOST_ONES = 1 << 22
MOST_DENSE_ENTRIES = 1 << 29


def check_size(m: int, n: int, ones: int = 0) -> None:
    if not (1 <= m <= MOST_ROWS and 2 <= n <= MOST_COLUMNS):
        raise ValueError(
            f"a matrix has 1 to {MOST_ROWS} rows and 2 to {MOST_COLUMNS} columns, not {m} by {n}"
        )
    if ones > MOST_ONES:
        raise ValueError(f"the matrix has {ones} ones; the limit is {MOST_ONES}")


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """Ones at (rows[i], columns[i]), in row-major order."""

    m: int
    n: int
    rows: np.ndarray
    columns: np.ndarray

    @classmethod
    def from_ones(cls, m: int, n: int, rows: Any, columns: Any) -> "SparseMatrix":
        check_size(m, n, len(rows))
        rows, columns = np.asarray(rows, np.int64), np.asarray(columns, np.int64)
        if not len(rows):
            raise ValueError("the matrix has no ones")
        if min(rows.min(), columns.min()) < 0 or rows.max() >= m or columns.max() >= n:
            raise ValueError(f"an entry lies outside the {m} by {n} matrix")
        flat = np.unique(rows * n + columns)
        if len(flat) != len(rows):
            raise ValueError("an entry is listed twice")
        return cls(m, n, (flat // n).astype(np.int32), (flat % n).astype(np.int32))

    @classmethod
    def from_dense(cls, dense: Any) -> "SparseMatrix":
        dense = np.asarray(dense)
        if dense.ndim != 2 or dense.dtype.kind not in "biuf":
            raise ValueError(f"H must be a 2-D array of numbers, not {dense.dtype} {dense.shape}")
        check_size(dense.shape[0], dense.shape[1], int(np.count_nonzero(dense)))
        rows, columns = np.nonzero(dense)
        for i in np.flatnonzero(dense[rows, columns] != 1)[:1]:
            where = f"row {rows[i] + 1}, column {columns[i] + 1}"
            raise ValueError(f"H holds only 0 and 1, but {where} is {dense[rows[i], columns[i]]}")
        return cls.from_ones(dense.shape[0], dense.shape[1], rows, columns)

    @classmethod
    def from_checks(cls, n: int, checks: list[list[int]]) -> "SparseMatrix":
        rows = np.repeat(np.arange(len(checks)), [len(check) for check in checks])
        return cls.from_ones(len(checks), n, rows, [v for check in checks for v in check])

    @classmethod
    def from_shifts(cls, table: list[list[list[int]]], lift: int) -> "SparseMatrix":
        """Each cell lists the right shifts of the lift-by-lift identities that it adds."""
        cells = [(i, j, s) for i, row in enumerate(table) for j, c in enumerate(row) for s in c]
        m, n = len(table) * lift, len(table[0]) * lift
        check_size(m, n, len(cells) * lift)
        i, j, shift = np.array(cells, np.int64).reshape(-1, 3).T[:, :, None]
        offsets = np.arange(lift)
        rows, columns = i * lift + offsets, j * lift + (offsets + shift) % lift
        return cls.from_ones(m, n, rows.ravel(), columns.ravel())

    def checks(self) -> list[list[int]]:
        """The columns of each row."""
        starts = np.searchsorted(self.rows, np.arange(self.m + 1)).tolist()
        columns = self.columns.tolist()
        return [columns[starts[r] : starts[r + 1]] for r in range(self.m)]

    def dense(self) -> np.ndarray:
        if self.m * self.n > MOST_DENSE_ENTRIES:
            raise ValueError(
                f"a dense {self.m} by {self.n} matrix is too large: "
                "use code.matrix.rows and code.matrix.columns, the positions of its ones"
            )
        dense = np.zeros((self.m, self.n), np.uint8)
        dense[self.rows, self.columns] = 1
        return dense
