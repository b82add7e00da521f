"""Min-sum: plain, tuned, learned and generated. Plain BP shares its loop."""

from neuraldec.codes import BlockCode
from neuraldec.common.kinds import Choice, Exactly, Kind, Real, Switch
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import CODE, SCALE, Option
from neuraldec.families.shapes import HYPERNETWORK, hypernetwork
from neuraldec.families.tanner import GENERATOR, OF_BLOCK_CODES, OF_ITERATIONS, OF_STANDARD_CODES

SCHEDULE = Option(
    "schedule",
    "Schedule",
    "The order in which a classical decoder updates its checks.",
    Choice("flooding", "layered"),
)
OFFSET = Option(
    "offset",
    "Offset",
    "What offset min-sum subtracts from the magnitude of each check's messages.",
    Real(0, 30),
)


def _shapes(config: Config, code: BlockCode) -> Shapes:
    rows, edges, hyper = config["iterations"], code.graph.edges, config.get("hyper")
    shapes: Shapes = {"weights": (rows, 1 if config["shared"] else edges), "ranking": (rows + 1,)}
    if hyper:
        shapes |= hypernetwork(config, code.columns, edges * (rows if hyper == "static" else 1))
    return shapes


def _family(summary: str, *options: Option) -> Family:
    classes = "decoders.minsum:MinSumModel", "minsum:MinSum"
    return Family(
        summary, "nnms_decoder", *classes, None, (BlockCode,), (*OF_BLOCK_CODES, *options)
    )


def _plain(summary: str, *options: Option) -> Family:
    return _family(summary, CODE, GENERATOR, *OF_STANDARD_CODES, SCHEDULE, *options)


def _learned(summary: str, rule: str, hyper: str | None = None) -> Family:
    fields: dict[str, Kind] = {**OF_ITERATIONS, "schedule": SCHEDULE.kind}
    fields |= {"rule": Exactly(rule), "hyper": Exactly(hyper), "shared": Switch()}
    if hyper:
        fields |= HYPERNETWORK | {"shared": Exactly(False)}
    return _family(summary)._replace(
        recipe="minsum:MinSumRecipe", schema=Schema(fields, _shapes), fixed=("schedule",)
    )


FAMILIES = {
    "minsum": _plain("plain min-sum", SCALE, OFFSET),
    "tuned-minsum": _plain("min-sum with the best single scale or offset"),
    "bp": _plain("plain belief propagation")._replace(other_blocks=("hyper_bp_decoder",)),
    "nnms": _learned("neural normalised min-sum", "scale"),
    "noms": _learned("neural offset min-sum", "offset"),
    "shypernnms": _learned("NNMS with a static hypernetwork", "scale", "static"),
    "dhypernnms": _learned("NNMS with a dynamic hypernetwork", "scale", "dynamic"),
    "shypernoms": _learned("NOMS with a static hypernetwork", "offset", "static"),
    "dhypernoms": _learned("NOMS with a dynamic hypernetwork", "offset", "dynamic"),
}
