"""The pieces that GRC entries are made of."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from model_choice import ModelChoice

Yaml = dict[str, Any]


class Parameter(NamedTuple):
    yaml: Yaml
    help: str
    argument: str | None  # in the block's constructor call


def parameter(name: str, label: str, dtype: str, default: Any, help: str, **more: Any) -> Parameter:
    """GRC itself quotes string and file parameters, so no template puts quotes around one."""
    argument = more.pop("argument", f"{name}=${{{name}}}")
    described = {
        "id": name,
        "label": label,
        "dtype": dtype,
        "default": str(default),
        "hide": "part",
    }
    return Parameter(described | more, help, argument)


def choice(name: str, label: str, options: dict[str, str], help: str, **more: Any) -> Parameter:
    more.setdefault("argument", f"{name}=${{repr(str({name}))}}")
    listed = dict(options=list(options), option_labels=list(options.values()))
    return parameter(name, label, "enum", next(iter(options)), help, **listed, **more)


def switch(name: str, label: str, default: bool, help: str, **more: Any) -> Parameter:
    listed = dict(options=["False", "True"], option_labels=["No", "Yes"])
    return parameter(name, label, "bool", default, help, **listed, **more)


def port(dtype: str, vlen: str = "1", **more: Any) -> Yaml:
    return {"domain": "stream", "dtype": dtype, "vlen": f"${{ {vlen} }}", **more}


def message(name: str, optional: bool = True, **more: Any) -> Yaml:
    return {"domain": "message", "id": name, "optional": optional, **more}


def entry(
    name: str,
    label: str,
    category: str,
    summary: str,
    parameters: Sequence[Parameter],
    inputs: Sequence[Yaml],
    outputs: Sequence[Yaml],
    model: "ModelChoice | None" = None,
    callbacks: Sequence[str] = (),
    asserts: Sequence[str] = (),
) -> Yaml:
    parameters = [*(model.parameters if model else []), *parameters]
    arguments = [p.argument for p in parameters if p.argument]
    if model:
        arguments = [model.source, *arguments, model.arguments]
        asserts = [model.can_be_sized, *asserts]
    paragraphs = [
        *summary.split("\n\n"),
        *(f"{p.yaml['label']}: {p.help}" for p in parameters if p.help),
    ]
    return {
        "id": f"neuraldec_{name}",
        "label": label,
        "category": f"[Neural FEC]/{category}",
        "flags": ["python"],
        "templates": {
            "imports": "from gnuradio import neuraldec",
            "make": f"neuraldec.{name}(\n    " + ",\n    ".join(arguments) + ")",
            "callbacks": list(callbacks),
        },
        "parameters": [p.yaml for p in parameters],
        "inputs": list(inputs),
        "outputs": list(outputs),
        "asserts": [f"${{ {condition} }}" for condition in asserts],
        "documentation": "\n\n".join(textwrap.fill(" ".join(p.split()), 88) for p in paragraphs)
        + "\n",
        "file_format": 1,
    }
