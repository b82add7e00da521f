"""Parallel concatenated codes of rate 1/3."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from neuraldec.codes.interleavers import MOST_BITS, make_interleaver
from neuraldec.codes.polynomials import polynomials
from neuraldec.codes.trellis import Trellis, TrellisPass, encode_passes
from neuraldec.common.checks import one_of, whole


class TurboCode:
    """A turbo code of rate 1/3, which sends (systematic, parity 1, parity 2) for each bit.

    Args:
        polys: The two polynomials of each constituent code, as [feedback, parity].
        k: The number of message bits in a frame.
        termination: "truncated", or "terminated" for the tails of 3GPP TS 36.212: each encoder's
            (systematic, parity) pairs, the first encoder's first.
        interleaver: "random", "qpp" for LTE's, or a permutation.
        name: A name for messages and tables.
        permutation: The interleaver as a model file stores it.
    """

    def __init__(
        self,
        polys: Any,
        k: int = 100,
        termination: str = "truncated",
        interleaver: Any = "random",
        name: str = "turbo",
        permutation: Sequence[int] | None = None,
    ) -> None:
        polys = polynomials(polys)
        if np.shape(polys) != (2,):
            raise ValueError(f"a turbo code's polys are [feedback, parity], not {polys!r}")
        self.trellis = Trellis.of_polynomials(polys, feedback=polys[0])
        self.polys, self.name = [int(p) for p in polys], name
        self.k = k = whole("k", k, 2, MOST_BITS)
        self.termination = one_of("termination", termination, ("terminated", "truncated"))
        self.interleaver = interleaver if isinstance(interleaver, str) else "random"
        self.permutation = make_interleaver(interleaver if permutation is None else permutation, k)
        tail = self.trellis.memory if termination == "terminated" else 0
        self.n = 3 * k + 4 * tail
        self.systematic = 3 * np.arange(k, dtype=np.int32)
        tails = 3 * k + np.arange(4 * tail).reshape(2, tail, 2)
        self.passes = self.stage_passes = tuple(
            TrellisPass(
                self.trellis,
                np.concatenate([order, np.full(tail, -1)]),
                np.vstack([np.stack([3 * order, self.systematic + 1 + i], axis=1), tails[i]]),
                ends_at_zero=tail > 0,
            )
            for i, order in enumerate((np.arange(k), self.permutation))
        )

    def encode(self, bits: np.ndarray) -> np.ndarray:
        """Encodes bits of shape (frames, k) into symbols (frames, n) of -1 and +1."""
        return encode_passes(self.passes, bits, self.n)

    def config(self) -> dict[str, Any]:
        names = ("name", "polys", "k", "termination", "interleaver")
        stored = {"kind": "turbo", "permutation": self.permutation.tolist()}
        return stored | {name: getattr(self, name) for name in names}
