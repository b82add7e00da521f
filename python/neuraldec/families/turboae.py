"""TurboAE: a learned code, and a neural turbo decoder."""

import numpy as np

from neuraldec.codes import WindowedCode
from neuraldec.common.kinds import Choice, ListOf, Switch, Whole
from neuraldec.families import deepturbo
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import CRC, INTERLEAVER, ITERATIONS, PUNCTURE, K, Option
from neuraldec.families.shapes import UNITS, linear

DECODER = Option(
    "decoder",
    "TurboAE decoder",
    '"trellis" decodes the learned code with BCJR stages, and no network.',
    Choice("neural", "trellis"),
)
_FIELDS = deepturbo.FIELDS | {
    "branches": Whole(2, 3),
    "filters": UNITS,
    "kernels": ListOf(Whole(1, 9), 1, 64),
    "binary": Switch(),
}


def _shapes(config: Config, code: WindowedCode) -> Shapes:
    shapes = deepturbo.decoder_shapes(config, code)
    filters = config["filters"]
    kernels = config["kernels"]
    for branch in (f"encoder.branches.{i}" for i in range(config["branches"])):
        for layer, kernel in enumerate(kernels):
            shapes |= linear(f"{branch}.{2 * layer}", filters if layer else 1, filters, kernel)
        shapes |= linear(f"{branch}.{2 * len(kernels)}", filters, 1, 1)
    return shapes


def _check_table(config: Config, code: WindowedCode, tensors: dict[str, np.ndarray]) -> None:
    window = sum(config["kernels"]) - len(config["kernels"]) + 1
    if code.table.shape != (wanted := (1 << window, config["branches"])):
        raise ValueError(
            f"the encoder's table is {code.table.shape}, but its network gives {wanted}"
        )
    if not (0.5 < np.mean(code.table**2) < 2 and code.table.std() > 0.1):
        raise ValueError("the encoder's table does not hold symbols of unit power")


FAMILIES = {
    "turboae": Family(
        "TurboAE",
        "turboae_decoder",
        "decoders.turboae:TurboAEModel",
        "turboae:TurboAE",
        "turboae:TurboAERecipe",
        codes=(WindowedCode,),
        own_options=(ITERATIONS, DECODER, K, INTERLEAVER, PUNCTURE, CRC),
        schema=Schema(_FIELDS, _shapes, _check_table),
        other_blocks=("turboae_encoder",),
    )
}
