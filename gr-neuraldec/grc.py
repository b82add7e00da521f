"""What the GRC entries call while a flowgraph is being edited, to size and check their ports."""

import os
from functools import lru_cache
from typing import Any, NamedTuple

from neuraldec import BlockCode, Model
from neuraldec.codes.names import CODE_OPTIONS, PLAIN_CCSDS
from neuraldec.codes.standards import STANDARDS, standard_of
from neuraldec.codes.turbo import CcsdsTurboCode, TurboCode
from neuraldec.families import FAMILIES, OPTIONS
from neuraldec.runtime.core.loading import BASELINES
from neuraldec.runtime.synced.framing import Framing

from .support.models import load_for

_BAD_MODEL = ValueError, TypeError, OSError, ImportError


class Sizes(NamedTuple):
    k: int
    n: int
    codeword: int  # n before puncturing


class _AnySize(int):
    """Fits any port, so that the cause is not buried under an error for each connection."""

    def __rmul__(self, _: Any) -> int:
        return self

    def __add__(self, _: Any) -> int:
        return self

    def __floordiv__(self, _: Any) -> int:
        return self

    def __ne__(self, _: object) -> bool:
        return False


def sizes(block: str, source: Any, **options: Any) -> Sizes:
    """Raises what the block itself would for this model."""
    model = _loaded(block, source, options)
    return Sizes(model.k, model.n, model.code.n)


def check(block: str, fields: dict[str, Any]) -> str:
    """The type of a hidden parameter, for which GRC shows an exception in one line with its cause.

    `fields` are the values of an entry's parameters.
    """
    _framing(_loaded(block, *_chosen(fields)), fields)
    return "raw"


def sizes_from(block: str, fields: dict[str, Any]) -> Sizes:
    try:
        source, options = _chosen(fields)
        model = _loaded(block, source, options)
        return Sizes(model.k, _framing(model, fields).length(model), model.code.n)
    except _BAD_MODEL:
        return Sizes(
            *[_AnySize(1)] * 3
        )  # `check` says why, and a port would add its whole expression


def takes(option: str, fields: dict[str, Any]) -> bool:
    """Whether to show the option's field. While the model does not load, any may be the cure."""
    try:
        source, options = _chosen(fields)
        model = None if source in BASELINES else _loaded("decoder", source, {})
    except _BAD_MODEL:
        return True
    family = FAMILIES[model.family if model else source]
    if option in options or option not in family.options:
        return option in options
    code = model.code.name if model else options.get("code") or family.default_code
    if TurboCode in family.codes and OPTIONS[option].sets == "code":
        if code == CcsdsTurboCode.name:
            return option in CODE_OPTIONS[CcsdsTurboCode.name]
        return option != "rate" and (code == "lte" or option not in ("n", "rv"))
    if BlockCode not in family.codes or OPTIONS[option].sets != "code":
        return True
    if not (standard := standard_of(code)) or code == PLAIN_CCSDS:
        return option not in STANDARDS["nr"].options or (option == "lift" and not model)
    has_sizes = bool(STANDARDS[standard].usual_size)
    return option in STANDARDS[standard].options and not (has_sizes and option in ("k", "n"))


def size_field(model: str) -> str:
    """The parameter that lists the sizes of a standard's model."""
    return f"{model.removeprefix('nnms-')}_size"


def _chosen(fields: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The model and the options that the entry's `make` passes on."""
    choice = fields["model"]
    source = {"file": fields["model_file"], "variable": fields["model_variable"]}.get(
        choice, choice
    )
    if size := isinstance(choice, str) and fields.get(size_field(choice)):
        source = f"{source}-{size}"
    unset = {
        "iterations": 0,
        "generator": False,
        "code": fields["code"] if source not in BASELINES else "",
    }
    options = {
        name: fields[name]
        for name, option in OPTIONS.items()
        if fields.get(name) not in (None, "", "None", unset.get(name, option.default))
    }
    return source, dict(**options, **(fields["options"] or {}))


def _framing(model: Model, fields: dict[str, Any]) -> Framing:
    randomizer = str(fields.get("randomizer", "none"))
    return Framing(model, fields.get("sync"), randomizer, fields.get("differential", False))


def _loaded(block: str, source: Any, options: dict[str, Any]) -> Model:
    files = (path for path in (source, options.get("code")) if isinstance(path, str | os.PathLike))
    stamps = tuple(os.path.getmtime(path) for path in files if os.path.exists(path))
    return _cached(block, source, _Frozen(options), stamps)


class _Frozen(dict[str, Any]):
    def __hash__(self) -> int:  # type: ignore[override]
        return hash(repr(self))


@lru_cache(maxsize=32)
def _cached(block: str, source: Any, options: _Frozen, stamps: tuple[float, ...]) -> Model:
    return load_for(block, source, dict(options))
