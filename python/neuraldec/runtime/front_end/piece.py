"""A piece of a stream: the rows that are decoded, and learned from, at once."""

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.front_end.alphabet import alphabet_of
from neuraldec.runtime.front_end.fitting import Lesson
from neuraldec.runtime.front_end.readers import FrameReader, Reading
from neuraldec.runtime.front_end.signals import turned

MARGIN = 64  # symbols of the neighbours, on each side of a piece or a row
REPETITIVE = 0.5  # a correlation within a row

_even_level = kernels.function("nd_even_level")
_repetition = kernels.function("nd_repetition")


def is_trivial(sent: np.ndarray) -> np.ndarray:
    """Rows that are constant or short-periodic. Silence or a carrier can decode to those."""
    n = sent.shape[1]
    repeats = np.empty(len(sent), np.float32)
    _repetition(np.ascontiguousarray(sent), len(sent), n, min(n // 2, 48), repeats)
    return repeats > min(max(REPETITIVE, 4.5 / n**0.5), 0.9)


def sure_rows(reader: FrameReader, reading: Reading, passed: np.ndarray) -> np.ndarray:
    """The rows as they were sent, with zeros for those that failed or are trivial."""
    sent, found = np.zeros((len(passed), reader.n), np.float32), reader.sent(reading, passed)
    sent[passed] = found * ~is_trivial(found)[:, None]
    return sent


def count_of(sure: np.ndarray) -> int:
    return int(sure.any(1).sum())


class Piece:
    """Consecutive rows. `y` is their symbols at an even level, with a margin on each side."""

    def __init__(
        self,
        reader: FrameReader,
        y: np.ndarray,
        level: np.ndarray,
        pilots: np.ndarray | None = None,
    ) -> None:
        """It updates `level`. `pilots` has the rows that were sent, or zeros where not known."""
        self.reader, self.alphabet, self.pilots = reader, alphabet_of(reader.constellation), pilots
        self.frames = y[MARGIN:-MARGIN].reshape(-1, reader.length)
        self.rows, self.length = self.frames.shape
        self.working = self.alphabet.working_variance(reader.rate, reader.n)
        self.y = np.empty((self.alphabet.planes, len(y)), np.float32)
        _even_level(y, *self.y.shape, level, self.y)

    @property
    def turns(self) -> range:
        """Those that the decoder can tell apart."""
        is_mirrored = self.alphabet.bits <= 2 and self.reader.is_transparent
        return range(max(self.alphabet.turns // (1 + is_mirrored), 1))

    def inside(self, values: np.ndarray, delay: int = 0) -> np.ndarray:
        """A view of (count, ...) values, by row."""
        inner = values[MARGIN + delay :][: self.rows * self.length]
        return inner.reshape(self.rows, -1)

    def with_margins(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Of contiguous (count, ...) values: these rows end to end, each between its margins."""
        shape = self.rows, self.length + 2 * MARGIN, *values.shape[1:]
        strides = self.length * values.strides[0], *values.strides
        return np.ndarray(shape, values.dtype, values, 0, strides)[rows].reshape(-1, *shape[2:])

    def llr_rows(self, llrs: np.ndarray, delay: int = 0) -> np.ndarray:
        return self.inside(llrs, delay)[:, : self.reader.n]

    def lesson(self, sent: np.ndarray, gains: np.ndarray | None) -> Lesson:
        """`sent` is like `pilots`."""
        bits, x = self.alphabet.bits, np.zeros_like(self.y)
        known = np.zeros(x.shape[1], bool)
        self.inside(known)[:] = sent[:, ::bits] != 0
        x[:, MARGIN:-MARGIN] = self.alphabet.symbols(sent)
        return Lesson(self.y, turned(x * known, gains), known)
