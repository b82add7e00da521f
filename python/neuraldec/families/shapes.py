"""The tensors of the layers that networks are made of, under torch's names."""

from neuraldec.common.kinds import OrNone, Switch, Whole
from neuraldec.families.family import Config, Shapes

UNITS, LAYERS = Whole(1, 4096), Whole(1, 64)
TAPS = OrNone(Whole(0, 255))
HAS_KNOTS = OrNone(Switch())
KNOTS = 1.0, 2.0, 3.0, 4.5, 8.0  # sizes of a symbol, for MIND's gain on it
MIXING = OrNone(Whole(0, 4096))
HYPERNETWORK = {"width": UNITS, "depth": Whole(1, 4096)}


def linear(name: str, inputs: int, outputs: int, *kernel: int) -> Shapes:
    return {f"{name}.weight": (outputs, inputs, *kernel), f"{name}.bias": (outputs,)}


def cell(name: str, suffix: str, inputs: int, hidden: int, gates: int) -> Shapes:
    rows = gates * hidden
    sizes = dict(
        weight_ih=(rows, inputs), weight_hh=(rows, hidden), bias_ih=(rows,), bias_hh=(rows,)
    )
    return {f"{name}.{part}_{suffix}": shape for part, shape in sizes.items()}


def gru_stage(
    name: str, inputs: int, hidden: int, layers: int, outputs: int, mixing: int | None = 0
) -> Shapes:
    shapes = linear(f"{name}.head", mixing or 2 * hidden, outputs)
    if mixing:
        shapes |= linear(f"{name}.mix", 2 * hidden, mixing)
    for layer in range(layers):
        for suffix in (f"l{layer}", f"l{layer}_reverse"):
            shapes |= cell(f"{name}.gru", suffix, 2 * hidden if layer else inputs, hidden, 3)
    return shapes


def cnn_stage(
    name: str, inputs: int, filters: int, layers: int, outputs: int, kernel: int
) -> Shapes:
    shapes = linear(f"{name}.head", filters, outputs)
    for layer in range(layers):
        shapes |= linear(
            f"{name}.convolutions.{layer}", filters if layer else inputs, filters, kernel
        )
    return shapes


def hypernetwork(config: Config, inputs: int, outputs: int) -> Shapes:
    width = config["width"]
    shapes = linear("f.projection", width, outputs)
    for layer in range(config["depth"]):
        shapes |= linear(f"f.layers.{layer}", width if layer else inputs, width)
    return shapes


def equaliser(config: Config) -> Shapes:
    taps = config.get("taps")
    if taps and taps % 2 == 0:
        raise ValueError(f"the equaliser needs an odd number of taps, not {taps}")
    shapes: Shapes = {"equaliser.taps": (taps,), "equaliser.offset": (1,)} if taps else {}
    if taps and config.get("knots"):
        shapes["equaliser.knots"] = (len(KNOTS) - 1,)
        shapes["equaliser.log_steps"] = (taps + len(KNOTS) + 1,)
    return shapes
