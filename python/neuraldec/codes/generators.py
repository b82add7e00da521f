"""A code that is given by its generator matrix."""

import re
from typing import Any

import numpy as np

from neuraldec.codes.block import BlockCode
from neuraldec.codes.sparse import SparseMatrix
from neuraldec.codes.systematic import pack_rows, reduce_rows
from neuraldec.common.faults import log

MOST_COLUMNS = 8192
SEARCH_WORK, MOST_TRIALS = 30_000_000, 200  # entries reduced in the search for light checks


def _reduced(dense: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows, pivots = reduce_rows(pack_rows(dense, -(-dense.shape[1] // 64)))
    return np.unpackbits(
        rows.view(np.uint8), axis=1, count=dense.shape[1], bitorder="little"
    ), pivots


def _lightened(checks: np.ndarray) -> np.ndarray:
    """Message passing needs light checks, and elimination in random orders turns some up."""
    rng = np.random.RandomState(0)
    for _ in range(min(SEARCH_WORK // checks.size, MOST_TRIALS)):
        order = rng.permutation(checks.shape[1])
        pool = np.concatenate([checks, _reduced(checks[:, order])[0][:, np.argsort(order)]])
        heaviest_first = pool[np.argsort(-pool.sum(axis=1, dtype=int), kind="stable")]
        checks = heaviest_first[_reduced(heaviest_first.T)[1]]
    return checks


def _own_columns(matrix: SparseMatrix) -> list[int] | None:
    """For each row, a column that it alone has. A whole identity at either end comes first."""
    alone = np.bincount(matrix.columns)[matrix.columns] == 1
    rows, columns = matrix.rows[alone], matrix.columns[alone]
    for first in (0, matrix.n - matrix.m):
        if np.count_nonzero(columns - rows == first) == matrix.m:
            return list(range(first, first + matrix.m))
    having, earliest = np.unique(rows, return_index=True)
    return columns[earliest].tolist() if len(having) == matrix.m else None


def code_of_generator(G: Any, name: str = "custom", **options: Any) -> BlockCode:
    """If G is systematic, a message encodes to message @ G."""
    matrix = G if isinstance(G, SparseMatrix) else SparseMatrix.from_dense(G)
    if matrix.n > MOST_COLUMNS:
        raise ValueError(f"a generator matrix has at most {MOST_COLUMNS} columns, not {matrix.n}")
    rows, pivots = _reduced(matrix.dense())
    if not len(free := np.setdiff1d(np.arange(matrix.n), pivots)):
        raise ValueError(
            f"the generator matrix has rank {matrix.n}, so no checks: is it transposed?"
        )
    checks = np.zeros((len(free), matrix.n), np.uint8)
    checks[np.arange(len(free)), free], checks[:, pivots] = 1, rows[:, free].T
    if not (own := _own_columns(matrix)):
        log.warning(
            "The generator matrix %s is not systematic. The codewords are its own, but a message "
            "is bits of the codeword (code.message_positions), not the rows' coefficients.",
            name,
        )
    return BlockCode(_lightened(checks), name, **{"message": own or "first"} | options)


def sign_of_a_generator(matrix: SparseMatrix, name: str) -> str | None:
    """Why a supposed parity-check matrix may be a generator matrix."""
    if re.search(r"(?i)(^|[^a-z])(g|gen|generator|genmat|gmat)($|[^a-z])", name):
        return f"it is named {name}"
    own = _own_columns(matrix)
    if own and (own[-1] == matrix.m - 1 or 2 * matrix.m > matrix.n):
        return "it holds an identity, as a systematic generator matrix does"
    return None
