"""N-RSC: a bidirectional GRU that decodes a convolutional code."""

from neuraldec.codes import ConvolutionalCode
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import PUNCTURE, K
from neuraldec.families.shapes import LAYERS, TAPS, UNITS, equaliser, gru_stage


def _shapes(config: Config, code: ConvolutionalCode) -> Shapes:
    if code.padded:
        raise ValueError("N-RSC takes no padding")
    inputs = 2 * code.trellis.streams
    return gru_stage("stage", inputs, config["hidden"], config["layers"], 1) | equaliser(config)


FAMILIES = {
    "nrsc": Family(
        "N-RSC",
        "nrsc_decoder",
        "decoders.nrsc:NrscModel",
        "nrsc:Nrsc",
        "nrsc:NrscRecipe",
        codes=(ConvolutionalCode,),
        own_options=(K, PUNCTURE),
        schema=Schema({"hidden": UNITS, "layers": LAYERS, "taps": TAPS}, _shapes),
        fixed=("polys", "feedback", "termination"),
    )
}
