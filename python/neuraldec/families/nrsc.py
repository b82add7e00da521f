"""N-RSC: a bidirectional GRU that decodes a convolutional code."""

from neuraldec.codes import ConvolutionalCode
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import CRC, PUNCTURE, K
from neuraldec.families.shapes import HAS_KNOTS, LAYERS, MIXING, TAPS, UNITS, equaliser, gru_stage


def _shapes(config: Config, code: ConvolutionalCode) -> Shapes:
    if code.padded:
        raise ValueError("N-RSC takes no padding")
    sizes = 2 * code.trellis.streams, config["hidden"], config["layers"], 1
    return gru_stage("stage", *sizes, config.get("mixing")) | equaliser(config)


FAMILIES = {
    "nrsc": Family(
        "N-RSC",
        "nrsc_decoder",
        "decoders.nrsc:NrscModel",
        "nrsc:Nrsc",
        "nrsc:NrscRecipe",
        codes=(ConvolutionalCode,),
        own_options=(K, PUNCTURE, CRC),
        schema=Schema(
            {"hidden": UNITS, "layers": LAYERS, "mixing": MIXING, "taps": TAPS, "knots": HAS_KNOTS},
            _shapes,
        ),
        fixed=("polys", "feedback", "termination"),
    )
}
