"""What a model file may say of each kind of code. The codes check the rest as they are built."""

from itertools import chain
from typing import Any

from neuraldec.codes.convolutional import MOST_BITS
from neuraldec.codes.sparse import MOST_COLUMNS
from neuraldec.common.checks import one_of
from neuraldec.common.kinds import Kind, ListOf, OrNone, Real, Switch, Text, Whole, checked_fields


class _Indices(Kind):
    """A list of them or, if nested, a list of lists. There may be millions."""

    def __init__(self, nested: bool = False) -> None:
        self.nested = nested

    def check(self, name: str, value: Any) -> Any:
        rows = value if self.nested else [value]
        if not isinstance(rows, list) or set(map(type, rows)) != {list}:
            raise ValueError(f"{name} must be a list{' of lists' * self.nested}")
        every = list(chain.from_iterable(rows))
        if set(map(type, every)) != {int} or not 0 <= min(every) <= max(every) < MOST_BITS:
            raise ValueError(f"{name} must hold positions in a frame")
        return value


class _Layout(Kind):
    def check(self, name: str, value: Any) -> Any:
        return (_Indices() if isinstance(value, list) else Text()).check(name, value)


class _OneOrSeveral(Kind):
    def check(self, name: str, value: Any) -> Any:
        one = Whole(0, MOST_BITS)
        return (ListOf(one, 1, 64) if isinstance(value, list) else one).check(name, value)


_K, _POLYNOMIAL = Whole(1, MOST_BITS), Whole(-511, 511)
_TRELLIS = {"name": Text(), "k": _K, "polys": ListOf(_POLYNOMIAL, 1, 6), "termination": Text()}
_UNSENT = dict(
    punctured=OrNone(_Indices()), shortened=OrNone(_Indices()), shortened_bits=OrNone(_Indices())
)
_NUMBERS = dict.fromkeys(("k", "n", "base_graph", "rv", "qm", "lift"), OrNone(_OneOrSeveral()))
_FIELDS: dict[str, dict[str, Kind]] = {
    "block": dict(
        name=Text(), n=Whole(2, MOST_COLUMNS), message=_Layout(), checks=_Indices(True), **_UNSENT
    ),
    "standard": dict(name=Text(), **_NUMBERS, **_UNSENT),
    "convolutional": _TRELLIS | dict(feedback=OrNone(_POLYNOMIAL), padded=OrNone(Switch())),
    "turbo": _TRELLIS
    | dict(interleaver=Text(), permutation=_Indices(), n=_NUMBERS["n"], rv=_NUMBERS["rv"]),
    "ccsds-turbo": dict(k=_K, rate=Text()),
    "windowed": dict(
        k=_K, permutation=_Indices(), table=ListOf(ListOf(Real(-1e3, 1e3), 2, 3), 2, 512)
    ),
    "feedback": dict(k=_K, delay=_K),
    "grouped": dict(k=_K, bits=_K, rounds=_K),
}


def check_description(described: Any) -> dict[str, Any]:
    kind = one_of("the code's kind", checked_fields("its code", described, {}).get("kind"), _FIELDS)
    for name in described.keys() - {"kind", *_FIELDS[kind]}:
        raise ValueError(f"a {kind} code has no {name}")
    return checked_fields("its code", described, _FIELDS[kind])
