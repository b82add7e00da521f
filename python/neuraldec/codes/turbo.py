"""Parallel concatenated codes: two recursive encoders, with an interleaver between them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.codes.interleavers import MOST_BITS, ccsds_interleaver, make_interleaver
from neuraldec.codes.polynomials import turbo_polynomials
from neuraldec.codes.rate_matching import lte_bits_sent, summed_by_place, transmissions
from neuraldec.codes.trellis import Trellis, TrellisPass
from neuraldec.common.checks import one_of, whole

# CCSDS 131.0-B's polynomials, in gr-fec's notation, and the parities of each encoder at each rate.
G0, G1, G2, G3 = 25, 27, 21, 31
CCSDS_PARITIES = {
    "1/2": ([G1], [G1]),
    "1/3": ([G1], [G1]),
    "1/4": ([G2, G3], [G1]),
    "1/6": ([G1, G2, G3], [G1, G3]),
}
CCSDS_SIZES = 1784, 3568, 7136, 8920
MOST_STREAMS_A_WORD = 8

_encode = kernels.function("nd_turbo_encode")


class TurboCode:
    """A turbo code. For each bit it sends that bit, the first encoder's parities, and the second's.

    Args:
        polys: The polynomials of each constituent code, as [feedback, parity, ...]. One parity
            gives rate 1/3, and two give rate 1/5.
        k: The number of message bits in a frame.
        termination: "truncated", or "terminated" for the tails of 3GPP TS 36.212: each encoder's
            systematic bit and parities for each step, the first encoder's first.
        interleaver: "random", "qpp" for LTE's, or a permutation.
        name: A name for messages and tables.
        permutation: The interleaver as a model file stores it.
        n: Turns on LTE's rate matching, which then sends this many bits. A list has one length for
            each transmission.
        rv: The redundancy version of that rate matching, or a list of them for HARQ combining.
    """

    sent: np.ndarray | None = None  # the places in the whole codeword that are sent, if not all
    parts: tuple[int, ...] = ()  # the lengths of several transmissions
    usual_iterations = 6

    def __init__(
        self,
        polys: Any,
        k: int = 100,
        termination: str = "truncated",
        interleaver: Any = "random",
        name: str = "turbo",
        permutation: Sequence[int] | None = None,
        *,
        n: Any = None,
        rv: Any = None,
    ) -> None:
        polys = turbo_polynomials(polys)
        if np.ndim(polys) != 1 or len(polys) < 2:
            raise ValueError(f"a turbo code's polys are [feedback, parity, ...], not {polys!r}")
        self.name, self.k = name, whole("k", k, 2, MOST_BITS)
        self.termination = one_of("termination", termination, ("terminated", "truncated"))
        self.interleaver = interleaver if isinstance(interleaver, str) else "random"
        order = make_interleaver(interleaver if permutation is None else permutation, self.k)
        self._lay_out(polys, polys, order)
        given = {name: v for name, v in dict(n=n, rv=rv).items() if v is not None}
        if given:
            self._match_rate(transmissions(self.n if n is None else n, 0 if rv is None else rv))
        self._matching = {name: np.asarray(v, int).tolist() for name, v in given.items()}

    def _lay_out(self, first: Any, second: Any, permutation: np.ndarray) -> None:
        trellises = [Trellis.of_polynomials(polys, polys[0]) for polys in (first, second)]
        self.trellis, self.permutation, k = trellises[0], permutation, self.k
        self.polys = [int(poly) for poly in first]
        self.symbols_a_bit = len(first) + len(second) - 1
        self.systematic = self.symbols_a_bit * np.arange(k, dtype=np.int32)
        tail = self.trellis.memory if self.termination == "terminated" else 0
        passes, column, end = [], 1, self.symbols_a_bit * k
        for trellis, order in zip(trellises, (np.arange(k), permutation), strict=True):
            parities = self.systematic[:, None] + column + np.arange(trellis.streams - 1)
            tails = end + np.arange(tail * trellis.streams).reshape(tail, trellis.streams)
            places = np.vstack([np.column_stack([self.systematic[order], parities]), tails])
            bits = np.concatenate([order, np.full(tail, -1)])
            passes.append(TrellisPass(trellis, bits, places, ends_at_zero=tail > 0))
            column, end = column + parities.shape[1], end + tails.size
        self.passes = self.stage_passes = tuple(passes)
        self.n = self.whole_length = end

    def _match_rate(self, wanted: list[tuple[int, int]]) -> None:
        if self.symbols_a_bit != 3 or self.whole_length != 3 * (self.k + 4):
            raise ValueError(
                "n and rv are for LTE's rate matching, which needs a terminated code of 8 states "
                f'and rate 1/3, such as code="lte"; {self.name} is not one'
            )
        parts = [lte_bits_sent(self.k, length, version) for length, version in wanted]
        self.parts = tuple(map(len, parts)) if len(parts) > 1 else ()
        self._send(np.concatenate(parts))
        if self.n < self.k:
            raise ValueError(f"n={self.n} bits cannot carry a message of k={self.k}")

    def _send(self, places: np.ndarray) -> None:
        self.sent, self.n = np.ascontiguousarray(places, np.int32), len(places)

    @property
    def is_plain(self) -> bool:
        """Whether it has rate 1/3, and sends its whole codeword in order."""
        return self.symbols_a_bit == 3 and self.sent is None

    @cached_property
    def repeats(self) -> bool:
        """Whether some bit is sent more than once."""
        return self.sent is not None and len(np.unique(self.sent)) < self.n

    def spread(self, llrs: np.ndarray) -> np.ndarray:
        """LLRs of what was sent, to the whole codeword's. A bit that came twice gets the sum."""
        return llrs if self.sent is None else summed_by_place(llrs, self.sent, self.whole_length)

    @cached_property
    def _sources(self) -> np.ndarray:
        """Where each symbol lies among the encoder's words: one for each step of each pass."""
        sources = np.empty(self.whole_length, np.int32)
        for number, own in enumerate(self.passes):
            steps, streams = np.indices(own.position.shape)
            sources[own.position] = (2 * steps + number) * MOST_STREAMS_A_WORD + streams
        return sources if self.sent is None else sources[self.sent]

    def encode(self, bits: np.ndarray) -> np.ndarray:
        """Encodes bits of shape (frames, k) into symbols (frames, n) of -1 and +1."""
        symbols, (first, second) = np.empty((len(bits), self.n), np.float32), self.passes
        bits = np.ascontiguousarray(bits)
        _encode(first.record, second.record, self._sources, bits, *bits.shape, self.n, symbols)
        return symbols

    def config(self) -> dict[str, Any]:
        names = ("name", "polys", "k", "termination", "interleaver")
        stored = {"kind": "turbo", "permutation": self.permutation.tolist()}
        return stored | {name: getattr(self, name) for name in names} | self._matching


class CcsdsTurboCode(TurboCode):
    """One of the 16 turbo codes of CCSDS 131.0-B, which sends (k + 4) / rate symbols."""

    name, termination, interleaver = "ccsds-turbo", "terminated", "ccsds"
    usual_iterations = 10

    def __init__(self, k: int = CCSDS_SIZES[0], rate: Any = "1/2") -> None:
        if k not in CCSDS_SIZES:
            sizes = ", ".join(f"{size} ({size // 8} bytes)" for size in CCSDS_SIZES)
            raise ValueError(f"k of a CCSDS turbo code is one of {sizes}, not {k!r}")
        self.k, self.rate = int(k), _ccsds_rate(rate)
        first, second = CCSDS_PARITIES[self.rate]
        self._lay_out([G0, *first], [G0, *second], ccsds_interleaver(self.k))
        places = np.hstack([self.passes[0].position, self.passes[1].position[:, 1:]])
        if self.rate == "1/2":  # the two encoders take turns to send their parity
            places = np.delete(places.reshape(-1, 6), [2, 4], axis=1)
        self._send(places.ravel())

    def config(self) -> dict[str, Any]:
        return {"kind": "ccsds-turbo", "k": self.k, "rate": self.rate}


def _ccsds_rate(given: Any) -> str:
    """Python turns a 1/2 without quotes into a number."""
    for rate in CCSDS_PARITIES:
        if str(given).strip() in (rate, str(1 / int(rate[2:]))):
            return rate
    return one_of("rate", given, CCSDS_PARITIES)
