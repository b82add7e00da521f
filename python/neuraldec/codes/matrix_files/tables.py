"""Dense matrices and quasi-cyclic shift tables, a row a line."""

from collections import Counter

import numpy as np

from neuraldec.codes.matrix_files.rows import LineError
from neuraldec.codes.matrix_files.text import Line
from neuraldec.codes.sparse import SparseMatrix, check_size

LEAST_TELLING_LIFT = 4


def _without_labels(lines: list[Line]) -> list[Line]:
    """Drops the column and row numbers that pandas and spreadsheets add."""

    def counts_up(cells: list[str]) -> bool:
        runs = ([str(i + first) for i in range(len(cells))] for first in (0, 1))
        return len(cells) > 2 and cells in runs

    body = lines[1:] if len(lines) > 1 and counts_up(lines[0].cells) else lines
    if counts_up([line.cells[0] for line in body]) or len(body[0].cells) > len(lines[0].cells):
        body = [Line(line.number, line.cells[1:]) for line in body]
    return body


def _size_line(lines: list[Line]) -> list[int]:
    """The numbers of a first line that states the rows and columns, and perhaps the lift."""
    if len(lines) > 1 and len(lines[0].cells) in (2, 3) and "-" not in lines[0].cells:
        shape = sorted([len(lines) - 1, len(lines[1].cells)])
        if all(c.isdigit() for c in lines[0].cells) and sorted(lines[0].integers()[:2]) == shape:
            return lines[0].integers()
    return []


def _check_widths(lines: list[Line]) -> None:
    width = Counter(len(line.cells) for line in lines).most_common(1)[0][0]
    for line in lines:
        if len(line.cells) != width:
            raise LineError(line.number, f"{len(line.cells)} entries where other rows have {width}")


def _shifts(line: Line, lift: int) -> list[list[int]]:
    row = []
    for cell in line.cells:
        terms = cell.split("+") if cell.replace("+", "").isdigit() else [cell]
        shifts = [] if cell == "-" else [line.integer(term) for term in terms if term]
        if any(not -1 <= shift < lift for shift in shifts):
            raise LineError(line.number, f"the shift {cell} is outside -1 to {lift - 1}")
        row.append([shift for shift in shifts if shift >= 0])
    return row


def is_expanded(lines: list[Line], lift: int) -> bool:
    """Whether this is a whole matrix of such blocks. No shift table has only the shifts 0 and 1."""
    if lift < LEAST_TELLING_LIFT or len(lines) < lift:
        return False
    try:
        matrix = parse_table(lines[bool(_size_line(lines)) :], None)
    except ValueError:
        return False
    return matrix.n % lift == 0


def split_puncturing(
    lines: list[Line], lift: int | None
) -> tuple[list[Line], int | None, np.ndarray | None]:
    """AFF3CT may end a shift table with a line that has 0 for each block column that is not sent.

    Returns the other lines, the lift, and the punctured columns.
    """
    table, last = lines[:-1], lines[-1]
    if len(table) < 2 or not set(last.cells) <= {"0", "1"} or _size_line(lines):
        return lines, lift, None
    sizes = _size_line(table)
    stated = lift or (sizes[2] if len(sizes) == 3 else None)
    if not stated or (not sizes and (stated < 3 or 2 * last.cells.count("1") <= len(last.cells))):
        return lines, lift, None
    if not sizes and last.number - table[-1].number == table[-1].number - table[-2].number:
        raise LineError(
            last.number,
            "this may be a row of shifts, or AFF3CT's line of the block columns that are sent. "
            "Say which with a first line COLUMNS ROWS Z: if it is not a row, "
            f"'{len(last.cells)} {len(table)} {stated}'",
        )
    if len(last.cells) != len(table[-1].cells):
        raise LineError(
            last.number, f"{len(last.cells)} entries for {len(table[-1].cells)} columns"
        )
    check_size(1, len(last.cells) * stated)
    return table, stated, np.flatnonzero(np.repeat(last.integers(), stated) == 0)


def parse_table(lines: list[Line], lift: int | None) -> SparseMatrix:
    if sizes := _size_line(lines):
        lines, lift = lines[1:], lift or (sizes[2] if len(sizes) == 3 else None)
    if lift and not is_expanded(lines, lift):
        _check_widths(lines)
        return SparseMatrix.from_shifts([_shifts(line, lift) for line in lines], lift)
    if all(len(line.cells) == 1 for line in lines):  # rows such as 0110100
        lines = [Line(line.number, list(line.cells[0])) for line in lines]
    elif all(set(line.cells[1:]) <= {"0", "1", "0.0", "1.0"} for line in lines[1:]):
        lines = _without_labels(lines)
    _check_widths(lines)
    checks = []
    for line in lines:
        for cell in dict.fromkeys(line.cells):
            if cell == "-" or line.integer(cell) not in (0, 1):
                raise LineError(
                    line.number,
                    f"{cell} is neither 0 nor 1; if this is a shift table, give its block size "
                    "as a first line such as 'Z = 24', or with the lift option",
                )
        checks.append([column for column, value in enumerate(line.integers()) if value])
    return SparseMatrix.from_checks(len(lines[0].cells), checks)
