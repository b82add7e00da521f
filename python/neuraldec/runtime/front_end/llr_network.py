"""The LLR scaling network, which says from a symbol's neighbourhood how far to trust it.

models/front_end.py is its definition in torch, and lib/front_end/llr_network.cpp its kernel.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from neuraldec import kernels
from neuraldec.families.front_end import ADJUSTED, FEATURES, NARROW, WIDE
from neuraldec.runtime.core.model import Tensors
from neuraldec.runtime.front_end.constellation import ScaledConstellation
from neuraldec.runtime.front_end.filters import Filter

LEAST_VARIANCE = 1 / 16  # of the code's threshold variance: the network saw no cleaner channel

_scales = kernels.function("nd_weigh")
_features = kernels.function("nd_weigher_features")
_moments = kernels.function("nd_weigher_moments")


class BlockStatistics(NamedTuple):
    """Logarithms that describe the noise in a block, from its symbols' errors and powers.

    A burstiness is the mean square of the means over so many symbols, over the squared mean.
    """

    error: float
    error_burstiness_1: float
    error_burstiness_4: float
    error_burstiness_16: float
    error_burstiness_128: float
    power: float
    power_burstiness_1: float
    power_burstiness_4: float
    power_burstiness_16: float
    power_burstiness_128: float

    def context(
        self, constellation: ScaledConstellation, variance: float, has_priors: bool
    ) -> np.ndarray:
        """What the network is told of the whole block."""
        blur, order = math.log(variance / constellation.spacing**2), min(constellation.bits / 4, 2)
        return np.array([*self, blur, constellation.planes - 1, order, has_priors], "f4")


class SymbolStatistics(NamedTuple):
    """A value for each symbol, in units of what is usual.

    Attributes:
        error: The squared distance to the decoder's soft symbol, or to the nearest point.
        distance: The squared distance to the nearest point.
        power: The squared magnitude.
        gain: The share of the symbol that blanking left.
        variance: The variance that the equaliser expects.
    """

    error: np.ndarray
    distance: np.ndarray
    power: np.ndarray
    gain: np.ndarray | None = None
    variance: np.ndarray | None = None

    @property
    def record(self) -> kernels.Record:
        fields = zip(("misfit", "distance", "power", "share", "spread"), self, strict=True)
        return kernels.struct("Evidence", count=len(self.error), **dict(fields))

    def features(self) -> np.ndarray:
        out = np.empty((FEATURES, len(self.error)), np.float32)
        _features(self.record, out)
        return out

    def of_block(self) -> BlockStatistics:
        moments = np.empty((2, 5))
        _moments(self.record, moments)
        logs = np.log(moments + 1e-3)
        logs[:, 1:] -= 2 * logs[:, :1]
        return BlockStatistics(*np.clip(logs.ravel(), -3, 3).tolist())


class LlrScaler(Protocol):
    def __call__(
        self, llrs: np.ndarray, symbols: SymbolStatistics, context: np.ndarray, /
    ) -> np.ndarray:
        """Scales (count, bits) LLRs in place, and returns them."""


class LlrNetwork:
    """A second network turns the block's context into corrections of the first one's weights."""

    def __init__(self, tensors: Tensors) -> None:
        self._tensors, self._second = tensors, tensors["second.weight"].T.copy()
        self._unadjusted = np.concatenate([tensors[name].ravel() for name in ADJUSTED])
        self._last = np.append(tensors["last.weight"], tensors["last.bias"])

    def scales(self, symbols: SymbolStatistics, context: np.ndarray) -> np.ndarray:
        tensors, scales = self._tensors, np.empty(len(symbols.error), np.float32)
        summary = np.tanh(tensors["summary.weight"] @ context + tensors["summary.bias"])
        adjusted = self._unadjusted + np.einsum("ij,j", tensors["adjustment.weight"], summary) / 4
        weights = kernels.struct(
            "WeigherWeights",
            first=adjusted[: WIDE * FEATURES].reshape(WIDE, FEATURES).T.copy(),
            first_biases=adjusted[WIDE * FEATURES : -NARROW],
            second=self._second,
            second_biases=adjusted[-NARROW:],
            last=self._last,
        )
        _scales(symbols.record, weights, scales)
        return scales

    def __call__(
        self, llrs: np.ndarray, symbols: SymbolStatistics, context: np.ndarray
    ) -> np.ndarray:
        llrs *= self.scales(symbols, context)[:, None]
        return llrs


def variance_scaling(
    llrs: np.ndarray, symbols: SymbolStatistics, context: np.ndarray
) -> np.ndarray:
    """The classical scaler, which trusts the equaliser's own variances."""
    if symbols.variance is not None:
        llrs /= symbols.variance[:, None]
    return llrs


def soft_blanking(
    llrs: np.ndarray,
    symbols: SymbolStatistics,
    context: np.ndarray,
    reach: int = 4,
    threshold: float = 1.6,
) -> np.ndarray:
    """Also classical: LLRs shrink where the mean error within `reach` is over the `threshold`.

    The defaults are a middle one of the settings that lose fewest packets to 12-symbol pulses.
    """
    moving_mean = Filter.centred(np.full((1, 1, 2 * reach + 1), 1 / (2 * reach + 1)))
    error = moving_mean(np.minimum(symbols.error, 30)[None])[0]
    llrs /= np.where(error > threshold, np.square(error), 1)[:, None]
    return llrs
