"""The learned symbol metric, tabulated once so that a symbol costs one look-up."""

from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.adapting.adaptive import AdaptiveModel
from neuraldec.runtime.core.levels import Levels, scaled
from neuraldec.runtime.core.model import Tensors

REACH, ENTRIES_A_UNIT = 8, 64
SNRS_DB = np.arange(-4, 12.1, 0.5, dtype=np.float32)

_look_up = kernels.function("nd_symbol_metric")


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


class LearnedMetricModel(AdaptiveModel):
    def _prepare(self, tensors: Tensors) -> Any:
        return tabulate(tensors)

    def _symbol_llrs(self, y: np.ndarray, levels: Levels) -> np.ndarray:
        snr_db = 10 * np.log10(levels.precision)
        if self.options.backend == "torch":
            from neuraldec.runtime.core.torch_backend import run

            y = scaled(y, levels.unit, REACH)
            return run(self._weights.metric, self.options.device, y, snr_db[:, None]) * (y != 0)
        rows = np.minimum(np.searchsorted(SNRS_DB, snr_db - 0.25), len(SNRS_DB) - 1)
        llrs, half = np.empty_like(y), REACH * ENTRIES_A_UNIT
        scale = levels.unit * np.float32(ENTRIES_A_UNIT)
        _look_up(y, scale, rows.astype(np.int32), *y.shape, self._weights, half, llrs)
        return llrs
