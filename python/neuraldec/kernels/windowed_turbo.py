"""Lays a turbo code out for the 16-bit kernel, which has a window of a frame in each lane.

How a frame is cut depends on the code and the SIMD target alone, so a frame decodes to the same
result in any batch. Short frames have few windows, and share the lanes with others.
"""

from functools import cache, lru_cache
from typing import Any

import numpy as np

from neuraldec.kernels.binding import Record, function, struct

STATES, MOST_STREAMS = (8, 16), 4
METRIC_STEPS = 16  # to an LLR
LEAST_WINDOW = 100  # steps
# Steps for each state of the trellis. With less parity, a wrong start is forgotten later.
WARM_UP, PUNCTURED_WARM_UP = 2, 6
PUNCTURED_ABOVE = 0.55  # code rate
MOST_CORRECTION = 4.0

_decode = function("nd_windowed_turbo")
_lanes = function("nd_short_lanes")


@cache
def lane_count() -> int:
    _lanes(lanes := np.empty(1, np.int32))
    return int(lanes[0])


def _labels(trellis: Any) -> int | None:
    """Four bits for each butterfly, or None unless each sends only one word and its inverse."""
    words = (trellis.symbols > 0) @ (1 << np.arange(trellis.streams))
    by_register = np.empty_like(words)
    by_register[np.arange(len(words)) & ~1 | trellis.next & 1] = words
    (low_even, low_odd), (high_even, high_odd) = by_register.reshape(2, -1, 2).swapaxes(1, 2)
    inverse = low_even ^ (1 << trellis.streams) - 1
    if not ((high_odd == low_even) & (low_odd == inverse) & (high_even == inverse)).all():
        return None
    return sum(int(word) << 4 * butterfly for butterfly, word in enumerate(low_even))


def suits(code: Any) -> bool:
    return all(
        own.states in STATES and own.streams <= MOST_STREAMS and _labels(own) is not None
        for own in (each.trellis for each in code.passes)
    )


def stage_weights(weights: np.ndarray, corrections: np.ndarray) -> np.ndarray | None:
    """The kernel's `StageWeights` for each half-iteration, or None if they do not fit."""
    posterior, systematic, prior = weights.T
    factors = np.round(np.column_stack([posterior / 2, prior - systematic, 1 - prior]) * (1 << 15))
    if abs(factors).max() >= 1 << 15 or corrections.max() > MOST_CORRECTION:
        return None
    return np.hstack([factors, np.round(corrections * METRIC_STEPS)]).astype(np.int32)


@lru_cache(maxsize=32)
def _layout(code: Any, crc: Any) -> dict[str, Any]:
    """The fields of a `TurboPlan` that do not depend on the weights."""
    k, lanes, windows = code.k, lane_count(), 1
    while windows < lanes and k >= 2 * windows * LEAST_WINDOW:
        windows *= 2
    rows = -(-k // windows)
    first_lanes = np.arange(lanes) // windows * windows  # of each lane's frame
    window, row = np.divmod(np.arange(rows * windows - k, rows * windows), rows)
    slots = [(row * lanes + window)[np.argsort(own.bit[:k])] for own in code.passes]

    def in_lanes(of_steps: np.ndarray, filler: int) -> np.ndarray:
        """(k, ...) to (rows, ..., lanes). The steps that pad the start get the filler."""
        laid = np.full((rows, *of_steps.shape[1:], windows), filler)
        laid[row, ..., window] = of_steps
        return np.tile(laid, lanes // windows)

    def stage(own: Any, own_slots: np.ndarray, other_slots: np.ndarray) -> Record:
        sources = in_lanes(other_slots[own.bit[:k]], -1)
        sources = np.where(sources < 0, rows * lanes, sources + first_lanes)
        by_rows = bool((sources // lanes == sources[:, :1] // lanes).all())
        columns = crc and in_lanes(crc.columns[own.bit[:k], None] >> np.array([0, 16]), 0)
        return struct(
            "StagePlan",
            streams=own.trellis.streams,
            labels=_labels(own.trellis),
            sources=(sources[:, 0] // lanes if by_rows else sources).astype(np.int32),
            source_lanes=(sources % lanes).astype(np.int16) if by_rows else None,
            slots=own_slots.astype(np.int32),
            crc=columns.astype(np.int16) if crc else None,
        )

    first, second = map(stage, code.passes, slots, slots[::-1])
    is_padded, is_punctured = k % windows > 0, k > PUNCTURED_ABOVE * code.n
    warm_up = code.trellis.states * (PUNCTURED_WARM_UP if is_punctured else WARM_UP)
    return dict(
        k=k,
        n=code.n,
        repeats=code.repeats,
        states=code.trellis.states,
        windows=windows,
        rows=rows,
        tail=len(code.passes[0].bit) - k,
        warm_up=0 if windows == 1 else warm_up,
        crc_target=crc.target if crc else 0,
        places=np.arange(code.n, dtype=np.int32) if is_padded and code.sent is None else code.sent,
        first=first,
        second=second,
    )


class WindowedTurbo:
    """Decodes one code with `stage_weights`. It stops a frame early only if `early_stop`."""

    def __init__(
        self, code: Any, crc: Any, weights: np.ndarray, early_stop: bool, stop_above: float
    ) -> None:
        self._k = code.k
        self._plan = struct(
            "TurboPlan",
            **_layout(code, crc),
            halves=len(weights),
            early_stop=early_stop,
            stop_above=stop_above,
            weights=np.ascontiguousarray(weights),
        )

    def __call__(
        self, y: np.ndarray, scales: np.ndarray, soft: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Bits or LLRs, and each frame's iterations. y * scales are LLRs."""
        values = np.empty((len(y), self._k), np.float32 if soft else np.uint8)
        iterations = np.empty(len(y), np.int32)
        outputs = (None, values) if soft else (values, None)
        _decode(self._plan, y, scales, len(y), *outputs, iterations)
        return values, iterations
