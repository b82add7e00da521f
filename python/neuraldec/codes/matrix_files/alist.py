"""MacKay's alist format, padded with zeros or not."""

from collections.abc import Iterator
from itertools import islice

from neuraldec.codes.matrix_files.rows import LineError
from neuraldec.codes.matrix_files.text import Line
from neuraldec.codes.sparse import SparseMatrix, check_size


def looks_like_alist(lines: list[Line]) -> bool:
    return len(lines) > 2 and len(lines[0].cells) == len(lines[1].cells) == 2 < len(lines[2].cells)


def _lists(
    entries: Iterator[tuple[int, int]], degrees: list[int], most: int, what: str, last_line: int
) -> dict[tuple[int, int], int]:
    """The line of each (list, entry) pair, both counted from zero."""
    found: dict[tuple[int, int], int] = {}
    for index, degree in enumerate(degrees):
        listed = list(islice(entries, degree))
        if len(listed) < degree:
            raise LineError(last_line, f"the file ends inside {what} {index + 1} of {len(degrees)}")
        for line, entry in listed:
            if not 1 <= entry <= most:
                raise LineError(line, f"{what} {index + 1} lists {entry}, outside 1 to {most}")
            if (index, entry - 1) in found:
                raise LineError(line, f"{what} {index + 1} lists {entry} twice")
            found[index, entry - 1] = line
    return found


def _check_line_lengths(lines: list[Line], degrees: list[int]) -> None:
    """Where each list has a line of its own, a wrong count is reported on that line."""
    if len(lines) == len(degrees) + 4 and len(lines[2].cells) + len(lines[3].cells) == len(degrees):
        for line, degree in zip(lines[4:], degrees, strict=True):
            count = sum(entry != 0 for entry in line.integers())
            if count != degree:
                cause = f"{count} entries where the header promises {degree} (alist counts from 1)"
                raise LineError(line.number, cause)


def parse_alist(lines: list[Line]) -> SparseMatrix:
    numbers = ((line.number, value) for line in lines for value in line.integers())
    header = [value for _, value in islice(numbers, 4)]
    if len(header) < 4:
        raise LineError(lines[-1].number, "the file ends inside the alist header")
    n, m = header[:2]
    try:
        check_size(m, n)
    except ValueError as error:
        raise LineError(lines[0].number, str(error)) from None
    stated = list(islice(numbers, n + m))
    if len(stated) < n + m:
        raise LineError(lines[-1].number, f"the file ends inside the {n} + {m} degrees")
    for i, (line, degree) in enumerate(stated):
        if not 0 <= degree <= (m if i < n else n):
            raise LineError(line, f"a degree of {degree} does not fit a {m} by {n} matrix")
    degrees = [degree for _, degree in stated]
    if sum(degrees[:n]) != sum(degrees[n:]):
        counts = f"{sum(degrees[:n])} ones, but the row degrees to {sum(degrees[n:])}"
        raise LineError(stated[-1][0], f"the column degrees add up to {counts}")
    check_size(m, n, sum(degrees[n:]))
    _check_line_lengths(lines, degrees)
    entries = (entry for entry in numbers if entry[1] != 0)
    by_column = _lists(entries, degrees[:n], m, "column", lines[-1].number)
    by_row = _lists(entries, degrees[n:], n, "row", lines[-1].number)
    for (row, column), line in by_row.items():
        if (column, row) not in by_column:
            cause = f"row {row + 1} lists column {column + 1}, which does not list that row"
            raise LineError(line, cause)
    for line, _ in islice(entries, 1):
        raise LineError(line, "there are more numbers after the last row")
    return SparseMatrix.from_ones(m, n, [r for r, _ in by_row], [c for _, c in by_row])


def format_alist(matrix: SparseMatrix) -> str:
    """Without padding, which is the form that gr-fec reads."""
    rows = matrix.checks()
    columns: list[list[int]] = [[] for _ in range(matrix.n)]
    for row, check in enumerate(rows):
        for column in check:
            columns[column].append(row)
    degrees = [[len(entries) for entries in lists] for lists in (columns, rows)]
    lines = [[matrix.n, matrix.m], [max(part) for part in degrees], *degrees]
    lines += [[entry + 1 for entry in entries] for entries in columns + rows]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
