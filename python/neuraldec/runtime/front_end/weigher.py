"""The network that says how far to trust each symbol, from its neighbourhood."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from neuraldec import kernels
from neuraldec.families.front_end import ADJUSTED, FEATURES, NARROW, WIDE
from neuraldec.runtime.core.model import Tensors
from neuraldec.runtime.front_end.alphabet import Alphabet

_weigh = kernels.function("nd_weigh")
_features = kernels.function("nd_weigher_features")
_moments = kernels.function("nd_weigher_moments")


class Evidence(NamedTuple):
    """For each symbol, in units of what is usual. See lib/front_end/weigher.cpp."""

    misfit: np.ndarray
    distance: np.ndarray
    power: np.ndarray
    share: np.ndarray | None = None
    spread: np.ndarray | None = None

    @property
    def record(self) -> kernels.Record:
        return kernels.struct("Evidence", count=len(self.misfit), **self._asdict())

    def features(self) -> np.ndarray:
        out = np.empty((FEATURES, len(self.misfit)), np.float32)
        _features(self.record, out)
        return out

    def character(self) -> np.ndarray:
        """For the misfits and the powers: the log of the mean, and of how uneven they are."""
        moments = np.empty((2, 5))
        _moments(self.record, moments)
        logs = np.log(moments + 1e-3)
        logs[:, 1:] -= 2 * logs[:, :1]
        return np.clip(logs.ravel(), -3, 3)


def context_of(
    character: np.ndarray, alphabet: Alphabet, variance: float, later: bool
) -> np.ndarray:
    """What the network is told of the whole piece."""
    blur = math.log(variance / alphabet.spacing**2)
    return np.array([*character, blur, alphabet.planes - 1, min(alphabet.bits / 4, 2), later], "f4")


class Weigher(Protocol):
    def __call__(self, llrs: np.ndarray, seen: Evidence, context: np.ndarray) -> np.ndarray:
        """Changes (count, bits) LLRs in place, and returns them."""


class Network:
    def __init__(self, tensors: Tensors) -> None:
        self._tensors, self._second = tensors, tensors["second.weight"].T.copy()
        self._unadjusted = np.concatenate([tensors[name].ravel() for name in ADJUSTED])
        self._last = np.append(tensors["last.weight"], tensors["last.bias"])

    def gains(self, seen: Evidence, context: np.ndarray) -> np.ndarray:
        tensors, gains = self._tensors, np.empty(len(seen.misfit), np.float32)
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
        _weigh(seen.record, weights, gains)
        return gains

    def __call__(self, llrs: np.ndarray, seen: Evidence, context: np.ndarray) -> np.ndarray:
        llrs *= self.gains(seen, context)[:, None]
        return llrs


def unweighed(llrs: np.ndarray, seen: Evidence, context: np.ndarray) -> np.ndarray:
    """Trusts the filter's own variances."""
    if seen.spread is not None:
        llrs /= seen.spread[:, None]
    return llrs
