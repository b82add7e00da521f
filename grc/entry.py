"""Builds a GRC entry. Its types, defaults and documentation come from the block in Python."""

import inspect
import re
from collections.abc import Sequence
from typing import Any

from gnuradio import neuraldec
from model_choice import ModelChoice
from parts import Field, Yaml

from neuraldec.common.signatures import argument_help

START_HERE = "Basics (start here)"  # which sorts first in the block tree
_DTYPES: dict[Any, str] = {
    bool: "bool",
    int: "int",
    float: "real",
    str: "string",
    str | None: "string",
}


def _completed(field: Field, block: Any) -> Field:
    yaml = dict(field.yaml)
    if not {"dtype", "default"} <= yaml.keys():
        argument = inspect.signature(block).parameters[field.keyword]
        dtype = yaml.setdefault("dtype", _DTYPES.get(argument.annotation, "raw"))
        yaml.setdefault(
            "default", argument.default or "" if dtype == "string" else argument.default
        )
    if yaml["dtype"] == "bool":
        yaml |= dict(options=["False", "True"], option_labels=["No", "Yes"])
    help = argument_help(block)[field.keyword] if field.help is None else field.help
    return field._replace(yaml=yaml | {"default": str(yaml["default"])}, help=help)


def _documentation(summary: str, fields: list[Field]) -> str:
    """GRC sets a line in bold if it ends with a colon, and wraps the others itself."""
    labels = {name: name.replace("_", " ").title() for name in neuraldec.__all__}
    labels = {n: t.replace("Mind", "MIND").replace("Turboae", "TurboAE") for n, t in labels.items()}
    labels |= {"ccsds_decoder": "CCSDS Frame Decoder", "frame_plot": "QT GUI Frame Counts"}

    def plain(text: str) -> str:
        return re.sub(
            r"`([^`]+)`", lambda name: labels.get(name[1]) or name[1], " ".join(text.split())
        )

    paragraphs = [plain(text) for text in summary.split("\n\n") if not re.match(r"\w+:\n", text)]
    for tab in dict.fromkeys(["General", *(field.yaml["category"] for field in fields)]):
        own = [f for f in fields if f.help and f.yaml["category"] == tab]
        lines = [f"{field.yaml['label']}: {plain(str(field.help))}" for field in own]
        paragraphs += ["\n".join([f"{tab} tab:", *lines])] * bool(lines)
    return "\n\n".join(paragraphs) + "\n"


def entry(
    name: str,
    label: str,
    category: str,
    fields: Sequence[Field],
    inputs: Sequence[Yaml],
    outputs: Sequence[Yaml],
    model: ModelChoice | None = None,
    callbacks: Sequence[str] = (),
    asserts: Sequence[str] = (),
    summary: str = "",
) -> Yaml:
    """Only an entry that has no block of ours needs a `summary`."""
    block = getattr(neuraldec, name, None)
    fields = [_completed(field, block) for field in (*(model.fields if model else []), *fields)]
    arguments = [field.argument for field in fields if field.argument]
    if model:
        arguments = [model.source, *arguments, model.arguments]
        asserts = [model.can_be_sized, *asserts]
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
        "parameters": [field.yaml for field in fields],
        "inputs": list(inputs),
        "outputs": list(outputs),
        "asserts": [f"${{ {condition} }}" for condition in asserts],
        "documentation": _documentation(summary or inspect.cleandoc(str(block.__doc__)), fields),
        "file_format": 1,
    }
