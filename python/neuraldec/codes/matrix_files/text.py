"""Turns a text file, however it was saved, into numbered lines of cells."""

import codecs
import re
import unicodedata
from typing import NamedTuple

from neuraldec.codes.matrix_files.rows import LineError, rows_of

_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|//")  # but not a spreadsheet's #N/A or #REF!
_EMPTY_CELL = re.compile(r"\d *([,;]) *(\1 *)+-?\d")
_LIFT = re.compile(r"\b(?:z|zc|lift(?:ing)?(?: size)?)[\"']?[ \t]*[=:]\s*(\d+)", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"^\s*\w+\s*=\s*[\w.(]*\[")  # H = [ or H = np.array([
_ROW_NUMBER = re.compile(r"^\s*\d+\s*:(?=\s*\d)")  # before a list of columns
_NUMERIC = re.compile(r"-|[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\d+(\+\d+)+|true|false", re.IGNORECASE)
_WRAPPING = str.maketrans(dict.fromkeys("[](){}`\"'\ufeff\u200b\x1a", " "))
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212", "-"))
_IN_PARENTHESES = re.compile(r"(?<![\w(])\(\s*(\d+)(\.0*)?\s*\)")


class Line(NamedTuple):
    number: int
    cells: list[str]

    def integer(self, cell: str) -> int:
        """A whole number, also as a spreadsheet or numpy.savetxt writes one."""
        try:
            value = float({"true": "1", "false": "0"}.get(cell.lower(), cell))
        except ValueError:
            value = 0.5
        if not value.is_integer():
            raise LineError(self.number, f"{cell[:40]!r} is not a whole number")
        return int(value)

    def integers(self) -> list[int]:
        known = {cell: self.integer(cell) for cell in dict.fromkeys(self.cells)}
        return [known[cell] for cell in self.cells]


class Text(NamedTuple):
    lines: list[Line]
    lift: int | None  # from a title or comment such as "Z = 24"
    doubtful_title: Line | None = None  # the last one, if it has a number, as a spoilt pair would


def decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    # Only titles and comments hold letters, so a wrong code page cannot change a number.
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise ValueError("this is a binary file, not text, .npy, .npz or .mat")
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)


def _cells(line: str) -> list[str]:
    line = _ROW_NUMBER.sub("", _ASSIGNMENT.sub("", line)).translate(_WRAPPING)
    if re.search(r"\d,0+(e[-+]\d+)?\s*[;\t]\s*-?\d+,0", line, re.IGNORECASE):
        line = line.replace(",", ".")  # decimal commas, between semicolons or tabs
    return re.sub(r"[,;|]", " ", line).split()


def _without_accounting(number: int, line: str) -> str:
    """A spreadsheet may show -1 as (1). No table has any other negative number."""
    for found in _IN_PARENTHESES.finditer(line):
        if int(found[1]) != 1:
            raise LineError(number, f"{found[0]} is in parentheses, which only (1) for -1 may be")
    return _IN_PARENTHESES.sub("-1", line)


def read_text(data: bytes) -> Text:
    """Drops comments, empty lines, and titles above the first line of numbers."""
    lines: list[Line] = []
    doubtful = None
    written = re.split(r"\r\n|\r|\n", decoded(data))
    for number, line in rows_of([_COMMENT.split(line, maxsplit=1)[0] for line in written]):
        cells = _cells(line)
        numeric = [_NUMERIC.fullmatch(cell) is not None for cell in cells[:64]] if not lines else []
        # A first row with a slip in it is still data, and must be reported rather than skipped.
        if cells and (lines or all(numeric) or sum(numeric) >= max(4, 0.75 * len(numeric))):
            if _EMPTY_CELL.search(line):
                raise LineError(number, "a cell is empty")
            cells = _cells(_without_accounting(number, line)) if "(" in line else cells
            lines.append(Line(number, cells))
        elif cells:
            doubtful = Line(number, cells) if any(numeric) and len(cells) <= 3 else None
    if not lines:
        raise ValueError("the file holds no numbers")
    stated = _LIFT.findall("\n".join(written[: lines[0].number]))
    return Text(lines, int(stated[-1]) if stated else None, doubtful)
