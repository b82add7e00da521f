"""Polynomials as people write them: by a convention's name, in octal, or as gr-fec has them."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from neuraldec.common.checks import suggestion
from neuraldec.common.faults import log

CONVENTIONS = {
    "ccsds": [79, -109],
    "nasa-dsn": [-109, 79],
    "ccsds-uninverted": [79, 109],
    "nasa-dsn-uninverted": [109, 79],
}
# What standards print for constraint lengths 7 and 9: CCSDS, DVB, Wi-Fi, LTE, DAB and UMTS.
_PRINTED = {"171", "133", "165", "145", "561", "753", "557", "663", "711"}
# And for turbo codes: LTE's, UMTS's, cdma2000's and CCSDS's, each of which has the feedback first.
_PRINTED_TURBO = {"13": {"15", "17"}, "23": {"33", "25", "37", "35"}}

IsPrinted = Callable[[list[str]], bool]


def from_octal(printed: Sequence[str]) -> list[int]:
    """A standard has the newest bit highest, and gr-fec lowest.

    >>> from_octal(["171", "-133"])
    [79, -109]
    """
    values = [int(text, 8) for text in printed]
    length = max(abs(value).bit_length() for value in values)
    return [int(f"{abs(v):0{length}b}"[::-1], 2) * (-1 if v < 0 else 1) for v in values]


def _from_text(text: str, is_printed: IsPrinted) -> Any:
    if (name := re.sub(r"[\s_]+", "-", text.strip().lower())) in CONVENTIONS:
        return list(CONVENTIONS[name])
    parts = re.fullmatch(
        r"\s*[\[(]?([-+\do\s]+,[-+\do,\s]+?)[\])]?\s*(octal|decimal)?\s*", text.lower()
    )
    try:
        numbers = [number.strip() for number in parts[1].split(",")] if parts else [""]
        if parts and (parts[2] == "octal" or "0o" in parts[1]):
            return from_octal(numbers)
        values = [int(number) for number in numbers]
    except ValueError:
        raise ValueError(
            f"polys must be a list as in gr-fec, text such as '171,-133 octal', or one of "
            f"{', '.join(CONVENTIONS)}; not {text!r}{suggestion(name, CONVENTIONS)}"
        ) from None
    return values if parts and parts[2] else _warned(values, is_printed)


def _warned(polys: Any, is_printed: IsPrinted) -> Any:
    """A standard's octal numbers are valid in gr-fec's notation too, but give another code."""
    for spelling in ("{:d}", "{:o}"):
        try:
            printed = [spelling.format(poly) for poly in polys]
        except (TypeError, ValueError):
            break  # the trellis says what is wrong
        if len(printed) > 1 and is_printed([text.lstrip("-") for text in printed]):
            log.warning(
                "polys=%s is read in gr-fec's notation, and is not the standard code. You probably "
                'mean polys="%s octal", which is %s. If not, write polys="%s decimal".',
                list(polys),
                ",".join(printed),
                from_octal(printed),
                ",".join(map(str, polys)),
            )
    return polys


def polynomials(given: Any, is_printed: IsPrinted = _PRINTED.issuperset) -> Any:
    """In gr-fec's notation."""
    return (_from_text if isinstance(given, str) else _warned)(given, is_printed)


def turbo_polynomials(given: Any) -> Any:
    return polynomials(given, lambda each: set(each[1:]) <= _PRINTED_TURBO.get(each[0], set()))
