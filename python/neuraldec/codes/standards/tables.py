"""Reads the standards' circulants from the files in shifts/."""

import re
from functools import cache
from pathlib import Path

import numpy as np


@cache
def _sections(standard: str) -> dict[str, tuple[int, str]]:
    text = (Path(__file__).parent / "shifts" / f"{standard}.txt").read_text()
    found = re.findall(r"^\[(\S+) (\d+)\]\n([^[]*)", text, re.MULTILINE)
    return {name: (int(lift), rows) for name, lift, rows in found}


def sizes(standard: str) -> list[str]:
    """Each as N-K."""
    return list(_sections(standard))


def table(standard: str, name: str) -> tuple[int, np.ndarray]:
    """The lift, and (edges, 3) of block row, block column and shift."""
    lift, text = _sections(standard)[name]
    degrees = [line.count(":") for line in text.split("\n") if line]
    cells = np.array(list(map(int, text.replace(":", " ").split()))).reshape(-1, 2)
    return lift, np.column_stack([np.repeat(range(len(degrees)), degrees), cells])
