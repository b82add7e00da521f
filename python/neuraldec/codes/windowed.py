"""TurboAE's code: each symbol is a table entry, chosen by a circular window of message bits."""

from typing import Any

import numpy as np

from neuraldec.codes.interleavers import MOST_BITS, make_interleaver
from neuraldec.codes.trellis import MOST_MEMORY, Trellis, TrellisPass, encode_passes
from neuraldec.common.checks import whole

# Steps repeated from a circular frame's other end, for the trellis and for the neural stages.
TRELLIS_MARGIN, STAGE_MARGIN = 24, 12


class WindowedCode:
    """TurboAE's learned code, as a `table` of shape (2**window, branches).

    Each branch looks a window of bits up in it, and the last branch reads the interleaved bits.
    """

    systematic = None

    def __init__(self, table: np.ndarray, k: int = 100, interleaver: Any = "random") -> None:
        self.table = np.ascontiguousarray(table, np.float32)
        rows, branches = self.table.shape if self.table.ndim == 2 else (0, 0)
        if rows.bit_count() != 1 or not 2 <= rows <= 2 << MOST_MEMORY or branches not in (2, 3):
            raise ValueError(
                f"the table needs a row for each window of 1 to {MOST_MEMORY + 1} bits, and 2 or 3 "
                f"columns, but it is {self.table.shape}"
            )
        if not np.isfinite(self.table).all():
            raise ValueError("the table holds NaN or infinity")
        self.name = f"turboae-rate-1/{branches}"
        self.k = k = whole("k", k, 16, MOST_BITS)
        self.n = branches * k
        self.permutation = make_interleaver(interleaver, k)
        at = np.arange(self.n).reshape(k, branches)
        orders = np.arange(k), self.permutation
        trellises = Trellis.of_table(self.table[:, :-1]), Trellis.of_table(self.table[:, -1:])
        sent = at[:, :-1], at[:, -1:]
        self.passes = tuple(
            TrellisPass.circular(*parts, TRELLIS_MARGIN)
            for parts in zip(trellises, orders, sent, strict=True)
        )
        # As in the paper, the second stage of a rate-1/3 decoder also sees the first branch.
        beside = at[self.permutation, 0] if branches == 3 else at[:, -1]
        seen = at[:, [0, -2]], np.stack([beside, at[:, -1]], axis=1)
        self.stage_passes = tuple(
            TrellisPass.circular(*parts, STAGE_MARGIN)
            for parts in zip(trellises, orders, seen, strict=True)
        )

    def encode(self, bits: np.ndarray) -> np.ndarray:
        return encode_passes(self.passes, bits, self.n)

    def config(self) -> dict[str, Any]:
        stored = {"kind": "windowed", "k": self.k, "permutation": self.permutation.tolist()}
        return stored | {"table": self.table.tolist()}
