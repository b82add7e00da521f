"""Bayescode's posteriors and constellations, in the integers of lib/feedback/posteriors.cpp."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from neuraldec.kernels.binding import Record, function, struct

COST_STEPS, VALUE_STEPS, WEIGHT_STEPS, SCALE_STEPS = 64, 256, 1 << 10, 1 << 12
RESIDUALS = (np.arange(4096) + 0.25) / VALUE_STEPS  # the middle of each entry of a table of costs
BLOCK = 16  # groups

_constellations = function("nd_constellations")
_scaled = function("nd_scaled_amplitudes")
_update = function("nd_update_posteriors")
_llrs = function("nd_group_llrs")


def _sorting_network(count: int) -> Iterator[tuple[int, int]]:
    """Batcher's odd-even merge sort, for a power of two."""
    for run in (1 << power for power in range(count.bit_length() - 1)):
        for gap in (run >> power for power in range(run.bit_length())):
            for start in range(gap % run, count - gap, 2 * gap):
                for low in range(start, start + gap):
                    if low // (2 * run) == (low + gap) // (2 * run):
                        yield low, low + gap


def group_network(
    tensors: dict[str, np.ndarray], code: Any, peak: float, knees: tuple[float, float]
) -> Record:
    def fixed(weights: Any) -> np.ndarray:
        return np.ascontiguousarray(np.round(np.asarray(weights) * WEIGHT_STEPS), np.int16)

    first, compared = tensors["first.weight"], np.array([*_sorting_network(code.messages)], "i4")
    return struct(
        "GroupNetwork",
        bits=code.bits,
        width=len(first),
        peak=int(peak * VALUE_STEPS),
        comparators=len(compared),
        near_knee=round(knees[0] * COST_STEPS),
        far_knee=round(knees[1] * COST_STEPS),
        compared=compared,
        first=fixed(first.reshape(len(first), 2, -1).swapaxes(1, 2)),
        second=fixed(tensors["second.weight"]),
        heads=fixed([tensors[f"heads.{round}.weight"] for round in range(code.rounds)]),
    )


class Posteriors:
    """Of this many groups. In each round, call `constellations` and then `update`."""

    def __init__(self, network: Record, bits: int, groups: int) -> None:
        self._network, self._bits, self._groups = network, bits, groups
        self.keys, self.amplitudes = np.empty((2, -(-groups // BLOCK), 1 << bits, BLOCK), np.int32)
        self.keys[:] = np.arange(1 << bits)[:, None]

    def constellations(
        self, round: int, biases: np.ndarray, messages: np.ndarray | None = None
    ) -> np.ndarray:
        """Returns the amplitudes of these messages, if there are any."""
        sent = np.empty(0 if messages is None else self._groups, np.float32)
        own = self.keys, self._groups, self.amplitudes
        _constellations(self._network, round, biases, *own, messages, sent)
        return sent

    def scaled(self, amplitudes: np.ndarray, scale: int) -> np.ndarray:
        """As they are sent, with the peak still limited."""
        sent = np.empty_like(amplitudes)
        _scaled(self._network, amplitudes, scale, self._groups, sent)
        return sent

    def update(self, y: np.ndarray, costs: np.ndarray, scale: int) -> None:
        y = np.ascontiguousarray(y, np.float32)
        _update(self._network, costs, y, self.amplitudes, scale, self._groups, self.keys)

    def llrs(self) -> np.ndarray:
        llrs = np.empty((self._groups, self._bits), np.float32)
        _llrs(self.keys, self._bits, self._groups, llrs)
        return llrs
