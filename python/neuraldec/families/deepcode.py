"""Deepcode: an RNN encoder that hears the channel's noise, and a GRU decoder."""

import numpy as np

from neuraldec.codes.feedback import GROUPS, MOST_BITS, FeedbackCode
from neuraldec.common.kinds import OrNone, Real, Whole
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import K
from neuraldec.families.shapes import LAYERS, UNITS, cell, gru_stage, linear

_FIELDS = {
    "encoder_hidden": UNITS,
    "hidden": UNITS,
    "layers": LAYERS,
    "snr_db": Real(-60, 300),
    "feedback_snr_db": OrNone(Real(-60, 300)),
    "delay": Whole(1, MOST_BITS + 1),
    "peak": Real(0, 1e6),
    "active": OrNone(Whole(0, 4096)),
}


def _shapes(config: Config, code: FeedbackCode) -> Shapes:
    hidden = config["encoder_hidden"]
    shapes = cell("rnn", "l0", 4, hidden, 1) | linear("head", hidden, 2)
    shapes |= {name: (GROUPS, 3) for name in ("position_weights", "offset", "amplitude")}
    shapes |= {"stream_weights": (3,), "power": (GROUPS,)}
    if units := config.get("active"):
        shapes |= gru_stage("reporter", 2, units, 1, 2, 2 * units)
        shapes |= gru_stage("reader", 3, units, 1, 1, 2 * units)
        shapes |= {"report_offset": (2,), "report_amplitude": (1,)}
    return shapes | gru_stage("stage", 4, config["hidden"], config["layers"], 1)


def _check_powers(config: Config, code: FeedbackCode, tensors: dict[str, np.ndarray]) -> None:
    if not (tensors["power"].min() >= 0 and 0.01 < tensors["power"][code.groups].mean() < 100):
        raise ValueError("its stored power is not near one")
    if not tensors["amplitude"][:, 0].any():
        raise ValueError("its stored amplitude is zero")
    if config["delay"] != code.delay:
        raise ValueError(f"it was trained for a delay of {config['delay']}, not {code.delay}")


FAMILIES = {
    "deepcode": Family(
        "Deepcode",
        "deepcode_decoder",
        "decoders.deepcode:DeepcodeModel",
        "deepcode:Deepcode",
        "deepcode:DeepcodeRecipe",
        codes=(FeedbackCode,),
        own_options=(K,),
        schema=Schema(_FIELDS, _shapes, _check_powers),
        other_blocks=("deepcode_encoder",),
    )
}
