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
