"""A quasi-cyclic parity-check matrix, held as its circulants."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.codes.sparse import SparseMatrix

LEAST_LIFT = 8  # below it, a matrix is not taken for quasi-cyclic
LEAST_LIFT_FOR_LANES = 20  # the small codes of the papers keep their 16 bits
MOST_UNTIED_EDGES = 1024
DVB_LIFT = 360


class Tying(NamedTuple):
    """Which learned weights each circulant and each block row takes, of the set called `graph`."""

    graph: str
    edge_class: np.ndarray
    row_class: np.ndarray
    edge_classes: int
    row_classes: int


class Circulants:
    """Edge (row, column, shift) joins check t of a block row to variable (t + shift) % lift.

    With `staircase`, the last columns are DVB-S2's parity bits: bit r + rows * t of them is
    variable t of their column r, the checks are numbered likewise, and the first has only one.

    >>> Circulants(3, [(0, 0, 0), (0, 1, 1)]).matrix.checks()
    [[0, 4], [1, 5], [2, 3]]
    """

    def __init__(self, lift: int, edges: Any, staircase: bool = False) -> None:
        rows, columns, shifts = np.asarray(edges, np.int32).T
        order = np.lexsort((shifts, columns, rows))
        repeats = np.append(False, (np.diff(rows[order]) == 0) & (np.diff(columns[order]) == 0))
        order = order[np.lexsort((repeats, rows[order]))]  # as the kernel needs them
        self.lift, self.staircase = lift, staircase
        # A block row's checks are updated at once, which is layered only if few of them overlap.
        self.suits_lanes = lift >= LEAST_LIFT_FOR_LANES and repeats.mean() <= 0.5
        self.edge_rows, self.edge_columns, self.shifts = rows[order], columns[order], shifts[order]
        self.rows, self.columns = int(rows.max()) + 1, int(columns.max()) + 1
        self.row_starts = np.searchsorted(self.edge_rows, range(self.rows + 1)).astype(np.int32)
        self.cut_edge = -1
        if staircase:
            last = self.edge_columns[: self.row_starts[1]] == self.columns - 1
            self.cut_edge = int(last.argmax())

    @classmethod
    def of(cls, matrix: SparseMatrix) -> "Circulants | None":
        """At the largest lift that the matrix has, if every block row and column is in use."""
        common = math.gcd(matrix.m, matrix.n, len(matrix.rows))
        first, second = (matrix.columns[matrix.rows == row] for row in (0, 1))
        for lift in (z for z in range(common, LEAST_LIFT - 1, -1) if common % z == 0):
            if set(second) != set(first - first % lift + (first + 1) % lift):
                continue
            rows, t = np.divmod(matrix.rows.astype(np.int64), lift)
            columns, place = np.divmod(matrix.columns, lift)
            edges = np.stack([rows, columns, (place - t) % lift], axis=1)
            keys = edges @ [matrix.n, lift, 1]
            in_use = len(np.unique(rows[t == 0])) * lift, len(np.unique(columns[t == 0])) * lift
            is_whole = np.count_nonzero(t == 0) * lift == len(t) and in_use == (matrix.m, matrix.n)
            if is_whole and np.isin(keys, keys[t == 0]).all():
                return cls(lift, edges[t == 0])
        return None

    @classmethod
    def with_staircase(cls, edges: np.ndarray, k: int, n: int) -> "Circulants":
        """DVB's form: these edges of the message bits, and parity bits that accumulate."""
        rows, first = np.arange((n - k) // DVB_LIFT), k // DVB_LIFT
        own = np.column_stack([rows, first + rows, 0 * rows])
        before = np.column_stack([rows, first + np.roll(rows, 1), (rows == 0) * (DVB_LIFT - 1)])
        return cls(DVB_LIFT, np.concatenate([edges, own, before]), staircase=True)

    @classmethod
    def of_addresses(cls, columns: Any, addresses: Any, k: int, n: int) -> "Circulants":
        """From the checks that the first bit of each block column enters."""
        t, rows = np.divmod(addresses, (n - k) // DVB_LIFT)
        return cls.with_staircase(np.column_stack([rows, columns, -t % DVB_LIFT]), k, n)

    @classmethod
    def of_staircase(cls, matrix: SparseMatrix) -> "Circulants | None":
        """If the matrix has DVB's form."""
        k = matrix.n - matrix.m
        if k <= 0 or k % DVB_LIFT or matrix.m % DVB_LIFT or matrix.m < 2 * DVB_LIFT:
            return None
        first = (matrix.columns < k) & (matrix.columns % DVB_LIFT == 0)
        if np.count_nonzero(first) * DVB_LIFT + 2 * matrix.m - 1 != len(first):
            return None
        found = cls.of_addresses(matrix.columns[first] // DVB_LIFT, matrix.rows[first], k, matrix.n)
        is_same = np.array_equal(found.matrix.rows, matrix.rows)
        return found if is_same and np.array_equal(found.matrix.columns, matrix.columns) else None

    def with_rows(self, rows: np.ndarray) -> "Circulants":
        """The same matrix, with its block rows in this order."""
        moved = np.argsort(rows)[self.edge_rows]
        return Circulants(self.lift, np.stack([moved, self.edge_columns, self.shifts], axis=1))

    @cached_property
    def places(self) -> np.ndarray:
        """Of each variable, as column * lift + t."""
        places = np.arange(self.columns * self.lift, dtype=np.int32)
        if self.staircase:
            parity = places[-self.rows * self.lift :]
            parity[:] = parity.reshape(self.rows, self.lift).T.ravel()
        return places

    @cached_property
    def checks(self) -> np.ndarray:
        """(rows, lift): the matrix's row for each check of each block row."""
        numbers = np.arange(self.rows * self.lift)
        return (
            numbers.reshape(self.lift, -1).T if self.staircase else numbers.reshape(self.rows, -1)
        )

    @cached_property
    def variables(self) -> np.ndarray:
        """(edges, lift): the matrix's column for each check of each edge, or -1 at the cut."""
        turned = (np.arange(self.lift) + self.shifts[:, None]) % self.lift
        variables = np.argsort(self.places)[self.edge_columns[:, None] * self.lift + turned]
        if self.staircase:
            variables[self.cut_edge, 0] = -1
        return variables

    @cached_property
    def matrix(self) -> SparseMatrix:
        there = self.variables >= 0
        ones = self.checks[self.edge_rows][there], self.variables[there]
        return SparseMatrix.from_ones(self.rows * self.lift, self.columns * self.lift, *ones)

    def tying(self, graph: str, by_degree: bool = False) -> Tying:
        """A class for each circulant, or for each pair of a row's and a column's degrees."""
        edges, rows = np.arange(len(self.shifts)), np.arange(self.rows)
        if by_degree or len(edges) > MOST_UNTIED_EDGES:
            rows = np.unique(np.diff(self.row_starts), return_inverse=True)[1]
            degrees = np.bincount(self.edge_columns)[self.edge_columns]
            edges = np.unique(degrees * self.rows + rows[self.edge_rows], return_inverse=True)[1]
        classes = edges.astype(np.int32), rows.astype(np.int32)
        return Tying(graph, *classes, int(edges.max()) + 1, int(rows.max()) + 1)

    @cached_property
    def record(self) -> kernels.Record:
        return kernels.struct(
            "Circulants",
            lift=self.lift,
            rows=self.rows,
            columns=self.columns,
            cut_edge=self.cut_edge,
            row_starts=self.row_starts,
            edge_columns=self.edge_columns,
            edge_shifts=self.shifts,
        )
