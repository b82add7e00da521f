"""Weighted BP, and the hyper-graph-network decoder built on it."""

from neuraldec.codes import BlockCode
from neuraldec.codes.tanner import TannerGraph
from neuraldec.common.kinds import Exactly
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.shapes import HYPERNETWORK, hypernetwork
from neuraldec.families.tanner import OF_BLOCK_CODES, OF_ITERATIONS

G_UNITS = 16


def generated_weights(graph: TannerGraph) -> int:
    """g's first layer has a row for the channel, one for each slot, and two for the edge's own
    last messages, in and out. Then comes its second layer.
    """
    return (int(graph.variable_degrees.max()) + 4) * G_UNITS


def _shapes(config: Config, code: BlockCode) -> Shapes:
    rows, graph = config["iterations"], code.graph
    shapes: Shapes = {"weights": (3, rows, graph.edges), "ranking": (rows + 1,)}
    if config["hyper"]:
        shapes |= hypernetwork(config, graph.edges, generated_weights(graph))
    return shapes


def _family(summary: str, hyper: bool) -> Family:
    fields = {**OF_ITERATIONS, "hyper": Exactly(hyper), "schedule": Exactly(None)}
    return Family(
        summary,
        "hyper_bp_decoder",
        "decoders.hyperbp:BeliefModel",
        "hyperbp:HyperBP",
        "hyperbp:HyperBPRecipe",
        codes=(BlockCode,),
        own_options=OF_BLOCK_CODES,
        schema=Schema(fields | (HYPERNETWORK if hyper else {}), _shapes),
        other_blocks=() if hyper else ("nnms_decoder",),
    )


FAMILIES = {
    "nbp": _family("weighted belief propagation", False),
    "hyperbp": _family("hyper-graph-network belief propagation", True),
}
