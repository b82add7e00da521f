"""Viterbi, BCJR and turbo decoding: classical, or with a learned symbol metric."""

from typing import Any

from neuraldec.codes import ConvolutionalCode, TurboCode
from neuraldec.codes.turbo import CCSDS_PARITIES
from neuraldec.common.kinds import Choice, Kind, OrNone, Real, Switch
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import (
    CODE,
    CRC,
    FEEDBACK,
    INTERLEAVER,
    ITERATIONS,
    POLYS,
    PUNCTURE,
    RV,
    SCALE,
    TERMINATION,
    K,
    N,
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
RATE = Option(
    "rate",
    "Code rate",
    "The rate of a CCSDS turbo code.",
    Choice(*CCSDS_PARITIES),
    sets="code",
)
CORRECTION = Option(
    "correction",
    "Max* correction",
    "Adds relu(correction - abs(a - b) / 2) to max(a, b). A value of 0.69 is exact where a = b.",
    Real(0, 4),
)

_CONVOLUTIONAL = Family(
    "",
    "trellis_decoder",
    "decoders.trellis:ConvolutionalModel",
    codes=(ConvolutionalCode,),
    own_options=(K, POLYS, FEEDBACK, TERMINATION, PADDED, PUNCTURE, CRC),
    other_blocks=("nrsc_decoder",),
)
_TURBO = Family(
    "",
    "trellis_decoder",
    "decoders.turbo:TurboModel",
    codes=(TurboCode,),
    own_options=(ITERATIONS, K, RATE, N, RV, POLYS, TERMINATION, INTERLEAVER, PUNCTURE, CRC),
    other_blocks=("deepturbo_decoder",),
)


def _shapes(config: Config, code: Any) -> Shapes:
    width = config["width"]
    shapes = linear("metric.first", 3, width) | linear("metric.second", width, width)
    shapes |= linear("metric.last", width, 1) | {"metric.offset": (1,)}
    if isinstance(code, TurboCode):
        shapes["weights"] = 2 * config["iterations"], 3
        if config.get("corrected"):
            shapes["corrections"] = 2 * config["iterations"], 2
    return shapes


def _classical(base: Family, summary: str, code: str, *more: Option) -> Family:
    options = CODE, *base.own_options, *more
    return base._replace(summary=summary, own_options=options, default_code=code)


def _learned(base: Family, summary: str, model: str, **fields: Kind) -> Family:
    return base._replace(
        summary=summary,
        model=f"decoders.{model}",
        network="trellis:LearnedTrellis",
        recipe="trellis:TrellisRecipe",
        schema=Schema({"width": UNITS} | fields, _shapes),
        other_blocks=("mind_decoder",),
    )


FAMILIES = {
    "viterbi": _classical(_CONVOLUTIONAL, "plain Viterbi", "ccsds-k7"),
    "bcjr": _classical(_CONVOLUTIONAL, "exact BCJR", "rsc-757"),
    "turbo": _classical(_TURBO, "exact (log-MAP) turbo decoding", "turbo-757"),
    "maxlog": _classical(_TURBO, "max-log turbo decoding", "lte", SCALE, CORRECTION),
    "trellis": _learned(
        _CONVOLUTIONAL,
        "Viterbi with a learned symbol metric",
        "trellis:LearnedViterbiModel",
    ),
    "tinyturbo": _learned(
        _TURBO,
        "turbo decoding with learned weights, max* and symbol metric",
        "turbo:TinyTurboModel",
        iterations=ITERATIONS.kind,
        corrected=OrNone(Switch()),
    ),
}
