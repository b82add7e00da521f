"""The kinds of value that an option, or a field of a model file, may have."""

from dataclasses import dataclass
from typing import Any, ClassVar

from neuraldec.common.checks import one_of, real, whole


class Kind:
    """This one takes anything. `check` returns the value to use, or says what is wrong with it."""

    type: ClassVar[Any] = str  # as a signature shows it

    def check(self, name: str, value: Any) -> Any:
        return value


@dataclass(frozen=True)
class Whole(Kind):
    type = int
    least: int
    most: int

    def check(self, name: str, value: Any) -> Any:
        return whole(name, value, self.least, self.most)


@dataclass(frozen=True)
class Real(Kind):
    type = float
    least: float
    most: float

    def check(self, name: str, value: Any) -> Any:
        real(name, value, self.least, self.most)
        return value


class Choice(Kind):
    type = str

    def __init__(self, *choices: str) -> None:
        self.choices = choices

    def check(self, name: str, value: Any) -> Any:
        return one_of(name, value, self.choices)


class Switch(Kind):
    type = bool

    def check(self, name: str, value: Any) -> Any:
        if value not in (False, True):
            raise ValueError(f"{name} must be true or false, not {value!r}")
        return bool(value)


class Text(Kind):
    def check(self, name: str, value: Any) -> Any:
        if not isinstance(value, str):
            raise ValueError(f"{name} must be text, not {value!r}")
        return value


class NumbersOrName(Kind):
    """What takes it, checks it."""

    type = str | int | list

    def __init__(self, *names: str) -> None:
        self.names = names


@dataclass(frozen=True)
class Exactly(Kind):
    value: Any

    def check(self, name: str, value: Any) -> Any:
        if value != self.value:
            raise ValueError(f"{name} must be {self.value!r}, not {value!r}")
        return self.value


@dataclass(frozen=True)
class OrNone(Kind):
    kind: Kind

    def check(self, name: str, value: Any) -> Any:
        return None if value is None else self.kind.check(name, value)


@dataclass(frozen=True)
class ListOf(Kind):
    kind: Kind
    least: int
    most: int

    def check(self, name: str, value: Any) -> Any:
        if not isinstance(value, list) or not self.least <= len(value) <= self.most:
            raise ValueError(f"{name} must be a list of {self.least} to {self.most} values")
        return [self.kind.check(f"each of {name}", each) for each in value]


def checked_fields(what: str, values: Any, kinds: dict[str, Kind]) -> dict[str, Any]:
    """A field that is left out counts as None. Fields without a kind pass as they are."""
    if not isinstance(values, dict):
        raise ValueError(f"{what} is not a table of named values")
    found = {
        name: kind.check(f"{name} in {what}", values.get(name)) for name, kind in kinds.items()
    }
    return {name: found.get(name, value) for name, value in values.items()}
