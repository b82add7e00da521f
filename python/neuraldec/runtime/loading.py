"""Turns a name or a file into a model."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from neuraldec.checks import suggestion
from neuraldec.codes import code_from_config, get_code
from neuraldec.codes.names import CODE_OPTIONS
from neuraldec.families import FAMILIES, resolve
from neuraldec.runtime.model import Model
from neuraldec.runtime.model_file import Spec, read_spec
from neuraldec.runtime.options import Options

PRETRAINED = Path(__file__).parent.parent / "pretrained"
BASELINES = tuple(name for name, family in FAMILIES.items() if not family.recipe)

_DEFAULT_CODES = {"viterbi": "ccsds-k7", "bcjr": "rsc-757", "turbo": "turbo-757", "maxlog": "lte"}
_CODE_OPTIONS = {name for names in CODE_OPTIONS.values() for name in names}
_ALL_OPTIONS = {*(field.name for field in fields(Options)), *_CODE_OPTIONS, "code", "lift"}


def shipped_models() -> list[str]:
    return sorted(path.stem for path in PRETRAINED.glob("*.safetensors"))


def find_spec(source: str | os.PathLike[str]) -> Spec:
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a model is a name or a file, not {source!r}")
    if source in shipped_models():
        return read_spec(PRETRAINED / f"{source}.safetensors")
    if not source or not Path(source).expanduser().exists():
        hint = suggestion(str(source), [*shipped_models(), *BASELINES])
        raise FileNotFoundError(
            f"{str(source)!r} is neither a shipped model nor a file{hint}; see `neuraldec list`"
        )
    return read_spec(Path(source).expanduser())


def load(source: str | os.PathLike[str] | Spec, **options: Any) -> Model:
    """Loads a shipped model, a model file, or a classical baseline with `code=`.

    The options are the fields of `Options`, and the code's own (k, polys, termination and so on).
    """
    for name in options.keys() - _ALL_OPTIONS:
        raise TypeError(f"there is no option {name}{suggestion(name, _ALL_OPTIONS)}")
    options = {name: value for name, value in options.items() if value is not None}
    changes = {name: options.pop(name) for name in _CODE_OPTIONS & options.keys()}
    given, lift = options.pop("code", None), options.pop("lift", None)
    if options.get("device", "cpu") != "cpu":
        options.setdefault("backend", "torch")
    chosen = Options(**options)
    if isinstance(source, str) and source in BASELINES:
        if given is None and source not in _DEFAULT_CODES:
            raise ValueError(f"{source} needs a code: a name such as bch-63-51, or a matrix file")
        code = get_code(_DEFAULT_CODES[source] if given is None else given, lift, **changes)
        model_class = resolve("runtime", FAMILIES[source].model)
        return model_class(f"{source}-{code.name}", Spec(source, {}, {}), code, chosen)
    spec = source if isinstance(source, Spec) else find_spec(source)
    name = spec.family if isinstance(source, Spec) else Path(source).stem
    if given is not None:
        raise ValueError(f"{name} holds its own code; code= is for {', '.join(BASELINES)}")
    if spec.family not in FAMILIES:
        raise ValueError(f"{source} is of the family {spec.family!r}, which this version lacks")
    model_class = resolve("runtime", FAMILIES[spec.family].model)
    for option in changes.keys() & set(model_class.FIXED_BY_TRAINING):
        if changes[option] != spec.code.get(option):
            raise ValueError(f"{name} was trained for one {option}, which cannot be changed")
    try:
        return model_class(name, spec, code_from_config(spec.code, **changes), chosen)
    except (KeyError, IndexError, TypeError) as error:
        raise ValueError(f"{name} is not a usable model: it is damaged ({error!r})") from error
