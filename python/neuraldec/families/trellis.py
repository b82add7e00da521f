"""Viterbi, BCJR and turbo decoding: classical, or with a learned symbol metric."""

from typing import Any

from neuraldec.codes import ConvolutionalCode, TurboCode
from neuraldec.common.kinds import Kind, Switch
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import (
    CODE,
    FEEDBACK,
    INTERLEAVER,
    ITERATIONS,
    POLYS,
    PUNCTURE,
    TERMINATION,
    K,
    Option,
)
from neuraldec.families.shapes import UNITS, linear

PADDED = Option(
    "padded",
    "Byte padding",
    "Zeros fill the tail up to whole bytes, as with gr-fec's Byte Padding.",
    Switch(),
    False,
    sets="code",
)

_CONVOLUTIONAL = Family(
    "",
    "trellis_decoder",
    "decoders.trellis:ConvolutionalModel",
    codes=(ConvolutionalCode,),
    own_options=(K, POLYS, FEEDBACK, TERMINATION, PADDED, PUNCTURE),
    other_blocks=("nrsc_decoder",),
)
_TURBO = Family(
    "",
    "trellis_decoder",
    "decoders.trellis:TurboModel",
    codes=(TurboCode,),
    own_options=(ITERATIONS, K, POLYS, TERMINATION, INTERLEAVER, PUNCTURE),
    other_blocks=("deepturbo_decoder",),
)


def _shapes(config: Config, code: Any) -> Shapes:
    width = config["width"]
    shapes = linear("metric.first", 3, width) | linear("metric.second", width, width)
    shapes |= linear("metric.last", width, 1) | {"metric.offset": (1,)}
    if isinstance(code, TurboCode):
        shapes["weights"] = 2 * config["iterations"], 3
    return shapes


def _classical(base: Family, summary: str, code: str) -> Family:
    return base._replace(summary=summary, own_options=(CODE, *base.own_options), default_code=code)


def _learned(base: Family, summary: str, model: str, **fields: Kind) -> Family:
    return base._replace(
        summary=summary,
        model=f"decoders.trellis:{model}",
        network="trellis:LearnedTrellis",
        recipe="trellis:TrellisRecipe",
        schema=Schema({"width": UNITS} | fields, _shapes),
        other_blocks=("mind_decoder",),
    )


FAMILIES = {
    "viterbi": _classical(_CONVOLUTIONAL, "plain Viterbi", "ccsds-k7"),
    "bcjr": _classical(_CONVOLUTIONAL, "exact BCJR", "rsc-757"),
    "turbo": _classical(_TURBO, "exact (log-MAP) turbo decoding", "turbo-757"),
    "maxlog": _classical(_TURBO, "max-log turbo decoding", "lte"),
    "trellis": _learned(
        _CONVOLUTIONAL, "Viterbi with a learned symbol metric", "LearnedViterbiModel"
    ),
    "tinyturbo": _learned(
        _TURBO,
        "max-log turbo with learned weights and symbol metric",
        "TinyTurboModel",
        iterations=ITERATIONS.kind,
    ),
}
