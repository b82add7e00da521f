"""What an option of `load` is, and those that several families list."""

from inspect import Parameter
from typing import Any, NamedTuple

from neuraldec.codes.block import MESSAGE_LAYOUTS
from neuraldec.codes.convolutional import MOST_BITS, TERMINATIONS
from neuraldec.codes.crc import CRCS
from neuraldec.codes.polynomials import CONVENTIONS
from neuraldec.common.kinds import Choice, Kind, NumbersOrName, Real, Switch, Text, Whole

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

    @property
    def described(self) -> tuple[Parameter, str]:
        """For a signature and its docstring."""
        kind = self.kind.type | None if self.default is None else self.kind.type
        parameter = Parameter(
            self.name, Parameter.KEYWORD_ONLY, default=self.default, annotation=kind
        )
        listed = (
            isinstance(self.kind, Choice)
            and f"\n        It is one of {', '.join(self.kind.choices)}."
        )
        return parameter, self.help + (listed or "")


class _CrcName(Choice):
    """The standards write 24A, and 16 is easily given as a number."""

    def check(self, name: str, value: Any) -> Any:
        return super().check(name, str(value).lower())


BACKEND = Option(
    "backend",
    "Back end",
    '"torch" runs the slow reference decoder, and not the C++ kernels.',
    Choice("native", "torch"),
    "native",
)
DEVICE = Option(
    "device", "Device", "The device of the torch back end, such as cuda.", Kind(), "cpu"
)
THREADS = Option("threads", "Threads", "The number of cores to decode on.", Whole(1, 256), 1)
PRECISION = Option(
    "precision",
    "Precision",
    '"float" turns off the fast 8-bit and 16-bit arithmetic.',
    Choice("reduced", "float"),
    "reduced",
)
PUNCTURE = Option(
    "puncture",
    "Puncturing pattern",
    "A pattern as in gr-fec, such as 110, in which 0 is a symbol that is not sent.",
    Text(),
    sets="frame",
)
EARLY_STOP = Option(
    "early_stop",
    "Early stop",
    "Stop iterating on a frame as soon as it is decoded.",
    Switch(),
    True,
)
OF_EVERY_FAMILY = BACKEND, DEVICE, THREADS, PRECISION, EARLY_STOP

ITERATIONS = Option(
    "iterations",
    "Iterations",
    "The largest number of iterations, if not the model's own.",
    Whole(1, MOST_ITERATIONS),
)

CODE = Option(
    "code",
    "Code",
    "The code of a classical decoder: a name such as bch-63-51, or a matrix file.",
    Kind(),
    sets="code",
)
LIFT = Option(
    "lift",
    "Lifting size",
    "The size of the circulants in a table of shifts, or 5G NR's Z.",
    Whole(1, MOST_BITS),
    sets="code",
    needs="code",
)
MESSAGE = Option(
    "message",
    "Message position",
    "Where the message bits lie in a block code's codeword.",
    Choice(*MESSAGE_LAYOUTS),
    sets="code",
)
K = Option(
    "k",
    "Message bits, k",
    "The number of message bits in a frame, for a code that has many lengths.",
    Whole(1, MOST_BITS),
    sets="code",
)
POLYS = Option(
    "polys",
    "Polynomials",
    "The generators: a name such as ccsds, gr-fec's 79,-109, or '171,-133 octal'.",
    NumbersOrName(*CONVENTIONS, "171,-133 octal"),
    sets="code",
)
FEEDBACK = Option(
    "feedback",
    "Feedback polynomial",
    "The polynomial that makes a convolutional code recursive.",
    Whole(3, 511),
    sets="code",
    flag="feedback-poly",
)
TERMINATION = Option(
    "termination",
    "Termination",
    "How a convolutional code's frame ends, as in gr-fec.",
    Choice(*TERMINATIONS),
    sets="code",
)
N = Option(
    "n",
    "Bits sent, n",
    "The number of bits that 5G NR or LTE sends, or a list with one for each transmission.",
    NumbersOrName(),
    sets="code",
)
RV = Option(
    "rv",
    "Redundancy version",
    "The redundancy version of 5G NR or LTE from 0 to 3, or a list of them for HARQ combining.",
    NumbersOrName(),
    sets="code",
)
SCALE = Option(
    "scale",
    "Scale",
    "The factor on each check's messages in min-sum, or on the extrinsic values in max-log-MAP.",
    Real(0.01, 1.99),
)
CRC = Option(
    "crc",
    "CRC",
    "The CRC that ends each message. The decoder checks it, and reports crc_ok.",
    _CrcName(*CRCS),
)
INTERLEAVER = Option(
    "interleaver",
    "Interleaver",
    "A turbo code's interleaver: random, qpp, or a permutation.",
    NumbersOrName("random", "qpp"),
    sets="code",
)
