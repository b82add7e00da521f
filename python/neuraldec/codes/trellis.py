"""Trellises, and passes that tie their steps to the bits and symbols of a frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neuraldec import kernels
from neuraldec.common.checks import whole

MOST_MEMORY, MOST_STREAMS = 8, 6

_encode = kernels.function("nd_trellis_encode")


@dataclass(frozen=True, eq=False)
class Trellis:
    """A branch is 2 * state + input. It leads to `next[branch]` and sends `symbols[branch]`."""

    next: np.ndarray
    symbols: np.ndarray

    @property
    def states(self) -> int:
        return len(self.next) // 2

    @property
    def memory(self) -> int:
        return self.states.bit_length() - 1

    @property
    def streams(self) -> int:
        return self.symbols.shape[1]

    @classmethod
    def of_polynomials(cls, polys: Sequence[int], feedback: int | None = None) -> "Trellis":
        """Bit j of a polynomial taps the register j steps back; a minus inverts that output."""
        limit = (2 << MOST_MEMORY) - 1
        if isinstance(polys, str) or not 1 <= np.size(polys) <= MOST_STREAMS or np.ndim(polys) != 1:
            raise ValueError(f"polys must be a list of 1 to {MOST_STREAMS} numbers, not {polys!r}")
        taps = [abs(whole("a polynomial", poly, -limit, limit)) for poly in polys]
        loop = 1 if feedback is None else whole("feedback", feedback, 3, limit)
        if min(taps) == 0 or max(*taps, loop) < 2 or loop % 2 == 0:
            raise ValueError(
                f"polys {list(polys)} with feedback {feedback} is no convolutional code: each "
                "polynomial needs a tap, one of them a past one, and the feedback its bit 0"
            )
        branches = 1 << max(*taps, loop).bit_length()
        registers = [branch & ~1 | (branch & loop).bit_count() & 1 for branch in range(branches)]
        parities = np.array([[(r & tap).bit_count() & 1 for tap in taps] for r in registers])
        symbols = (2 * parities - 1) * np.sign(polys)
        return cls(np.array(registers, np.int32) % (branches // 2), symbols.astype(np.float32))

    @classmethod
    def of_table(cls, table: np.ndarray) -> "Trellis":
        """Row w of the table is sent when the last bits, newest lowest, spell w."""
        return cls(np.arange(len(table), dtype=np.int32) % (len(table) // 2), table)


@dataclass(frozen=True, eq=False)
class TrellisPass:
    """Step t takes message bit `bit[t]` (-1 in a tail) and sends at `position[t]`.

    A circular pass repeats `margin` steps of the frame's other end before and after it.
    """

    trellis: Trellis
    bit: np.ndarray
    position: np.ndarray
    starts_at_zero: bool = True
    ends_at_zero: bool = False
    margin: int = 0

    @classmethod
    def circular(
        cls, trellis: Trellis, bit: np.ndarray, at: np.ndarray, margin: int
    ) -> "TrellisPass":
        steps = np.arange(-margin, len(bit) + margin) % len(bit)
        return cls(trellis, bit[steps], at[steps], False, False, margin)

    @cached_property
    def record(self) -> kernels.Record:
        trellis = self.trellis
        symbols, label = np.unique(trellis.symbols, axis=0, return_inverse=True)
        into, tail = np.argsort(trellis.next, kind="stable"), trellis.next[::2] & 1
        indices = dict(next=trellis.next, label=label, into=into, tail=tail)
        indices |= dict(bit=self.bit, position=self.position)
        return kernels.struct(
            "Walk",
            states=trellis.states,
            labels=len(symbols),
            streams=trellis.streams,
            steps=len(self.bit),
            margin=self.margin,
            starts_at_zero=self.starts_at_zero,
            ends_at_zero=self.ends_at_zero,
            symbols=np.ascontiguousarray(symbols, np.float32),
            **{name: np.ascontiguousarray(array, np.int32) for name, array in indices.items()},
        )


def encode_passes(passes: Sequence[TrellisPass], bits: np.ndarray, n: int) -> np.ndarray:
    symbols = np.empty((len(bits), n), np.float32)
    for trellis_pass in passes:
        _encode(trellis_pass.record, np.ascontiguousarray(bits), *bits.shape, n, symbols)
    return symbols


def encode_walks(walks: Sequence[TrellisPass], bits: np.ndarray, n: int) -> np.ndarray:
    """The released name of `encode_passes`."""
    return encode_passes(walks, bits, n)


Walk = TrellisPass  # its released name
