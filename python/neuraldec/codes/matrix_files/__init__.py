"""Reads a parity-check matrix from alist, dense text, a shift table, .npy or .npz."""

from pathlib import Path

from neuraldec.checks import whole
from neuraldec.codes.matrix_files.alist import looks_like_alist, parse_alist
from neuraldec.codes.matrix_files.arrays import read_arrays
from neuraldec.codes.matrix_files.tables import parse_table
from neuraldec.codes.matrix_files.text import LineError, read_text
from neuraldec.codes.sparse import MOST_COLUMNS, SparseMatrix

MOST_BYTES = 128 << 20


def read_matrix(path: Path, lift: int | None = None) -> SparseMatrix:
    """The content decides the format. `lift` is the block size of a shift table."""
    if lift is not None:
        lift = whole("lift", lift, 1, MOST_COLUMNS)
    try:
        if not path.is_file():
            raise ValueError("this is not a regular file")
        if path.stat().st_size > MOST_BYTES:
            raise ValueError(f"the file is over {MOST_BYTES >> 20} MB; alist is far smaller")
        data = path.read_bytes()
        if data.startswith((b"\x93NUMPY", b"PK")):
            return read_arrays(data, lift)
        text = read_text(data)
        if path.suffix.lower() == ".alist" or looks_like_alist(text.lines):
            return parse_alist(text.lines)
        return parse_table(text.lines, lift or text.lift)
    except LineError as error:
        raise ValueError(f"{path}, line {error.line}: {error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
