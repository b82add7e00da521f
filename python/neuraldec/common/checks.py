"""Argument checks whose errors name the option and what it may be."""

import difflib
import math
import numbers
from collections.abc import Collection, Set
from typing import Any


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real)


def whole(name: str, value: Any, least: int, most: int) -> int:
    if not _is_number(value) or not least <= value <= most or value % 1:
        raise ValueError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(float(value))


def real(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    number = float(value) if _is_number(value) and abs(value) < 1e308 else math.nan
    if not (math.isfinite(number) and least <= number <= most):
        raise ValueError(f"{name} must be a finite number from {least} to {most}, not {value!r}")
    return number


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def suggestion(word: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(word, list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""


def check_names(given: Set[str], known: Set[str]) -> None:
    for name in given - known:
        raise TypeError(f"there is no option {name}{suggestion(name, known)}")
