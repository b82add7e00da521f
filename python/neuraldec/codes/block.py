"""A binary linear block code, given by its parity-check matrix."""

from functools import cached_property
from typing import Any

import numpy as np

from neuraldec.checks import one_of
from neuraldec.codes.sparse import SparseMatrix
from neuraldec.codes.systematic import SystematicEncoder, gr_fec_order
from neuraldec.codes.tanner import TannerGraph

MESSAGE_LAYOUTS = ("first", "last", "gr-fec")


class BlockCode:
    """k is n less the rank of H. `message` says where the message bits sit in a codeword.

    >>> code = BlockCode([[1, 1, 0], [0, 1, 1]])
    >>> code.k, code.encode(np.array([[1]], np.uint8)).tolist()
    (1, [[1.0, 1.0, 1.0]])
    """

    def __init__(self, H: Any, name: str = "custom", message: str = "first") -> None:
        self.matrix = H if isinstance(H, SparseMatrix) else SparseMatrix.from_dense(H)
        self.name, self.n = name, self.matrix.n
        self.message = one_of("message", message, MESSAGE_LAYOUTS)
        if message == "gr-fec":
            order = gr_fec_order(self.matrix)
        else:
            order = list(range(self.n))[:: 1 if message == "first" else -1]
        self._encoder = SystematicEncoder(self.matrix, order)
        self._step = -1 if message == "last" else 1
        self.message_positions = self._encoder.message[:: self._step].copy()
        self.k = len(self.message_positions)
        if not self.k:
            raise ValueError(
                f"the {self.matrix.m} by {self.n} matrix has rank {self.n}, so it carries no "
                "message: is it transposed?"
            )

    @cached_property
    def H(self) -> np.ndarray:
        return self.matrix.dense()

    @cached_property
    def graph(self) -> TannerGraph:
        return TannerGraph(self.matrix)

    def encode(self, bits: np.ndarray) -> np.ndarray:
        """(frames, k) uint8 of 0 and 1 to (frames, n) float32 of -1 and +1."""
        return self._encoder.encode(np.ascontiguousarray(bits[:, :: self._step]))

    def config(self) -> dict[str, Any]:
        described = {"kind": "block", "name": self.name, "n": self.n, "message": self.message}
        return described | {"checks": self.matrix.checks()}
