"""Turns a stream's symbols into LLRs, with a gain and noise estimate that follows the signal."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.conditioning.gain_noise import (
    GainAndNoise,
    assumed_gain_noise,
    gain_noise_of_llr_rms,
    given_gain_noise,
)

BLOCK = 32  # symbols that share their levels, as in the kernel
STEPS = 4096
USUAL_FRAME = 4096  # symbols: the length of code whose working SNR is assumed

_follow = kernels.function("nd_follow_levels")


def _rms(mean: Any, flatness: np.ndarray) -> np.ndarray:
    return mean / np.sqrt(np.maximum(flatness, 0.01), dtype=float)


@lru_cache(maxsize=16)
def _levels_at_unit_mean(rate: float) -> GainAndNoise:
    """For each step of flatness: there are too many blocks to work them out one by one."""
    flatness = np.arange(STEPS + 1) / STEPS
    return assumed_gain_noise(_rms(1, flatness), flatness, rate, USUAL_FRAME)


class Unweighed(NamedTuple):
    """Symbols with all that makes LLRs of them. See lib/trellis/stream_metric.h."""

    metric: Any
    gain_noise: np.ndarray
    head: np.ndarray
    head_count: int
    y: np.ndarray
    blocks: int


class GainNoiseTracker:
    """A block's levels need the block after it, so up to 63 symbols are held back."""

    def __init__(self, trusts_calm: bool) -> None:
        self.trusts_calm = trusts_calm  # not while the metric is being fitted to this channel
        self._state = np.zeros(8, np.uint64)
        self._held = (np.zeros(BLOCK, np.float32),) * 2  # symbols, and the same weighted by fading
        self._started = False  # the kernel first looks ahead from a block of nothing
        self._metric: tuple[Any, ...] = (None, None, None)  # the tables and `how` that made it

    def unweighed(
        self,
        model: Any,
        y: np.ndarray,
        snr_db: float | None = None,
        input: str = "symbols",
        invert: bool = False,
    ) -> Unweighed | None:
        """In the place of `llrs`, where the search can do its work. Otherwise None."""
        tables, head = model.metric_tables, self._held[0]
        if tables is None or input != "symbols" or len(y) < 2 * BLOCK or not self._started:
            return None
        if self._metric[0] is not tables or self._metric[1] != (snr_db, invert):
            follows = snr_db is None
            gain_noise = _levels_at_unit_mean(model.k / model.n)
            scales, rows = model.metric_places(
                gain_noise if snr_db is None else given_gain_noise(1, snr_db)
            )
            metric = kernels.struct(
                "StreamMetric",
                steps=len(rows) - 1,
                half=tables.shape[1] // 2,
                follows_gain=follows,
                calm_rows=len(tables) // 2 * self.trusts_calm,
                scales=-scales if invert else scales,
                rows=rows,
                tables=tables,
            )
            self._metric = tables, (snr_db, invert), metric
        blocks = (len(head) + len(y)) // BLOCK - 1
        self._held = (y[blocks * BLOCK - len(head) - len(y) :].copy(),) * 2
        y = np.ascontiguousarray(y)
        return Unweighed(self._metric[2], self._state, head, len(head), y, blocks)

    def llrs(
        self,
        model: Any,
        y: np.ndarray,
        weighted: np.ndarray | None = None,
        last: bool = False,
        snr_db: float | None = None,
        input: str = "symbols",
        invert: bool = False,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The LLRs, and each block's SNR."""
        padding = np.zeros(2 * BLOCK - 1 if last else 0, np.float32)
        y = np.concatenate([self._held[0], y, padding])
        weighted = y if weighted is None else np.concatenate([self._held[1], weighted, padding])
        blocks, skip = max(len(y) // BLOCK - 1, 0), int(not self._started)
        mean, flatness = np.empty((2, blocks), np.float32)
        calm = np.empty(blocks, np.uint8)
        _follow(y, blocks, self._state, mean, flatness, calm)
        self._held = y[blocks * BLOCK :].copy(), weighted[blocks * BLOCK :].copy()
        self._started |= blocks > 0
        mean, flatness = mean[skip:], flatness[skip:]
        if not len(mean):
            return y[:0], y[:0]
        if input == "llr":
            gain_noise = gain_noise_of_llr_rms(_rms(mean, flatness))
        elif snr_db is None:
            table = _levels_at_unit_mean(model.k / model.n)
            places = (flatness * STEPS + 0.5).astype(int)
            unit, precision, snrs_db = (column.take(places, mode="clip") for column in table)
            gain_noise = GainAndNoise(
                unit / np.maximum(mean, np.float32(1e-36)), precision, snrs_db
            )
        else:
            gain_noise = given_gain_noise(len(mean), snr_db)
        if invert:
            gain_noise = gain_noise._replace(unit=-gain_noise.unit)
        rows = weighted[skip * BLOCK : blocks * BLOCK].reshape(-1, BLOCK)
        llrs = model.symbol_llrs(rows, gain_noise, calm[skip:] & self.trusts_calm).ravel()
        return llrs[: len(y) - len(padding) - skip * BLOCK], gain_noise.snr_db


class NoTracker:
    """Stands in for a tracker where the LLRs come ready."""

    def __init__(self) -> None:
        self._held = np.empty(0, np.float32)

    def unweighed(self, model: Any, y: np.ndarray, **how: Any) -> None:
        return None

    def llrs(
        self, model: Any, y: np.ndarray, weighted: Any, last: bool, snr_db: Any = None, **how: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        """`snr_db` is only passed on."""
        y = np.concatenate([self._held, y])
        count = len(y) if last else len(y) // BLOCK * BLOCK
        self._held = y[count:]
        return y[:count], np.full(-(-count // BLOCK), snr_db, float)
