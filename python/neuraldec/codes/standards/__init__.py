"""The LDPC codes of 5G NR, DVB-S2, Wi-Fi and CCSDS."""

import re
from typing import Any, NamedTuple

from neuraldec.codes.block import UNSENT_OPTIONS
from neuraldec.codes.standards import c2, fixed, nr
from neuraldec.codes.standards.code import StandardCode
from neuraldec.codes.standards.tables import sizes

__all__ = ["STANDARDS", "StandardCode", "sizes_of", "standard_code", "standard_of"]


class Standard(NamedTuple):
    label: str
    usual_size: str | None  # what its bare name means; None if k and n are free
    options: tuple[str, ...]
    iterations: int  # that its codes need


STANDARDS = {
    "nr": Standard("5G NR", None, ("k", "n", "base_graph", "rv", "qm", "lift"), 20),
    "dvbs2": Standard("DVB-S2", "64800-32400", ("k", "n", "qm"), 30),
    "wifi": Standard("Wi-Fi", "1944-972", ("k", "n"), 20),
    "ar4ja": Standard("CCSDS AR4JA", "2048-1024", ("k", "n"), 50),
    "ccsds": Standard("CCSDS telecommand and C2", "512-256", ("k", "n"), 30),
}


def sizes_of(standard: str) -> list[str]:
    """The sizes of a standard's codes, each as the text N-K."""
    return (
        sizes(standard) + [c2.SIZE] * (standard == "ccsds")
        if STANDARDS[standard].usual_size
        else []
    )


def standard_of(name: Any) -> str | None:
    """The standard that a name such as dvbs2 or wifi-648-324 belongs to, or None."""
    parts = isinstance(name, str) and re.fullmatch(r"([a-z0-9]+)(-\d{1,7}-\d{1,7})?", name)
    return parts[1] if parts and parts[1] in STANDARDS else None


def standard_code(name: str, **options: Any) -> StandardCode:
    """The code of this name, such as wifi-648-324, with the options that its standard takes."""
    unsent = {option: options.pop(option) for option in UNSENT_OPTIONS if option in options}
    code = _as_standardised(name, options)
    if unsent:
        code.leave_out(**unsent)
    return code


def _as_standardised(name: str, options: dict[str, Any]) -> StandardCode:
    if not (standard := standard_of(name)):
        raise ValueError(f"{name} is not a code of {', '.join(STANDARDS)}")
    own, size = STANDARDS[standard], name.partition("-")[2]
    if options.get("message") == "first":
        del options["message"]
    for option in options.keys() - set(own.options):
        raise ValueError(f"the option {option} does not apply to {own.label}'s codes")
    if not own.usual_size:
        named = dict(zip("nk", map(int, size.split("-")), strict=True)) if size else {}
        return nr.nr(**named | options)
    n, k = (size or own.usual_size).split("-")
    if (size := f"{options.pop('n', n)}-{options.pop('k', k)}") not in sizes_of(standard):
        raise ValueError(
            f"{own.label} has no code {size}; as N-K, it has {', '.join(sizes_of(standard))}"
        )
    if size == c2.SIZE:
        return c2.ShortenedC2()
    return fixed.dvbs2(size, **options) if standard == "dvbs2" else fixed.tabulated(standard, size)


def training_codes(standard: str) -> list[StandardCode]:
    """One for each of its sets of weights: of those that share one, the middle size."""
    if standard == "nr":
        return nr.training_codes()
    sharing: dict[str, list[StandardCode]] = {}
    for code in (standard_code(f"{standard}-{size}") for size in sizes(standard)):
        sharing.setdefault(code.tying.graph, []).append(code)
    return [codes[len(codes) // 2] for codes in sharing.values()]
