"""The options that the decoders of block codes share."""

from neuraldec.common.kinds import NumbersOrName, Switch, Whole
from neuraldec.families.options import ITERATIONS, LIFT, MESSAGE, PUNCTURE, K, Option

FINISH = Option(
    "finish",
    "Finish",
    "ordered-statistics decoding of unresolved frames, for short codes",
    Switch(),
    False,
)
ORDER = Option(
    "order",
    "Finish order",
    "bits that the finish may flip: 3, or 2 above k=128, unless given",
    Whole(0, 4),
    needs="finish",
)
PUNCTURED = Option(
    "punctured",
    "Punctured columns",
    "columns of H that are never sent, counted from 0, such as 0-95,200",
    NumbersOrName(),
    sets="code",
)
SHORTENED = Option(
    "shortened",
    "Shortened columns",
    "columns of H that are always zero and never sent",
    NumbersOrName(),
    sets="code",
)
GENERATOR = Option(
    "generator",
    "Generator matrix",
    "the code's file holds G, not H",
    Switch(),
    sets="code",
    needs="code",
)
N = Option(
    "n",
    "Bits sent, n",
    "bits sent of an NR block, in each transmission",
    NumbersOrName(),
    sets="code",
)
BASE_GRAPH = Option(
    "base_graph",
    "Base graph",
    "NR's 1 or 2; by default, the standard's rule",
    Whole(1, 2),
    sets="code",
)
RV = Option(
    "rv",
    "Redundancy version",
    "NR's 0 to 3, or a list of transmissions that come end to end and are combined",
    NumbersOrName(),
    sets="code",
)
QM = Option(
    "qm",
    "Interleaver Qm",
    "turns on NR's or DVB-S2's bit interleaver, for this many bits a symbol",
    Whole(1, 10),
    sets="code",
)
OF_BLOCK_CODES = ITERATIONS, FINISH, ORDER, MESSAGE, PUNCTURE, PUNCTURED, SHORTENED
OF_STANDARD_CODES = K, N, BASE_GRAPH, RV, QM, LIFT
