"""The pieces that GRC entries are made of."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from gnuradio.neuraldec.support.coding import families_of

from neuraldec import load, shipped_models
from neuraldec.runtime.core.loading import BASELINES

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


class ModelChoice:
    """The parameters that pick a model, and expressions for its sizes.

    A shipped model's sizes are written into the drop-down, so they are known even where GRC's own
    Python cannot import the module.
    """

    def __init__(self, block: str, default: str, tuning: Sequence[Parameter] = ()) -> None:
        self.block, families = block, families_of(block)
        models = {
            name: model for name in shipped_models() if (model := load(name)).family in families
        }
        baselines = [name for name in BASELINES if name in families]
        others = [*baselines, "file"]
        sizes = {
            size: [*(getattr(m, size) for m in models.values()), *[0] * len(others)]
            for size in "kn"
        }
        labels = {name: name for name in models} | {
            name: f"{name} (classical)" for name in baselines
        }
        picked = choice(
            "model",
            "Model",
            labels | {"file": "From a file"},
            "A shipped model, a classical decoder, or a file from `neuraldec train`.",
            argument=None,
            option_attributes=sizes,
            hide="none",
        )
        picked.yaml["default"] = default
        self.parameters = [
            picked,
            parameter(
                "model_file",
                "Model file",
                "file_open",
                "",
                "A .safetensors model.",
                argument=None,
                hide="${ 'none' if model == 'file' else 'all' }",
            ),
            parameter(
                "code",
                "Code",
                "file_open",
                "",
                "For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.",
                argument=None,
                hide=f"${{ 'none' if model in {baselines} else 'all' }}",
            ),
            parameter(
                "options",
                "Model options",
                "raw",
                "{}",
                "Further options of neuraldec.load, such as {'k': 1000} or {'puncture': '110'}. "
                "Give the encoder and the decoder the same ones.",
                argument=None,
            ),
            *tuning,
        ]
        self.source = "${ model_file if str(model) == 'file' else repr(str(model)) }"
        self.arguments = (
            f"${{ 'code=%s or None, ' % code if str(model) in {baselines} else '' }}**${{options}}"
        )
        tuned = {
            p.yaml["id"]: "iterations or None" if p.yaml["id"] == "iterations" else p.yaml["id"]
            for p in tuning
        }
        given = "".join(f"{name}={value}, " for name, value in tuned.items())
        self._sizes = (
            f"neuraldec.grc.sizes('{block}', model_file if model == 'file' else str(model), "
            f"{given}**dict(dict(code=code or None) if model in {baselines} else {{}}, **options))"
        )

    def size(self, which: str) -> str:
        listed = f"int(model.{'n' if which == 'codeword' else which})"
        known = f"{listed} and not options and 'neuraldec' not in globals()"
        return f"({listed} if {known} else {self._sizes}.{which})"

    def one(self) -> str:
        """1, for a scalar port, once the model has been checked."""
        return f"min(1, {self.size('k')})"


def entry(
    name: str,
    label: str,
    category: str,
    summary: str,
    parameters: Sequence[Parameter],
    inputs: Sequence[Yaml],
    outputs: Sequence[Yaml],
    model: ModelChoice | None = None,
    callbacks: Sequence[str] = (),
    asserts: Sequence[str] = (),
) -> Yaml:
    parameters = [*(model.parameters if model else []), *parameters]
    arguments = [p.argument for p in parameters if p.argument]
    if model:
        arguments = [model.source, *arguments, model.arguments]
        asserts = [f"{model.size('k')} > 0", *asserts]
    paragraphs = [*summary.split("\n\n"), *(f"{p.yaml['label']}: {p.help}" for p in parameters)]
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
