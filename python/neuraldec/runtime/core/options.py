"""The checked values of a model's options."""

from typing import Any

from neuraldec.common.checks import check_names
from neuraldec.families import OPTIONS
from neuraldec.families.options import MOST_ITERATIONS

__all__ = ["MOST_ITERATIONS", "Options"]

# The first release's. Sweep journals are keyed by all of these, in this order.
_FIRST = (
    *("backend", "device", "threads", "precision", "puncture", "early_stop", "iterations"),
    *("finish", "order", "schedule", "scale", "offset", "decoder"),
)


class Options:
    """`given` holds those that differ from their defaults. Each reads as an attribute."""

    def __init__(self, *in_order: Any, **named: Any) -> None:
        check_names(named.keys(), OPTIONS.keys())
        values = dict(zip(_FIRST, in_order, strict=False)) | named
        self.given = {
            name: OPTIONS[name].kind.check(name, value)
            for name, value in values.items()
            if value is not None and value != OPTIONS[name].default
        }
        if self.backend == "native" and str(self.device) != "cpu":
            raise ValueError(f"device={self.device!r} needs backend='torch'")

    def __getattr__(self, name: str) -> Any:
        if name not in OPTIONS:
            raise AttributeError(name)
        return self.__dict__.setdefault(name, self.given.get(name, OPTIONS[name].default))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Options) and self.given == other.given

    def __hash__(self) -> int:
        return hash(frozenset(self.given.items()))

    def __repr__(self) -> str:
        return f"Options({', '.join(f'{name}={value!r}' for name, value in self.given.items())})"

    def described(self) -> dict[str, Any]:
        """For a journal's key, which a new option must not change unless it is used."""
        return {name: getattr(self, name) for name in (*_FIRST, *sorted(self.given))}
