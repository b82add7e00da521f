"""The registry of model families. Classes are named, not imported, so torch loads only if used."""

import importlib
from typing import Any, NamedTuple


class Family(NamedTuple):
    summary: str
    block: str  # the GNU Radio decoder that runs it
    model: str  # in neuraldec.runtime
    network: str | None = None  # in neuraldec.models
    recipe: str | None = None  # in neuraldec.training.recipes; None for a classical baseline


def _minsum(summary: str, recipe: str | None = "minsum:MinSumRecipe") -> Family:
    return Family(summary, "nnms_decoder", "block:MinSumModel", "minsum:MinSum", recipe)


def _belief(summary: str) -> Family:
    classes = "block:BeliefModel", "hyperbp:HyperBP", "hyperbp:HyperBPRecipe"
    return Family(summary, "hyper_bp_decoder", *classes)


def _neural_turbo(summary: str) -> Family:
    classes = "iterative:IterativeModel", "iterative:IterativeDecoder", "turbo:NeuralTurboRecipe"
    return Family(summary, "deepturbo_decoder", *classes)


def _trellis(summary: str, model: str, recipe: str | None = None) -> Family:
    network = "trellis:LearnedTrellis" if recipe else None
    return Family(summary, "trellis_decoder", model, network, recipe)


FAMILIES = {
    "minsum": _minsum("plain min-sum", None),
    "bp": _minsum("plain belief propagation", None),
    "nnms": _minsum("neural normalised min-sum"),
    "noms": _minsum("neural offset min-sum"),
    "shypernnms": _minsum("NNMS with a static hypernetwork"),
    "dhypernnms": _minsum("NNMS with a dynamic hypernetwork"),
    "shypernoms": _minsum("NOMS with a static hypernetwork"),
    "dhypernoms": _minsum("NOMS with a dynamic hypernetwork"),
    "nbp": _belief("weighted belief propagation"),
    "hyperbp": _belief("hyper-graph-network belief propagation"),
    "viterbi": _trellis("plain Viterbi", "convolutional:ConvolutionalModel"),
    "bcjr": _trellis("exact BCJR", "convolutional:ConvolutionalModel"),
    "turbo": _trellis("exact (log-MAP) turbo decoding", "turbo:TurboModel"),
    "maxlog": _trellis("max-log turbo decoding", "turbo:TurboModel"),
    "trellis": _trellis(
        "Viterbi with a learned symbol metric",
        "convolutional:LearnedViterbiModel",
        "trellis:TrellisRecipe",
    ),
    "tinyturbo": _trellis(
        "max-log turbo with learned weights and symbol metric",
        "turbo:TinyTurboModel",
        "trellis:TrellisRecipe",
    ),
    "nrsc": Family("N-RSC", "nrsc_decoder", "nrsc:NrscModel", "nrsc:Nrsc", "nrsc:NrscRecipe"),
    "neuralbcjr": _neural_turbo("NeuralBCJR"),
    "deepturbo": _neural_turbo("DeepTurbo"),
    "turboae": Family(
        "TurboAE",
        "turboae_decoder",
        "iterative:TurboAEModel",
        "turboae:TurboAE",
        "turboae:TurboAERecipe",
    ),
    "deepcode": Family(
        "Deepcode",
        "deepcode_decoder",
        "deepcode:DeepcodeModel",
        "deepcode:Deepcode",
        "deepcode:DeepcodeRecipe",
    ),
    "mind": Family(
        "MIND on N-RSC", "mind_decoder", "nrsc:MindModel", "nrsc:Nrsc", "mind:MindRecipe"
    ),
    "mind-turbo": Family(
        "MIND on NeuralBCJR",
        "mind_decoder",
        "iterative:MindTurboModel",
        "iterative:IterativeDecoder",
        "mind:MindTurboRecipe",
    ),
}


def resolve(package: str, path: str | None) -> Any:
    module, _, name = str(path).partition(":")
    try:
        return getattr(importlib.import_module(f"neuraldec.{package}.{module}"), name)
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        cause = "training, adapting and the torch back end need torch: pip install torch"
        raise ModuleNotFoundError(cause, name="torch") from None
