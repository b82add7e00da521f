"""Sets of a matrix's columns, as users write them."""

import re
from typing import Any

import numpy as np


def columns_named(name: str, given: Any, count: int) -> np.ndarray:
    """In order, from a list, or from text with ranges that include both ends.

    >>> columns_named("punctured", "0-2, 7", 8).tolist()
    [0, 1, 2, 7]
    """
    how = f"{name} lists columns from 0 to {count - 1}, such as '0-95,200' or [0, 1, 2]"
    if isinstance(given, str):
        spans = [re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", s) for s in given.split(",")]
        ends = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
        if len(ends) < len(spans) or not all(first <= last < count for first, last in ends):
            raise ValueError(f"{how}, not {given!r:.60}")
        given = np.concatenate([np.arange(first, last + 1) for first, last in ends])
    columns = np.asarray([] if given is None else given)
    if columns.ndim != 1 or (
        columns.size
        and (columns.dtype.kind not in "iu" or columns.min() < 0 or columns.max() >= count)
    ):
        raise ValueError(f"{how}, not {given!r:.60}")
    return np.unique(columns).astype(np.int32)


def columns_of_ones(shortened: np.ndarray, bits: Any) -> np.ndarray:
    """Those of the shortened columns whose bit is 1. A single bit stands for all of them.

    >>> columns_of_ones(np.array([4, 5, 6]), "101").tolist()
    [4, 6]
    """
    given = 0 if bits is None else bits
    if isinstance(given, str) and re.fullmatch(r"[01\s,]+", given):
        given = list(map(int, re.findall(r"[01]", given)))
    values = np.ravel(given)
    if len(values) not in (1, len(shortened)) or not set(values.tolist()) <= {0, 1}:
        raise ValueError(
            f"shortened_bits has a 0 or 1 for each of the {len(shortened)} shortened columns, or "
            f"one for all, not {bits!r:.60}"
        )
    if values.any() and not len(shortened):
        raise ValueError("shortened_bits needs shortened, which lists their columns")
    return shortened[np.broadcast_to(values == 1, shortened.shape)]
