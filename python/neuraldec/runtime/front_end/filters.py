"""FIR filters, correlations and least squares, for signals of the shape (planes, count)."""

from typing import NamedTuple

import numpy as np

from neuraldec import kernels

_filter = kernels.function("nd_filter")
_correlate = kernels.function("nd_correlate")
_gram = kernels.function("nd_gram")
_solve = kernels.function("nd_solve")

DIAGONAL_LOADING = 1e-6  # of the mean power; it keeps a noiseless channel's covariance invertible


class Filter(NamedTuple):
    """out[o, t] is the sum of taps[o, i, j] * x[i, t + first + j]."""

    taps: np.ndarray
    first: int

    @classmethod
    def centred(cls, taps: np.ndarray) -> "Filter":
        return cls(np.ascontiguousarray(taps, np.float32), -(taps.shape[2] // 2))

    def pruned(self, share: float) -> "Filter":
        """Zeroes the taps below this share of the largest, which the kernel then skips."""
        return self._replace(taps=self.taps * (abs(self.taps) > share * abs(self.taps).max()))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        out = np.empty((len(self.taps), x.shape[1]), np.float32)
        _filter(self.taps, *self.taps.shape, self.first, x, x.shape[1], out)
        return out


def correlate(a: np.ndarray, b: np.ndarray, reach: int) -> np.ndarray:
    """out[p, q, reach + j] is the sum of a[p, t] * b[q, t + j]."""
    out = np.empty((len(a), len(b), 2 * reach + 1))
    _correlate(a, len(a), b, len(b), a.shape[1], -reach, 2 * reach + 1, out)
    return out


def runs_of(mask: np.ndarray, inset: int = 0) -> np.ndarray:
    """Each [begin, end) of true values, without the `inset` at either end."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    runs = edges.reshape(-1, 2) + np.array([inset, -inset])
    return runs[runs[:, 1] > runs[:, 0]]


def mask_of(runs: np.ndarray, count: int) -> np.ndarray:
    lengths = np.diff(runs.ravel(), prepend=0, append=count)
    return np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)


def covariance(x: np.ndarray, centres: np.ndarray, reach: int) -> np.ndarray:
    """The covariance of x's windows, plane after plane, around every place in these runs."""
    if not len(centres) or centres.min() < reach or centres.max() + reach > x.shape[1]:
        raise ValueError("the windows must lie inside the signal")
    out = np.empty((len(x) * (2 * reach + 1),) * 2)
    _gram(x, *x.shape, (centres - reach).astype(np.int32), len(centres), 2 * reach + 1, out)
    return out / np.diff(centres).sum()


def solve(matrix: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Solves matrix @ x = side for each row of `sides`, where the matrix is a covariance."""
    matrix, sides = np.array(matrix, float, order="C"), np.array(sides, float, order="C")
    matrix.flat[:: len(matrix) + 1] += DIAGONAL_LOADING * matrix.trace() / len(matrix) + 1e-9
    _solve(matrix, len(matrix), sides, len(sides))
    return sides


def power_of(z: np.ndarray) -> np.ndarray:
    """The power of each symbol, averaged over its planes."""
    return z[0] * z[0] if len(z) == 1 else (z[0] * z[0] + z[1] * z[1]) * np.float32(0.5)


def as_complex(z: np.ndarray) -> np.ndarray:
    out = np.empty(z.shape[1], np.complex64)
    out.real, out.imag = z
    return out


def complex_taps(blocks: np.ndarray) -> np.ndarray:
    """From real (planes, planes, ...) taps to twice their complex, rotation-invariant part."""
    if len(blocks) == 1:
        return blocks[0, 0]
    return blocks[0, 0] + blocks[1, 1] + 1j * (blocks[1, 0] - blocks[0, 1])


def rotated(z: np.ndarray, gains: np.ndarray | None) -> np.ndarray:
    """Each symbol times its complex gain, if there are any."""
    if gains is None:
        return z
    product = as_complex(z) * gains
    return np.array([product.real, product.imag], np.float32)
