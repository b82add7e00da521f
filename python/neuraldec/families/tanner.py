"""The options that the decoders of block codes share."""

from neuraldec.families.options import ITERATIONS, MESSAGE, PUNCTURE, Option
from neuraldec.kinds import Switch, Whole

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
OF_BLOCK_CODES = ITERATIONS, FINISH, ORDER, MESSAGE, PUNCTURE
