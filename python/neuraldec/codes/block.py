"""A binary linear block code, given by its parity-check matrix."""

from functools import cached_property
from typing import Any

import numpy as np

from neuraldec.codes.circulant_encoder import CirculantEncoder, encoding_program
from neuraldec.codes.circulants import Circulants, Tying
from neuraldec.codes.columns import columns_named, columns_of_ones
from neuraldec.codes.rate_matching import summed_by_place
from neuraldec.codes.sparse import SparseMatrix
from neuraldec.codes.systematic import PEEL_ABOVE, SystematicEncoder, gr_fec_order
from neuraldec.codes.tanner import TannerGraph
from neuraldec.common.checks import one_of

MESSAGE_LAYOUTS = ("first", "last", "gr-fec")
UNSENT_OPTIONS = ("punctured", "shortened", "shortened_bits")


class BlockCode:
    """A binary block code, given by its parity-check matrix.

    Args:
        H: The parity-check matrix. Its rows need not be independent: k is its columns less its
            rank.
        name: A name for messages and tables.
        message: Where the message bits lie: "first", "last", "gr-fec", or a list of columns.
        punctured: The columns that are not sent, as a list or as text such as "0-95,200".
        shortened: The columns of message bits that are known, and are not sent.
        shortened_bits: Their values, from the lowest column up, if they are not all zero.

    Attributes:
        k: The number of message bits.
        n: The number of bits that are sent.
        sent: The column of each bit that is sent.
        message_positions: The column of each message bit.

    >>> code = BlockCode([[1, 1, 0], [0, 1, 1]])
    >>> code.k, code.encode(np.array([[1]], np.uint8)).tolist()
    (1, [[1.0, 1.0, 1.0]])
    """

    parts: tuple[int, ...] = ()  # the lengths of a frame's transmissions, if it has several

    def __init__(
        self,
        H: Any,
        name: str = "custom",
        message: Any = "first",
        punctured: Any = None,
        shortened: Any = None,
        shortened_bits: Any = None,
    ) -> None:
        self.matrix = H if isinstance(H, SparseMatrix) else SparseMatrix.from_dense(H)
        self.name, columns = name, self.matrix.n
        listed = isinstance(message, list)  # of positions
        self.message = message if listed else one_of("message", message, MESSAGE_LAYOUTS)
        self.punctured = columns_named("punctured", punctured, columns)
        known = columns_named("shortened", shortened, columns)
        sent = np.setdiff1d(np.arange(columns), np.union1d(self.punctured, known))
        self.known_ones = columns_of_ones(known, shortened_bits)
        self._arrange(columns, sent, known, columns > PEEL_ABOVE and message == "first")
        self._check_enough_is_sent()

    def _check_enough_is_sent(self) -> None:
        if self.k > self.n:
            raise ValueError(f"puncturing leaves {self.n} bits to send for {self.k} message bits")

    def _arrange(
        self, columns: int, sent: np.ndarray, shortened: np.ndarray, by_blocks: bool
    ) -> None:
        self.columns, self.n = columns, len(sent)
        self.sent, self.shortened = sent.astype(np.int32), shortened.astype(np.int32)
        self.sends_all = self.n == columns and bool((self.sent == np.arange(columns)).all())
        self.repeats = bool(np.bincount(self.sent).max(initial=0) > 1)
        # Otherwise the quasi-cyclic kernels read a frame as it was sent.
        self.needs_spreading = self.repeats or len(self.known_ones) > 0
        self._encoder: CirculantEncoder | SystematicEncoder
        if not (by_blocks and self._encode_by_blocks()):
            self._encode_by_bits()
        self.k = len(self.message_positions)
        if not self.k:
            raise ValueError("every message bit is shortened")

    def _encode_by_blocks(self) -> bool:
        if not (blocks := self.circulants) or (program := encoding_program(blocks)) is None:
            return False
        is_message = np.arange(self.columns) < self.columns - blocks.rows * blocks.lift
        if not is_message[self.shortened].all():
            return False
        is_message[self.shortened] = False
        self.message_positions = np.flatnonzero(is_message).astype(np.int32)
        given = np.append(self.message_positions, self.known_ones)
        self._encoder = CirculantEncoder(blocks, program, given, self.sent)
        return True

    def _encode_by_bits(self) -> None:
        matrix, step = self.matrix, -1 if self.message == "last" else 1
        order = gr_fec_order(matrix) if self.message == "gr-fec" else range(matrix.n)[::step]
        listed = self.message if isinstance(self.message, list) else []
        columns_named("message", listed, matrix.n)
        first = [*self.shortened.tolist(), *listed]
        self._encoder = SystematicEncoder(matrix, list(dict.fromkeys([*first, *order])))
        if not len(free := self._encoder.message):
            raise ValueError(
                f"the {matrix.m} by {matrix.n} matrix has rank {matrix.n}, so it carries no "
                "message: is it transposed?"
            )
        if not np.isin(first, free).all():
            raise ValueError("the checks tie the shortened or listed bits to each other")
        self._slots = np.flatnonzero(~np.isin(free, self.shortened))[::step]
        self._in_order = step == 1 and self.sends_all
        self.message_positions = free[self._slots]

    @cached_property
    def H(self) -> np.ndarray:
        return self.matrix.dense()

    @cached_property
    def graph(self) -> TannerGraph:
        return TannerGraph(self.matrix)

    @cached_property
    def circulants(self) -> Circulants | None:
        return Circulants.of(self.matrix) or Circulants.of_staircase(self.matrix)

    @cached_property
    def tying(self) -> Tying:
        if not self.circulants:
            raise ValueError(f"{self.name} is not quasi-cyclic")
        return self.circulants.tying("own")

    def positions(self, part: str) -> np.ndarray:
        """The columns of the "message", of the "codeword" as it is sent, or of "all" bits."""
        if part == "all":
            return np.arange(self.columns, dtype=np.int32)
        return self.sent if part == "codeword" else self.message_positions

    def encode(self, bits: np.ndarray) -> np.ndarray:
        """(frames, k) uint8 of 0 and 1 to (frames, n) float32 of -1 and +1."""
        if isinstance(self._encoder, CirculantEncoder) or self._in_order:
            if ones := len(self.known_ones):
                bits = np.pad(bits, ((0, 0), (0, ones)), constant_values=1)
            return self._encoder.encode(np.ascontiguousarray(bits))
        free = np.tile(np.isin(self._encoder.message, self.known_ones), (len(bits), 1)).view("u1")
        free[:, self._slots] = bits
        symbols = self._encoder.encode(free)
        return symbols if self.sends_all else symbols.take(self.sent, axis=1)

    def spread(self, llrs: np.ndarray, certain: float) -> np.ndarray:
        """LLRs of what was sent, to those of H's columns. A bit that came twice gets the sum."""
        if self.sends_all:
            return llrs
        whole = summed_by_place(llrs, self.sent, self.columns)
        whole[:, self.shortened] = -certain
        whole[:, self.known_ones] = certain
        return whole

    def config(self) -> dict[str, Any]:
        described = {"kind": "block", "name": self.name, "n": self.columns, "message": self.message}
        unsent = described_unsent(self.punctured, self.shortened, self.known_ones)
        return described | {"checks": self.matrix.checks()} | unsent


def described_unsent(punctured: np.ndarray, shortened: np.ndarray, ones: np.ndarray) -> dict:
    """As the options that give these columns, without those that are empty."""
    bits = np.isin(shortened, ones).astype(int).tolist() if len(ones) else []
    unsent = dict(punctured=punctured.tolist(), shortened=shortened.tolist(), shortened_bits=bits)
    return {name: value for name, value in unsent.items() if value}
