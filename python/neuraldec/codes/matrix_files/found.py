"""What a reader finds in a file."""

from typing import NamedTuple

import numpy as np

from neuraldec.codes.sparse import SparseMatrix


class MatrixFile(NamedTuple):
    matrix: SparseMatrix
    punctured: np.ndarray | None = None  # columns
    variable: str | None = None  # its name, in a file that names its arrays
