"""Finds a matrix's rows where they are not a file's lines: in JSON, Python, MATLAB and LaTeX."""

import re
from collections.abc import Iterator

_NESTED = re.compile(r"[\[{]\s*[\[{]\s*[-\dtTfF]")  # lists in a list
_LIST = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_LATEX_ROW_END = re.compile(r"\\\\(?:\[[^\]]*\])?|\\cr\b")
_LATEX_MARKUP = re.compile(
    r"\\begin\{\w+\*?\}(\{[^\n]*?[lcr|}]\})?|\\(end|cline)\{[^}]*\}|\\[a-zA-Z]+|\\.|[$&]"
)
_OMISSION = re.compile(r"\.\.\.|\\[cvdl]?dots|[\u22ee\u22ef\u22f1]")
_WORD = re.compile(r"(?<![\\\w])(?!array)[a-zA-Z]{3}")  # as a title has
_SEVERAL_CELLS = re.compile(r"\d[ \t]+-?\d|\d, +-?\d|\d,-?\d+,")  # which no decimal comma gives

Rows = Iterator[tuple[int, str]]  # each with the number of the line where it starts


class LineError(ValueError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def _inner_lists(text: str, start: int) -> Rows:
    number, place = text.count("\n", 0, start) + 1, start
    for found in _LIST.finditer(text, start):
        between = text[place : found.start()]
        number, place = number + between.count("\n"), found.end()
        if re.search(r"[\]}]", between):
            raise LineError(number, "there is more here than one matrix")
        if re.search(r"\d", between):
            raise LineError(number, "a number lies outside its row's brackets")
        yield number, found[1].replace("\n", " ")
        number += found[1].count("\n")
    if re.search(r"\[[^\]]*$", text[place:]):
        raise LineError(number, "the file ends inside a row")


def _latex_rows(text: str) -> Rows:
    start = max(text.find("\\begin{"), 0)
    number = text.count("\n", 0, start) + 1
    for row in _LATEX_ROW_END.split(text[start:]):
        if re.search(r"\S\s*&\s*&|&\s*$", row):
            raise LineError(
                number + row.strip("\n ").count("\n") + row.startswith("\n"), "a cell is empty"
            )
        cells = _LATEX_MARKUP.sub(" ", row.partition("\\end{")[0]).replace("--", "-")
        yield (
            number + cells[: len(cells) - len(cells.lstrip())].count("\n"),
            cells.replace("\n", " "),
        )
        number += row.count("\n")


def _continued(lines: list[str]) -> Rows:
    """MATLAB's three dots carry a row on to the next line, and its semicolon ends one."""
    held, first, in_brackets = "", 0, False
    for number, line in enumerate(lines, start=1):
        held, first = held + line, first or number
        if held.rstrip().endswith("...") and number < len(lines):
            held = held.rstrip()[:-3] + " "
            continue
        in_brackets |= "[" in held
        splits = ";" in held and (in_brackets or _SEVERAL_CELLS.search(held))
        yield from ((first, row) for row in (held.split(";") if splits else [held]))
        held, first, in_brackets = "", 0, in_brackets and "]" not in held


def rows_of(lines: list[str]) -> Rows:
    """From a file's lines, without their comments."""
    for number, line in enumerate(lines, start=1):
        found = _OMISSION.search(line.strip().removesuffix("...") or line)
        if found and not _WORD.search(line):
            raise LineError(number, f"{found[0]} stands for entries that were left out")
    text = "\n".join(lines)
    if nested := _NESTED.search(text):
        return _inner_lists(text, nested.start())
    return _latex_rows(text) if "&" in text and _LATEX_ROW_END.search(text) else _continued(lines)
