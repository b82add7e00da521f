"""Maps bits to complex symbols, and received symbols to LLRs."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.common.checks import real, suggestion
from neuraldec.common.iq import interleaved
from neuraldec.modulation.named import NAMES, named_points

MOST_BITS = 12
GAP_DB = 1.0  # from Shannon's limit to where a long code on a real constellation works

_demap = kernels.function("nd_demap")


def _parts(points: np.ndarray, bits: int) -> list[tuple[list[int], list[int], np.ndarray]]:
    """Each part's bits, axes and points: two if every bit moves a point along one axis alone."""
    cube, close = points.reshape([2] * bits), 1e-6 * abs(points).max()
    on_axes = [
        [bit for bit in range(bits) if abs(np.diff(across, axis=bit)).max() < close]
        for across in (cube.imag, cube.real)
    ]
    if not all(on_axes) or sorted(on_axes[0] + on_axes[1]) != list(range(bits)):
        return [(list(range(bits)), [1, 1], points)]
    i, q = (cube[tuple(slice(None) if b in own else 0 for b in range(bits))] for own in on_axes)
    return [(on_axes[0], [1, 0], i.real.ravel()), (on_axes[1], [0, 1], 1j * q.imag.ravel())]


def _bit_axes(points: np.ndarray, bits: int) -> list[tuple[int, float]]:
    """For BPSK and Gray QPSK on the axes: each bit's axis, and its value there when it is 1."""
    signs = 2 * (np.arange(len(points)) >> np.arange(bits)[::-1, None] & 1) - 1
    planes, size = np.stack([points.real, points.imag]), np.sqrt(np.mean(abs(points) ** 2) / bits)
    found = [
        (axis, float(sign * size))
        for own in signs
        for axis in (0, 1)
        for sign in (1, -1)
        if np.allclose(planes[axis], sign * size * own, rtol=1e-3)
    ]
    return found if len(found) == bits else []


def _scatter(points: np.ndarray) -> float:
    """The mean squared distance to a point from anywhere in its cell, on a line or a plane."""
    spacing = np.median([np.partition(abs(points - point), 1)[1] for point in points[:256]])
    axes = np.linalg.matrix_rank(np.stack([points.real, points.imag]), 1e-4 * abs(points).max())
    return float(max(axes * spacing**2 / 12, 1e-5 * np.mean(abs(points) ** 2)))


class Constellation:
    """Maps bits to complex symbols, and received symbols to LLRs.

    Point i of `points` has the label i, and the first bit is the label's highest.

    >>> Constellation([1, 1j, -1j, -1]).map(np.array([[0, 1, 1]])).imag.tolist()
    [[1.0, -1.0]]
    """

    def __init__(self, points: Any) -> None:
        given = np.asarray(points)
        self.bits = max(given.size, 2).bit_length() - 1
        if given.dtype.kind not in "iufc" or given.shape != (1 << min(self.bits, MOST_BITS),):
            raise ValueError(
                f"modulation must be a name, a GNU Radio constellation, or a list of 2, 4, 8 ... "
                f"{1 << MOST_BITS} points, not {given.dtype} {given.shape}"
            )
        if not 1e-9 < abs(given).max() < 1e9 or len(np.unique(given)) < len(given):
            raise ValueError(
                "a constellation's points must all differ, with sizes near 1e-9 to 1e9"
            )
        self.points, self.power = given.astype(np.complex64), float(np.mean(abs(given) ** 2.0))
        self.bit_axes = _bit_axes(self.points, self.bits)
        places, axes, parts = zip(*_parts(self.points, self.bits), strict=True)
        self._record = kernels.struct(
            "Points",
            bits=self.bits,
            parts=len(parts),
            power=self.power,
            scatter=_scatter(self.points),
            part_bits=np.array([len(own) for own in places], np.int32),
            places=np.concatenate(places).astype(np.int32),
            axes=np.array(axes, np.float32),
            points=np.concatenate(parts).astype(np.complex64),
        )

    def symbols_for(self, n: int) -> int:
        """The number of symbols that hold n bits."""
        return -(-n // self.bits)

    def working_snr(self, rate: float, n: int) -> float:
        """About the Es/N0 at which a code of this rate and length starts to work."""
        gap_db = GAP_DB + min(1.5, 25 / math.sqrt(n))
        return (2 ** (self.bits * min(rate, 1)) - 1) * 10 ** (gap_db / 10)

    def map(self, bits: np.ndarray) -> np.ndarray:
        """(frames, n) to (frames, symbols). Zeros fill a frame's last symbol."""
        labels = np.zeros((len(bits), self.symbols_for(bits.shape[1])), np.uint16)
        for place in range(self.bits):
            own = bits[:, place :: self.bits].astype(np.uint16)
            labels += labels
            labels[:, : own.shape[1]] += own
        return self.points.take(labels)

    def _values(self, y: Any, n: int) -> np.ndarray:
        y, symbols = np.asarray(y), self.symbols_for(n)
        if y.dtype.kind not in "fc" or y.ndim not in (1, 2) or y.shape[-1] != symbols:
            raise ValueError(
                f"at {self.bits} bits a symbol, y must be complex of shape (frames, {symbols}), "
                f"not {y.dtype} {y.shape}"
            )
        if y.dtype.kind == "f" and self.points.imag.any():
            raise ValueError("the symbols are real, but the constellation is complex")
        with np.errstate(over="ignore"):
            return interleaved(np.reshape(y, (-1, symbols)))

    @property
    def real_snr_lead_db(self) -> float:
        """By which the SNR of `as_real`'s symbols exceeds Es/N0."""
        return 10 * math.log10(2 / self.bits)

    def as_real(self, y: Any, n: int) -> np.ndarray:
        """If it has `bit_axes`, each bit is a real symbol. These are frames of n of them."""
        values = self._values(y, n)
        out = np.empty((len(values), n), np.float32)
        with np.errstate(over="ignore"):
            for bit, (axis, one) in enumerate(self.bit_axes):
                own = out[:, bit :: self.bits]
                np.multiply(values[:, axis::2][:, : own.shape[1]], np.float32(1 / one), out=own)
        return out

    def demap(
        self, y: Any, n: int, rate: float, snr_db: float | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Frames of n bits: their LLRs, positive for 1, and each one's Es/N0 in dB.

        Without `snr_db` the gain and noise are estimated; the code's `rate` says what to expect.
        """
        values, symbols = self._values(y, n), self.symbols_for(n)
        snr = 0 if snr_db is None else 10 ** (min(real("snr_db", snr_db, -60, 300), 60) / 10)
        working = self.working_snr(rate, n)
        llrs = np.empty((len(values), symbols * self.bits), np.float32)
        snrs = np.empty(len(values), np.float32)
        _demap(self._record, values, len(values), symbols, snr, working, llrs, snrs)
        return llrs[:, :n], 10 * np.log10(snrs)


@lru_cache(maxsize=32)
def _of_points(points: tuple[complex, ...]) -> Constellation:
    return Constellation(points)


@lru_cache(maxsize=32)
def _of_name(name: str, rate: float) -> Constellation:
    squeezed = {known.replace("-", ""): known for known in NAMES}
    if not (known := squeezed.get(name.lower().replace("-", ""))):
        raise ValueError(
            f"there is no modulation {name!r}{suggestion(name, NAMES)}; give its points, or one of "
            f"{', '.join(NAMES)}"
        )
    return Constellation(named_points(known, rate))


def constellation_of(modulation: Any, rate: float) -> Constellation:
    """From a name, points or a GNU Radio constellation. The code's rate picks an APSK's radii."""
    if isinstance(modulation, Constellation):
        return modulation
    if isinstance(modulation, str):
        return _of_name(modulation, rate)
    if hasattr(modulation, "pre_diff_code"):
        if modulation.dimensionality() != 1:
            raise ValueError("a constellation must have one complex symbol for each label")
        points = np.array(modulation.points())
        # As GNU Radio's own modulator does.
        modulation = (
            points[modulation.pre_diff_code()] if modulation.apply_pre_diff_code() else points
        )
    points = np.asarray(modulation)
    is_list = points.ndim == 1 and points.dtype.kind in "iufc" and len(points) <= 1 << MOST_BITS
    return _of_points(tuple(points.tolist())) if is_list else Constellation(points)
