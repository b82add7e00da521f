"""MATLAB's .mat and MatrixMarket's .mtx, which SciPy reads."""

import importlib
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from neuraldec.codes.matrix_files.arrays import chosen_array, from_array
from neuraldec.codes.matrix_files.found import MatrixFile
from neuraldec.codes.sparse import MOST_DENSE_ENTRIES, SparseMatrix, check_size

_NOT_NUMBERS = ("char", "cell", "struct", "object", "function", "opaque")


@contextmanager
def _scipy(format: str) -> Iterator[Any]:
    try:
        module = importlib.import_module("scipy.io")
    except ImportError:
        raise ValueError(f"reading {format} needs SciPy: apt install python3-scipy") from None
    try:
        yield module
    except NotImplementedError:
        raise ValueError("MATLAB's format 7.3 is not read: save it with '-v7'") from None
    except Exception as error:  # SciPy raises many kinds for a damaged file
        raise ValueError(f"this {format} file is damaged ({error})") from None


def _check_dense_size(shape: tuple[int, ...]) -> None:
    if 8 * math.prod(shape) > MOST_DENSE_ENTRIES * 2:
        raise ValueError(f"a dense {shape[0]} by {shape[1]} matrix is too large: save it as sparse")


def _matrix(stored: Any, lift: int | None) -> SparseMatrix:
    if isinstance(stored, np.ndarray):
        return from_array(stored, lift)
    entries = stored.tocoo()
    (m, n), ones = entries.shape, entries.data != 0
    if (entries.data[ones] != 1).any():
        raise ValueError("the sparse matrix holds values other than 0 and 1")
    return SparseMatrix.from_ones(m, n, entries.row[ones], entries.col[ones])


def read_matlab(data: bytes, lift: int | None, wanted: str) -> MatrixFile:
    with _scipy("MATLAB") as scipy:
        listed = scipy.whosmat(io.BytesIO(data))
    matrices = {
        name: (shape, kind)
        for name, shape, kind in listed
        if len(shape) == 2 and min(shape) > 1 and kind not in _NOT_NUMBERS
    }
    shape, kind = matrices[name := chosen_array(list(matrices), wanted)]
    check_size(shape[0], shape[1])
    if kind not in ("sparse", "logical"):  # a sparse logical matrix is listed as logical
        _check_dense_size(shape)
    with _scipy("MATLAB") as scipy:
        stored = scipy.loadmat(io.BytesIO(data), variable_names=[name])[name]
        if not isinstance(stored, np.ndarray):
            stored.tocsc().check_format()
    return MatrixFile(_matrix(stored, lift), variable=name)


def read_matrix_market(text: str, lift: int | None) -> MatrixFile:
    data = "".join(f"{line.strip()}\n" for line in text.splitlines() if line.strip()).encode()
    with _scipy("MatrixMarket") as scipy:
        m, n, entries, layout, *_ = scipy.mminfo(io.BytesIO(data))
    check_size(m, n, entries if layout == "coordinate" else 0)
    if entries > len(data):
        raise ValueError(f"the file is too short for its {entries} entries")
    with _scipy("MatrixMarket") as scipy:
        stored = scipy.mmread(io.BytesIO(data))
    return MatrixFile(_matrix(stored, lift))
