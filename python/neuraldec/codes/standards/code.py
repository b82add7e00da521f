"""A standard's LDPC code, which a name and a few options describe."""

from functools import cached_property
from typing import Any

import numpy as np

from neuraldec.codes.block import BlockCode, described_unsent
from neuraldec.codes.circulants import Circulants, Tying
from neuraldec.codes.columns import columns_named, columns_of_ones
from neuraldec.codes.sparse import SparseMatrix
from neuraldec.codes.tanner import TannerGraph, layers_of_blocks


class StandardCode(BlockCode):
    """A standard's quasi-cyclic LDPC code. Its full matrix is built only on demand."""

    circulants: Circulants

    def __init__(
        self,
        name: str,
        options: dict[str, Any],
        circulants: Circulants,
        tying: Tying,
        sent: list[np.ndarray],
        shortened: Any = (),
    ) -> None:
        """`sent` has the columns of each transmission."""
        self.name, self.options, self.message = name, options, "first"
        self.circulants, self.tying = circulants, tying
        self.known_ones = np.empty(0, np.int32)
        self._send(sent, np.asarray(shortened))

    def leave_out(
        self, punctured: Any = None, shortened: Any = None, shortened_bits: Any = None
    ) -> None:
        """Leaves these columns unsent too, as `BlockCode` does. Call it once, before any use."""
        dropped = columns_named("punctured", punctured, self.columns)
        known = columns_named("shortened", shortened, self.columns)
        if not np.isin(known, self.message_positions).all():
            raise ValueError(
                f"shortened lists message bits, which in {self.name} are 0 to {self.k - 1}"
            )
        self.known_ones = columns_of_ones(known, shortened_bits)
        self.options = self.options | described_unsent(dropped, known, self.known_ones)
        parts, unsent = (
            np.split(self.sent, np.cumsum(self.parts[:-1], dtype=int)),
            [*dropped, *known],
        )
        if not all(map(len, parts := [part[~np.isin(part, unsent)] for part in parts])):
            raise ValueError("punctured and shortened leave a transmission with nothing to send")
        self._send(parts, np.union1d(self.shortened, known))
        self._check_enough_is_sent()

    def _send(self, sent: list[np.ndarray], shortened: np.ndarray) -> None:
        self.parts = tuple(map(len, sent)) if len(sent) > 1 else ()
        columns = len(self.circulants.places)
        self._arrange(columns, np.concatenate(sent), shortened, by_blocks=True)
        came = np.bincount(np.append(self.sent, self.shortened), minlength=columns)
        self.punctured = np.flatnonzero(came == 0)

    @cached_property
    def matrix(self) -> SparseMatrix:  # type: ignore[override]
        return self.circulants.matrix

    @cached_property
    def graph(self) -> TannerGraph:
        return TannerGraph(self.matrix, layers_of_blocks(self.circulants))

    def config(self) -> dict[str, Any]:
        return {"kind": "standard", "name": self.name} | self.options


def interleaved(sent: np.ndarray, qm: int, backwards: bool = False) -> np.ndarray:
    """Written into qm columns and read by rows, so that a symbol takes a bit from each."""
    if len(sent) % qm:
        raise ValueError(f"n={len(sent)} is not a whole number of symbols of qm={qm} bits")
    return sent.reshape(qm, -1)[:: -1 if backwards else 1].T.ravel()
