"""Turns a name or a file into a model."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from neuraldec.codes import get_code
from neuraldec.codes.standards import STANDARDS, sizes_of, standard_code, standard_of
from neuraldec.common.checks import suggestion
from neuraldec.common.signatures import shows_options
from neuraldec.families import FAMILIES, FRONT_END, OPTIONS, families_with, resolve
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.core.model_file import Spec, read_spec
from neuraldec.runtime.core.options import Options
from neuraldec.runtime.core.validation import validated

PRETRAINED = Path(__file__).parents[2] / "pretrained"
OF_STANDARDS = "nnms-"  # the start of the names of the models that serve an LDPC standard
BASELINES = tuple(name for name, family in FAMILIES.items() if not family.recipe)


def shipped_models() -> list[str]:
    """The names of the trained models that come with the package."""
    return sorted(path.stem for path in PRETRAINED.glob("*.safetensors"))


def shipped_names() -> list[str]:
    """The shipped files, and each size of a standard that one of them serves."""
    files, names = shipped_models(), []
    for file in files:
        sizes = sizes_of(code) if (code := file.removeprefix(OF_STANDARDS)) in STANDARDS else []
        names += [file, *(name for size in sizes if (name := f"{file}-{size}") not in files)]
    return names


def _with_size(source: str | os.PathLike[str]) -> tuple[str | os.PathLike[str], str | None]:
    """One file serves all of a standard's codes: its model's name, and the code that was named."""
    code, shipped = str(source).removeprefix(OF_STANDARDS), shipped_models()
    whole = f"{OF_STANDARDS}{standard_of(code)}"
    is_sized = code != str(source) and source not in shipped and whole in shipped
    return (whole, code) if is_sized else (source, None)


def model_path(source: str | os.PathLike[str]) -> Path:
    """Where a model of this name, or of this path, would be."""
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a model is a name or a file, not {source!r}")
    source = _with_size(source)[0]
    shipped = source in shipped_models()
    return PRETRAINED / f"{source}.safetensors" if shipped else Path(source).expanduser()


def _stored(source: str | os.PathLike[str] | Spec) -> tuple[Spec, Any]:
    if isinstance(source, Spec):
        spec, where = source, source.family
    elif not model_path(source).exists() or not source:
        hint = suggestion(str(source), [*shipped_names(), *BASELINES])
        raise FileNotFoundError(
            f"{str(source)!r} is neither a shipped model nor a file{hint}; see `neuraldec list`"
        )
    else:
        spec, where = read_spec(model_path(source)), str(source)
        if code := _with_size(source)[1]:
            spec = replace(spec, code=standard_code(code).config())
    if spec.family == FRONT_END:
        raise ValueError(f"{where} is a front end, not a model: give it as front_end")
    if spec.family not in FAMILIES:
        raise ValueError(f"{where} is of the family {spec.family!r}, which this version lacks")
    return validated(spec, where)


def find_spec(source: str | os.PathLike[str]) -> Spec:
    return _stored(source)[0]


def _applicable(name: str, spec: Spec, options: dict[str, Any]) -> dict[str, Any]:
    """An option that the family does not declare must have no effect, or it is an error."""
    family, stored = FAMILIES[spec.family], spec.code | spec.config
    for option in options.keys() - family.options.keys():
        declared, value = OPTIONS[option], options[option]
        if option == "code":
            raise ValueError(f"{name} holds its own code; code= is for {', '.join(BASELINES)}")
        if option in family.fixed:
            if value != (own := stored.get(option)):
                which = f"the {own} {option}" if isinstance(own, str) else f"one {option}"
                raise ValueError(f"{name} was trained for {which}, which cannot be changed")
        elif not declared.needs and (declared.default is None or value != declared.default):
            others = ", ".join(families_with(option))
            raise ValueError(f"the option {option} does not apply to {name}; it is for {others}")
    return {o: v for o, v in options.items() if o in family.options or OPTIONS[o].sets != "code"}


@shows_options({name: option.described for name, option in OPTIONS.items()})
def load(source: str | os.PathLike[str] | Spec, **options: Any) -> Model:
    """Loads a model: a code together with its encoder and decoder.

    No model takes every option. The command `neuraldec info MODEL` lists those that it does take.

    Args:
        source: The name of a shipped model, the path of a model file, or the name of a classical
            decoder such as "bp", which then needs `code`.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if options.get("device", "cpu") != "cpu":
        options.setdefault("backend", "torch")
    code: Any
    if isinstance(source, str) and source in BASELINES:
        spec, code = Spec(source, {}, {}), FAMILIES[source].default_code
    else:
        spec, code = _stored(source)
    name = spec.family if isinstance(source, Spec) else Path(source).stem
    family = FAMILIES[spec.family]
    options = _applicable(name, spec, options)
    changes = {o: options.pop(o) for o in list(options) if OPTIONS[o].sets == "code"}
    if (code := changes.pop("code", code)) is None:
        raise ValueError(f"{name} needs a code: a name such as bch-63-51, or a matrix file")
    chosen, code = Options(**options), get_code(code, **changes)
    if not issubclass(type(code), family.codes):
        raise ValueError(f"{name} cannot decode {code.name}, a {type(code).__name__}")
    name = name if family.recipe else f"{name}-{code.name}"
    return resolve("runtime", family.model)(name, spec, code, chosen)
