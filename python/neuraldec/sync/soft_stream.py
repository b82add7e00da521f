"""The recent part of a stream, as the values in which a sync word is sought.

Real symbols, and the I and Q of BPSK and QPSK, are searched as they are. Other constellations are
demapped first. Either way it is the word that is turned and mirrored, and not the stream.
"""

import math
from functools import lru_cache

import numpy as np

from neuraldec import kernels
from neuraldec.common.iq import interleaved
from neuraldec.modulation import Constellation
from neuraldec.sync.symmetries import Symmetry, nearest_labels, symmetries_of

CHUNK = 128  # symbols that are demapped together, with one estimate of their gain
MOST_ROUGH_BITS, LOUDEST = 5, 2  # of a symbol; and times the mean size, so that no pulse rules

_find = kernels.function("nd_find_words")
_cut = kernels.function("nd_cut_frames")
_follow = kernels.function("nd_follow_words")


def _label_signs(labels: np.ndarray, bits: int) -> np.ndarray:
    return 2 * (labels[:, None] >> np.arange(bits)[::-1] & 1) - 1


def _signs_of_points(constellation: Constellation | None, symmetry: Symmetry) -> np.ndarray:
    """(labels, values): the signs that the searched values have when each point is sent."""
    if not constellation:
        return symmetry.applied(np.array([[-1], [1]]))
    moved = symmetry.applied(constellation.points)
    if constellation.bit_axes:
        return np.round(interleaved(moved / abs(moved))).reshape(-1, 2)
    return _label_signs(nearest_labels(constellation.points, moved), constellation.bits)


@lru_cache(maxsize=16)
def _patterns(word: bytes, constellation: Constellation | None, bits: int) -> np.ndarray:
    """(symmetries, bits, values). A symbol that the word shares gives only what is certain."""
    length, labels = -(-(bits - 1 + len(word)) // bits), _label_signs(np.arange(1 << bits), bits)
    known = np.zeros((bits, length * bits))
    for lead in range(bits):
        known[lead, lead : lead + len(word)] = 2.0 * np.frombuffer(word, np.uint8) - 1
    known = known.reshape(-1, bits)
    fits = np.einsum("sb,lb->sl", known, labels) == abs(known).sum(1, keepdims=True)
    tables = np.array([_signs_of_points(constellation, s) for s in symmetries_of(constellation)])
    means = np.einsum("sl,glv->gsv", fits, tables) / fits.sum(1, keepdims=True)
    return np.trunc(means).astype(np.float32).reshape(len(tables), bits, -1)


@lru_cache(maxsize=64)
def _sources(
    constellation: Constellation | None, symmetry: Symmetry, lead: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of a frame's first two bits: the values that hold them, and their factors."""
    if not constellation:
        return np.arange(2, dtype=np.int32), np.full(2, symmetry.turn.real, np.float32)
    sources, factors = [], []
    for symbol, bit in (divmod(lead + i, constellation.bits) for i in (0, 1)):
        axis, one = constellation.bit_axes[bit]
        heard = complex(symmetry.applied(np.array(one * 1j**axis)))
        is_q = abs(heard.imag) > abs(heard.real)
        sources.append(2 * symbol + is_q)
        factors.append(1 / (heard.imag if is_q else heard.real))
    return np.array(sources, np.int32), np.array(factors, np.float32)


class SoftStream:
    """Places count the bits that the stream's symbols carry, from its start."""

    def __init__(self, word: np.ndarray, constellation: Constellation | None, rate: float) -> None:
        self.constellation, self._rate = constellation, rate
        self.bits = constellation.bits if constellation else 1
        self.symmetries = symmetries_of(constellation)
        self.is_demapped = bool(constellation and not constellation.bit_axes)
        self._stride = self.bits if self.is_demapped or not constellation else 2
        signs = _patterns(word.tobytes(), constellation, self.bits)
        self._span = signs.shape[2] // self._stride  # symbols
        self._record = kernels.struct(
            "WordPatterns",
            symmetries=len(signs),
            bits=self.bits,
            stride=self._stride,
            width=signs.shape[2],
            signs=np.ascontiguousarray(signs),
        )
        self._held = np.empty(0, np.complex64 if constellation else np.float32)
        self._first = 0  # the symbol that is held first
        self._llrs, self._has_llrs = np.empty((0, CHUNK * self.bits), np.float32), np.empty(0, bool)

    @property
    def origin(self) -> int:
        return self._first * self.bits

    @property
    def end(self) -> int:
        return (self._first + len(self._held)) * self.bits

    @property
    def scored_end(self) -> int:
        """Words can be scored if they start before this."""
        count = len(self._has_llrs) * CHUNK if self.is_demapped else len(self._held)
        return (self._first + count - self._span + 1) * self.bits

    def add(self, y: np.ndarray, new: int = 0) -> None:
        """Those from `new` on. It may borrow `y`, which must not change until `keep` is called."""
        fits = y.dtype == self._held.dtype and y.flags.c_contiguous
        if fits and len(self._held) <= new:
            self._held = y[new - len(self._held) :]
        else:
            self._held = np.concatenate([self._held, y[new:]], dtype=self._held.dtype)
        if self.is_demapped and (more := len(self._held) // CHUNK - len(self._has_llrs)):
            self._has_llrs = np.pad(self._has_llrs, (0, more))
            self._llrs = np.pad(self._llrs, ((0, more), (0, 0)))

    def keep(self) -> None:
        self._held = self._held.copy()

    def drop_before(self, place: int) -> None:
        chunks = max(place // self.bits - self._first, 0) // CHUNK
        self._held, self._first = self._held[chunks * CHUNK :], self._first + chunks * CHUNK
        self._llrs, self._has_llrs = self._llrs[chunks:], self._has_llrs[chunks:]

    def _values(self, symbols: np.ndarray) -> np.ndarray:
        """All that are held, of which those under words at these symbols are up to date."""
        if not self.constellation:
            return self._held
        if not self.is_demapped:
            return interleaved(self._held)
        under = symbols[:, None] + np.append(np.arange(0, self._span, CHUNK), self._span - 1)
        chunks = np.unique(under // CHUNK)
        if len(chunks := chunks[~self._has_llrs[chunks]]):
            y = self._held[: len(self._has_llrs) * CHUNK].reshape(-1, CHUNK)[chunks]
            self._llrs[chunks] = self._roughly_demapped(self.constellation, y)
            self._has_llrs[chunks] = True
        return self._llrs.ravel()

    def _roughly_demapped(self, constellation: Constellation, y: np.ndarray) -> np.ndarray:
        """Unless the points are dense, the mean size gives the gain well enough, and far sooner."""
        if self.bits > MOST_ROUGH_BITS:
            return constellation.demap(y, CHUNK * self.bits, self._rate)[0]
        sizes = np.fmin(abs(y), np.float32(1e30))
        mean = np.minimum(sizes, LOUDEST * sizes.mean(1, keepdims=True)).mean(1, keepdims=True)
        with np.errstate(over="ignore", invalid="ignore"):
            y = y * (abs(constellation.points).mean() / (mean + np.float32(1e-30)))
        snr_db = 10 * math.log10(constellation.working_snr(self._rate, CHUNK))
        return constellation.demap(y, CHUNK * self.bits, self._rate, snr_db)[0]

    def search(self, begin: int, end: int) -> tuple[np.ndarray, np.ndarray]:
        """At each of these places, the best score and the number of its symmetry."""
        first, last = ((place - self.origin) // self.bits for place in (begin, end - 1))
        values = self._values(np.append(np.arange(first, last, CHUNK), last))
        scores = np.empty((last + 1 - first) * self.bits, np.float32)
        symmetries = np.empty(len(scores), np.int32)
        _find(self._record, values[first * self._stride :], last + 1 - first, scores, symmetries)
        own = slice(begin % self.bits, begin % self.bits + end - begin)
        return scores[own], symmetries[own]

    def follow(
        self, places: np.ndarray, symmetry: int, least: float, enough: float, lead: float
    ) -> np.ndarray:
        """The scores at these places, up to the first that is below `least` and without it.

        Above `enough` they are rough. A word that another symmetry fits better by `lead` is missed.
        """
        places, scores = (places - self.origin).astype(np.int32), np.zeros(len(places) + 1, "f4")
        values = self._values(places // self.bits if self.is_demapped else places)
        _follow(self._record, values, places, len(places), symmetry, least, enough, lead, scores)
        return scores[: int((scores < least).argmax())]

    def cut(
        self,
        first: int,
        period: int,
        symmetry: Symmetry,
        signs: np.ndarray,
        out: np.ndarray,
        snr_db: float | None = None,
    ) -> np.ndarray:
        """Fills rows with soft bits from places a period apart, upright and times `signs`.

        They are LLRs if the stream `is_demapped`, and it then returns each row's Es/N0. Otherwise
        they are real symbols.
        """
        constellation, bits, n = self.constellation, self.bits, out.shape[1]
        snrs_db, held = np.full(len(out), np.nan, np.float32), self._held
        phases = bits // math.gcd(period, bits)  # frames after which one starts on the same bit
        for phase in range(min(phases, len(out))):
            symbol, lead = divmod(first + phase * period - self.origin, bits)
            own, length, step = out[phase::phases], -(-(lead + n) // bits), phases * period // bits
            shape, size = (len(own), length), held.itemsize
            y = np.ndarray(shape, held.dtype, held, symbol * size, (step * size, size))  # in bounds
            if constellation and self.is_demapped:
                y = symmetry.undone(y)
                llrs, snrs_db[phase::phases] = constellation.demap(y, lead + n, self._rate, snr_db)
                np.multiply(llrs[:, lead:], signs, out=own)
                continue
            sources, pair = _sources(constellation, symmetry, lead)
            factors = signs * pair[0]
            if pair[1] != pair[0]:
                factors[1::2] = signs[1::2] * pair[1]
            how = len(own), n, 2 * self._stride // bits, sources, factors
            _cut(held[symbol:], step * self._stride, *how, out.ravel()[phase * n :], phases * n)
        return snrs_db
