"""Neural min-sum whose weights belong to a quasi-cyclic code's base graph, and not to its size."""

import re
from typing import Any

import numpy as np

from neuraldec.codes import BlockCode
from neuraldec.common.kinds import Exactly, Kind, ListOf, Whole
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import ITERATIONS
from neuraldec.families.tanner import OF_BLOCK_CODES, OF_STANDARD_CODES

KNOTS = 6  # weights are stored for iterations 1, 2, 4 ... 32
ROW_WEIGHTS = 4
KNEE = 2.0  # the LLR up to which a message's size is scaled
LIMITS = {"scales": (0.0, 2.0), "offsets": (0.0, 2.0), "rows": (0.0, 2.0)}


def between_knots(iterations: int) -> np.ndarray:
    """(rows, KNOTS): the share of each knot in each iteration that differs from the one before."""
    octaves = np.log2(np.arange(1, min(iterations, 1 << KNOTS - 1) + 1))
    return np.maximum(1 - abs(octaves[:, None] - np.arange(KNOTS)), 0).astype(np.float32)


class _Graphs(Kind):
    """For each base graph, its classes of edges and of rows."""

    def check(self, name: str, value: Any) -> Any:
        if not isinstance(value, dict) or not all(re.fullmatch(r"[\w-]+", key) for key in value):
            raise ValueError(f"{name} must be a table of named graphs")
        return {key: ListOf(Whole(1, 1 << 20), 2, 2).check(name, value[key]) for key in value}


def _shapes(config: Config, code: BlockCode) -> Shapes:
    return {
        f"graphs.{graph}.{part}": (KNOTS, ROW_WEIGHTS * rows if part == "rows" else edges)
        for graph, (edges, rows) in config["graphs"].items()
        for part in LIMITS
    }


FAMILIES = {
    "qcnnms": Family(
        "neural min-sum with weights on the base graph",
        "nnms_decoder",
        "decoders.qcnnms:BaseGraphModel",
        "qcnnms:BaseGraphMinSum",
        "qcnnms:BaseGraphRecipe",
        (BlockCode,),
        (*OF_BLOCK_CODES, *OF_STANDARD_CODES),
        Schema(
            dict(iterations=ITERATIONS.kind, schedule=Exactly("layered"), graphs=_Graphs()), _shapes
        ),
        fixed=("schedule",),
    )
}
