import argparse
from pathlib import Path
from typing import Any

from neuraldec.cli.arguments import add_load_options, load_options
from neuraldec.codes import BlockCode, StandardCode, get_code
from neuraldec.families import FAMILIES, FRONT_END, OPTIONS
from neuraldec.runtime import load, shipped_models
from neuraldec.runtime.core.loading import BASELINES
from neuraldec.runtime.core.model_file import read_spec
from neuraldec.runtime.front_end import FrontEnd
from neuraldec.runtime.front_end.stored import SHIPPED, read_stored


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="MODEL|MATRIX", help="a model, a code or a matrix file")
    add_load_options(parser)


def _is_model(source: str) -> bool:
    if Path(source).is_file():
        with open(source, "rb") as stream:
            return stream.read(9)[8:] == b"{" or source.endswith((".safetensors", ".pt", ".pth"))
    return source in (*shipped_models(), *BASELINES) or source.partition("-")[
        0
    ] in FAMILIES.keys() - {"turbo"}


def _front_end_file(source: str) -> Path | None:
    if source == FRONT_END:
        return SHIPPED
    is_file = Path(source).is_file() and _is_model(source)
    return Path(source) if is_file and read_spec(source).family == FRONT_END else None


def _describe_code(code: Any) -> dict[str, Any]:
    facts = {"code": code.name, "k": code.k, "n": code.n, "rate": round(code.k / code.n, 4)}
    if not isinstance(code, BlockCode):
        return facts | {
            k: v for k, v in code.config().items() if k not in ("permutation", "table", "name")
        }
    graph, first = code.graph, code.message_positions
    in_a_row = (first[1:] == first[:-1] + 1).all()
    if not code.sends_all and len(code.punctured) + len(code.shortened):
        unsent = f"{len(code.punctured)} punctured and {len(code.shortened)} shortened"
        facts["columns"] = f"{code.columns}, with {unsent}"
    if blocks := code.circulants:
        facts["base graph"] = f"{blocks.rows} by {blocks.columns}, lifted by {blocks.lift}"
    if isinstance(code, StandardCode):
        facts["its weights"] = code.tying.graph
    return facts | {
        "checks": f"{code.matrix.m}, of rank {code.columns - code.k - len(code.shortened)}, in "
        f"{len(graph.layer_starts) - 1} layers",
        "edges": graph.edges,
        "check degrees": f"{graph.check_degrees.min()} to {graph.check_degrees.max()}",
        "bit degrees": f"{graph.variable_degrees.min()} to {graph.variable_degrees.max()}",
        "message bits": f"{first[0]} to {first[-1]}"
        if in_a_row
        else "scattered: see code.message_positions",
    }


def run(arguments: argparse.Namespace) -> None:
    options = load_options(arguments)
    if path := _front_end_file(arguments.source):
        stored, runs = read_stored(path), read_spec(path).training
        facts: dict[str, Any] = {
            "front end": FrontEnd(stored).summary()
            if stored.estimate
            else "has learned no channel",
            "weights": sum(tensor.size for tensor in stored.network.values()),
        }
    elif not _is_model(arguments.source):
        for name in (name for name in options if OPTIONS[name].sets != "code" or name == "code"):
            raise ValueError(f"the option {name} is for a model, and {arguments.source} is a code")
        facts, runs = _describe_code(get_code(arguments.source, **options)), []
    else:
        model = load(arguments.source, **options)
        family, runs = FAMILIES[model.family], model.spec.training
        facts = {"model": model.name, "family": family.summary, "block": family.block}
        facts |= _describe_code(model.code) | {
            k: v for k, v in model.config.items() if v is not None and k != "graphs"
        }
        facts["weights"] = sum(tensor.size for tensor in model.tensors.values())
        facts["options"] = ", ".join(family.options)
    for name, value in facts.items():
        print(f"{name:16} {value}")
    for trained in runs:
        print(
            f"{'trained by':16} {trained['command']} (seed {trained['seed']}, "
            f"{trained['cpu_seconds']:.0f} CPU s)"
        )
