"""Reads a binary matrix from any of the formats in docs/formats.md."""

from pathlib import Path

from neuraldec.codes.circulants import DVB_LIFT
from neuraldec.codes.matrix_files.addresses import parse_addresses
from neuraldec.codes.matrix_files.alist import looks_like_alist, parse_alist
from neuraldec.codes.matrix_files.arrays import read_arrays_file
from neuraldec.codes.matrix_files.found import MatrixFile
from neuraldec.codes.matrix_files.indices import parse_indices
from neuraldec.codes.matrix_files.rows import LineError
from neuraldec.codes.matrix_files.scipy_files import read_matlab, read_matrix_market
from neuraldec.codes.matrix_files.tables import is_expanded, parse_table, split_puncturing
from neuraldec.codes.matrix_files.text import Text, decoded, read_text
from neuraldec.codes.sparse import MOST_COLUMNS, SparseMatrix
from neuraldec.common.checks import whole
from neuraldec.common.faults import log

MOST_BYTES = 128 << 20


def read_matrix(path: Path, lift: int | None = None) -> SparseMatrix:
    return read_matrix_file(path, lift).matrix


def read_matrix_file(path: Path, lift: int | None = None, wanted: str = "H") -> MatrixFile:
    """The content decides the format. `lift` is the block size of a shift table.

    Of several arrays, the one named `wanted` is taken.
    """
    if lift is not None:
        lift = whole("lift", lift, 1, MOST_COLUMNS)
    try:
        if not path.is_file():
            raise ValueError("this is not a regular file")
        if path.stat().st_size > MOST_BYTES:
            raise ValueError(f"the file is over {MOST_BYTES >> 20} MB; alist is far smaller")
        data = path.read_bytes()
        if data.startswith((b"\x93NUMPY", b"PK")):
            return read_arrays_file(data, lift, wanted)
        if data[124:128].endswith((b"\1IM", b"\2IM", b"\0MI")) or (
            path.suffix.lower() == ".mat" and data[2:4] == b"\0\0"  # version 4
        ):
            return read_matlab(data, lift, wanted)
        if decoded(data[:256]).lstrip().lower().startswith("%%matrixmarket"):
            return read_matrix_market(decoded(data), lift)
        text = read_text(data)
        if path.suffix.lower() == ".alist" or looks_like_alist(text.lines):
            return MatrixFile(parse_alist(text.lines))
        return _read_rows(path, text, lift or text.lift)
    except LineError as error:
        raise ValueError(f"{path}, line {error.line}: {error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _read_rows(path: Path, text: Text, lift: int | None) -> MatrixFile:
    lift = None if lift and is_expanded(text.lines, lift) else lift
    lines, lift, punctured = split_puncturing(text.lines, lift)
    try:
        matrix = parse_table(lines, lift)
    except LineError:
        listed = None if lift else parse_indices(lines)
        if not listed and lift in (None, DVB_LIFT) and (addressed := parse_addresses(lines)):
            return MatrixFile(addressed)
        if not listed:
            raise
        if (title := text.doubtful_title) and len(lines[-1].cells) <= 3:
            cause = f"{' '.join(title.cells)[:40]!r} is no row and column; begin a title with #"
            raise LineError(title.number, cause) from None
        return MatrixFile(listed)
    if lift and len(lines) > 2 * len(lines[-1].cells):
        log.warning(
            "%s is read as a shift table, but has %d rows of only %d entries. If those are the "
            "places of ones, leave the lift out.",
            path,
            len(lines),
            len(lines[-1].cells),
        )
    return MatrixFile(matrix, punctured)
