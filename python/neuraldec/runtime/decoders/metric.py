"""The learned symbol metric, tabulated once so that a symbol costs one look-up."""

from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.adapting.adaptive import AdaptiveModel
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import Tensors

REACH, ENTRIES_A_UNIT = 8, 64
SNRS_DB = np.arange(-4, 12.1, 0.5, dtype=np.float32)
LEAST_PRECISION = np.float32(10 ** (SNRS_DB[0] / 10))

_look_up = kernels.function("nd_symbol_metric")
_has_impulses = kernels.function("nd_has_impulses")


def has_impulses(y: np.ndarray, gain_noise: GainAndNoise) -> np.ndarray:
    """For each frame, whether its largest symbols are too many or too large for Gaussian noise."""
    found = np.empty(len(y), np.uint8)
    _has_impulses(y, gain_noise.unit, gain_noise.precision, *y.shape, found)
    return found.view(bool)


def tabulate(tensors: Tensors) -> np.ndarray:
    """(SNRs, symbol values): `models.trellis.SymbolMetric`, in NumPy."""

    def linear(name: str, x: np.ndarray) -> np.ndarray:
        return x @ tensors[f"metric.{name}.weight"].T + tensors[f"metric.{name}.bias"]

    half = REACH * ENTRIES_A_UNIT
    values = np.arange(-half, half + 1, dtype=np.float32) / ENTRIES_A_UNIT
    y, snr_db = np.meshgrid(values + tensors["metric.offset"], SNRS_DB)
    x = np.stack([abs(y) / 2, np.tanh(abs(y)), snr_db / 8], -1).reshape(-1, 3)
    share = linear("last", np.tanh(linear("second", np.tanh(linear("first", x))))).reshape(y.shape)
    tables = 1.25 * y * 10 ** (snr_db / 10) * (1 + np.tanh(share / 2))
    tables[:, half] = 0  # an erasure stays one, whatever DC level has been learned
    return tables.astype(np.float32)


def _gaussian_tables(offset: np.ndarray) -> np.ndarray:
    values = np.linspace(-REACH, REACH, 2 * REACH * ENTRIES_A_UNIT + 1, dtype=np.float32)
    return (2 * np.outer(10 ** (SNRS_DB / 10), (values + offset) * (values != 0))).astype("f4")


class LearnedMetricModel(AdaptiveModel):
    """Distrusting large symbols costs a little where none is an impulse. A stream shows when that
    is so, and its `calm` rows get the Gaussian metric."""

    def _prepare(self, tensors: Tensors) -> Any:
        return np.vstack([tabulate(tensors), _gaussian_tables(tensors["metric.offset"])])

    @property
    def metric_tables(self) -> np.ndarray | None:
        return None if self.options.backend == "torch" else self._weights

    def metric_places(self, gain_noise: GainAndNoise) -> tuple[np.ndarray, np.ndarray]:
        """What turns a symbol into an entry of a table, and which table."""
        rows = np.clip(
            2 * (10 * np.log10(gain_noise.precision) - SNRS_DB[0]) + 0.5, 0, len(SNRS_DB) - 1
        )
        return gain_noise.unit * np.float32(ENTRIES_A_UNIT), rows.astype(np.int32)

    def symbol_llrs(self, y: np.ndarray, gain_noise: GainAndNoise, calm: Any = False) -> np.ndarray:
        if self.options.backend == "torch":
            from neuraldec.runtime.core.torch_backend import run

            y, snr_db = scaled(y, gain_noise.unit, REACH), 10 * np.log10(gain_noise.precision)
            learned = run(self._weights.metric, self.options.device, y, snr_db[:, None])
            gaussian = 2 * (y + self.tensors["metric.offset"]) * gain_noise.precision[:, None]
            return np.where(np.reshape(calm, (-1, 1)), gaussian, learned) * (y != 0)
        llrs, half = np.empty_like(y), REACH * ENTRIES_A_UNIT
        scales, rows = self.metric_places(gain_noise)
        _look_up(
            y,
            scales,
            np.where(calm, rows + len(SNRS_DB), rows),
            *y.shape,
            self._weights,
            half,
            llrs,
        )
        return llrs
