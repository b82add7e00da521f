"""NeuralBCJR and DeepTurbo: turbo decoders whose stages are networks."""

from typing import Any

from neuraldec.codes import TurboCode
from neuraldec.common.kinds import Choice, ListOf, Whole
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import CRC, INTERLEAVER, ITERATIONS, MOST_ITERATIONS, PUNCTURE, K
from neuraldec.families.shapes import (
    HAS_KNOTS,
    LAYERS,
    MIXING,
    TAPS,
    UNITS,
    cnn_stage,
    equaliser,
    gru_stage,
)

FIELDS = {
    "stage": Choice("gru", "cnn"),
    "hidden": ListOf(UNITS, 2, 2),
    "layers": LAYERS,
    "mixing": MIXING,
    "kernel": Whole(1, 255),
    "iterations": ITERATIONS.kind,
    "features": UNITS,
    "stages": Whole(1, 2 * MOST_ITERATIONS),
    "taps": TAPS,
    "knots": HAS_KNOTS,
}


def decoder_shapes(config: Config, code: Any) -> Shapes:
    shapes, features = equaliser(config), config["features"]
    for half in range(config["stages"]):
        sizes = features + 5, config["hidden"][half % 2], config["layers"], features + 1
        if config["stage"] == "gru":
            shapes |= gru_stage(f"stages.{half}", *sizes, config.get("mixing"))
        else:
            shapes |= cnn_stage(f"stages.{half}", *sizes, config["kernel"])
    return shapes


def _check_code(config: Config, code: Any, tensors: Any) -> None:
    if not code.is_plain:
        raise ValueError("its stages are for a plain turbo code of rate 1/3")


def _family(summary: str) -> Family:
    return Family(
        summary,
        "deepturbo_decoder",
        "decoders.deepturbo:IterativeModel",
        "deepturbo:IterativeDecoder",
        "deepturbo:NeuralTurboRecipe",
        codes=(TurboCode,),
        own_options=(ITERATIONS, K, INTERLEAVER, PUNCTURE, CRC),
        schema=Schema(FIELDS, decoder_shapes, _check_code),
        fixed=("polys", "termination"),
    )


FAMILIES = {"neuralbcjr": _family("NeuralBCJR"), "deepturbo": _family("DeepTurbo")}
