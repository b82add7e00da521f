"""What an option of `load` is, and those that several families list."""

from typing import Any, NamedTuple

from neuraldec.codes.block import MESSAGE_LAYOUTS
from neuraldec.codes.convolutional import MOST_BITS, TERMINATIONS
from neuraldec.codes.polynomials import CONVENTIONS
from neuraldec.common.kinds import Choice, Kind, NumbersOrName, Switch, Text, Whole

MOST_ITERATIONS = 1000


class Option(NamedTuple):
    """A default of None leaves the choice to the model."""

    name: str
    label: str
    help: str
    kind: Kind
    default: Any = None
    sets: str = "decoder"  # or the "code", which checks it, or the "frame" that is sent of that
    needs: str | None = None  # the option without which it has no effect
    flag: str | None = None  # where --NAME would mislead


BACKEND = Option(
    "backend", "Back end", "torch is the slow reference", Choice("native", "torch"), "native"
)
DEVICE = Option("device", "Device", "of the torch back end, such as cuda", Kind(), "cpu")
THREADS = Option("threads", "Threads", "cores to decode on", Whole(1, 256), 1)
PRECISION = Option(
    "precision",
    "Precision",
    "float turns off 8- and 16-bit integers and bfloat16",
    Choice("reduced", "float"),
    "reduced",
)
PUNCTURE = Option(
    "puncture", "Puncturing", "a pattern as in gr-fec, such as 110", Text(), sets="frame"
)
EARLY_STOP = Option(
    "early_stop", "Early stop", "stop iterating on a frame once it is decoded", Switch(), True
)
OF_EVERY_FAMILY = BACKEND, DEVICE, THREADS, PRECISION, EARLY_STOP

ITERATIONS = Option(
    "iterations",
    "Iterations",
    "the most iterations, in the place of the model's own",
    Whole(1, MOST_ITERATIONS),
)

CODE = Option(
    "code", "Code", "a name such as bch-63-51 or turbo-757, or a matrix file", Kind(), sets="code"
)
LIFT = Option(
    "lift",
    "Lift",
    "the block size of a quasi-cyclic shift table, or NR's lifting size",
    Whole(1, MOST_BITS),
    sets="code",
    needs="code",
)
MESSAGE = Option(
    "message", "Message bits", "where they sit in a codeword", Choice(*MESSAGE_LAYOUTS), sets="code"
)
K = Option("k", "Bits a frame", "message bits in a frame", Whole(1, MOST_BITS), sets="code")
POLYS = Option(
    "polys",
    "Polynomials",
    f"{', '.join(CONVENTIONS)}, '171,-133 octal' as standards print them, or 79,-109 as in gr-fec",
    NumbersOrName(*CONVENTIONS, "171,-133 octal"),
    sets="code",
)
FEEDBACK = Option(
    "feedback",
    "Feedback polynomial",
    "makes a convolutional code recursive",
    Whole(3, 511),
    sets="code",
    flag="feedback-poly",
)
TERMINATION = Option(
    "termination",
    "Termination",
    "how a frame ends, as in gr-fec",
    Choice(*TERMINATIONS),
    sets="code",
)
INTERLEAVER = Option(
    "interleaver",
    "Interleaver",
    "random, qpp, or a permutation",
    NumbersOrName("random", "qpp"),
    sets="code",
)
