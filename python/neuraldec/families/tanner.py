"""The options that the decoders of block codes share."""

from neuraldec.common.kinds import NumbersOrName, OrNone, Switch, Text, Whole
from neuraldec.families.options import CRC, ITERATIONS, LIFT, MESSAGE, PUNCTURE, RV, K, N, Option

FINISH = Option(
    "finish",
    "OSD",
    "Use ordered-statistics decoding (OSD) on the frames of a short code that fail.",
    Switch(),
    False,
)
ORDER = Option(
    "order",
    "OSD order",
    "How many bits OSD may flip. The default is 3, or 2 if k is above 128.",
    Whole(0, 4),
    needs="finish",
)
PUNCTURED = Option(
    "punctured",
    "Punctured columns",
    "The columns of H that are never sent, counted from 0, such as 0-95,200.",
    NumbersOrName(),
    sets="code",
)
SHORTENED = Option(
    "shortened",
    "Shortened columns",
    "The columns of H that are known, and are never sent.",
    NumbersOrName(),
    sets="code",
)
SHORTENED_BITS = Option(
    "shortened_bits",
    "Shortened bits",
    "The shortened columns' bits, such as 0110, or one bit for all. The default is zeros.",
    Text(),
    sets="code",
)
# A model may be decoded for longer than it has weights for. The last ones are then used again.
OF_ITERATIONS = {"iterations": ITERATIONS.kind, "decoding_iterations": OrNone(ITERATIONS.kind)}
GENERATOR = Option(
    "generator",
    "Generator matrix",
    "The code's file holds the generator matrix G, and not H.",
    Switch(),
    sets="code",
    needs="code",
)
BASE_GRAPH = Option(
    "base_graph",
    "Base graph",
    "5G NR's base graph, 1 or 2. The default follows the standard's rule.",
    Whole(1, 2),
    sets="code",
)
QM = Option(
    "qm",
    "Bit interleaver Qm",
    "Turns on the bit interleaver of 5G NR or DVB-S2, for this many bits a symbol.",
    Whole(1, 10),
    sets="code",
)
OF_BLOCK_CODES = (
    *(ITERATIONS, FINISH, ORDER, CRC, MESSAGE),
    *(PUNCTURE, PUNCTURED, SHORTENED, SHORTENED_BITS),
)
OF_STANDARD_CODES = K, N, BASE_GRAPH, RV, QM, LIFT
