"""A block of a stream: the rows that are decoded, and estimated from, at once."""

from functools import cached_property

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.front_end.channel_estimation import Training
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.filters import rotated
from neuraldec.runtime.front_end.soft_decoder import SoftDecoder

BLOCK_VALUES = 1 << 15  # real ones: enough to estimate from, and few enough to stay in the cache
MARGIN = 64  # symbols on each side of a block or a row, which the filters reach into

_agc = kernels.function("nd_even_level")


class SymbolBlock:
    """Consecutive rows. `y` is their symbols behind an AGC, with a margin on each side.

    It updates the AGC's `level`. `pilots` has the rows that were sent, or zeros where not known.
    """

    def __init__(
        self,
        decoder: SoftDecoder,
        y: np.ndarray,
        level: np.ndarray,
        pilots: np.ndarray | None = None,
    ) -> None:
        self.decoder, self.pilots = decoder, pilots
        self.constellation = scaled_constellation(decoder.constellation)
        self.frames = y[MARGIN:-MARGIN].reshape(-1, decoder.length)
        self.rows, self.length = self.frames.shape
        self.threshold_variance = self.constellation.threshold_variance(decoder.rate, decoder.n)
        self.y = np.empty((self.constellation.planes, len(y)), np.float32)
        _agc(y, *self.y.shape, level, self.y)

    @cached_property
    def markers(self) -> np.ndarray | None:
        """Like `pilots`, for the whole symbols of the rows' sync words."""
        marker = self.decoder.marker
        if not len(marker):
            return None
        rows, whole = np.zeros((self.rows, self.decoder.n), np.float32), len(marker)
        whole -= whole % self.constellation.bits
        rows[:, :whole] = marker[:whole]
        return rows

    def by_row(self, values: np.ndarray, delay: int = 0) -> np.ndarray:
        """A view of (count, ...) values without their margins."""
        return values[MARGIN + delay :][: self.rows * self.length].reshape(self.rows, -1)

    def with_margins(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Of contiguous (count, ...) values: these rows end to end, each between its margins."""
        shape = self.rows, self.length + 2 * MARGIN, *values.shape[1:]
        strides = self.length * values.strides[0], *values.strides
        return np.ndarray(shape, values.dtype, values, 0, strides)[rows].reshape(-1, *shape[2:])

    def llr_rows(self, llrs: np.ndarray, delay: int = 0) -> np.ndarray:
        return self.by_row(llrs, delay)[:, : self.decoder.n]

    def training(self, sent: np.ndarray, gains: np.ndarray | None) -> Training:
        """`sent` is like `pilots`, and `gains` are the carrier's."""
        bits, x = self.constellation.bits, np.zeros_like(self.y)
        known = np.zeros(x.shape[1], bool)
        self.by_row(known)[:] = sent[:, ::bits] != 0
        x[:, MARGIN:-MARGIN] = self.constellation.symbols(sent)
        return Training(self.y, rotated(x * known, gains), known)
