"""Decodes a burst's soft symbols in ever more costly ways, until the packet's CRC holds."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from neuraldec.families import FAMILIES
from neuraldec.link.air.scanner import SecondLook
from neuraldec.modulation import constellation_of
from neuraldec.runtime import Model
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.filters import power_of
from neuraldec.runtime.front_end.llr_network import (
    LEAST_VARIANCE,
    LlrNetwork,
    LlrScaler,
    SymbolStatistics,
    soft_blanking,
)
from neuraldec.runtime.front_end.soft_decoder import SoftDecoder
from neuraldec.runtime.front_end.stored import shipped

SECOND_LOOKS = 2
LARGEST_LLR = 30


class PacketDecoder:
    """Each complex symbol on the air held `reals` of the model's symbols."""

    def __init__(self, model: Model, reals: int, is_binary: bool) -> None:
        self._model, self._is_binary = model, is_binary
        self._points = scaled_constellation(constellation_of("qpsk", 1) if reals == 2 else None)
        self.scalers: list[LlrScaler] = [LlrNetwork(shipped().network), soft_blanking]

    @cached_property
    def last_resort(self) -> Model | None:
        """With ordered-statistics decoding, which fills in erasures that stop message passing."""
        model = self._model
        if "finish" in FAMILIES[model.family].options and not model.options.finish:
            with suppress(ValueError):  # the code is too long for it
                return model.with_options(finish=True, order=1)
        return None

    def attempts(
        self, soft: np.ndarray, snr_db: float, again: SecondLook | None = None
    ) -> Iterator[np.ndarray]:
        """`soft` has a row for each frame, at unit gain."""
        model, snr_db = self._model, min(max(snr_db, -20), 20)
        yield model.decode(soft, snr_db)
        yield model.decode(soft)  # each frame's own estimate does better in a fade
        yield from self._through_pulses(soft, snr_db)
        if not again or model.context:
            return
        # Turbo equalisation: the decoder's posteriors train the equaliser and the phase trellis.
        decoder, rows = SoftDecoder(model, None, "bits", None), np.arange(len(soft))
        for _ in range(SECOND_LOOKS):
            llrs = self._llrs(soft, snr_db)
            posteriors = decoder.posteriors(llrs, decoder.decode(llrs, rows), rows)
            better = again(np.sign(posteriors), np.tanh((posteriors - llrs) / 2))
            soft = better[: soft.size].reshape(soft.shape)
            yield model.decode(soft, snr_db)
        yield from self._through_pulses(soft, snr_db)

    @staticmethod
    def _llrs(soft: np.ndarray, snr_db: float) -> np.ndarray:
        return np.clip(soft * np.float32(2 * 10 ** (snr_db / 10)), -LARGEST_LLR, LARGEST_LLR)

    def _through_pulses(self, soft: np.ndarray, snr_db: float) -> Iterator[np.ndarray]:
        """Scales down the LLRs under pulses that were too weak to be blanked, each way in turn."""
        if not self._is_binary:
            return
        model, points = self._model, self._points
        values = np.pad(soft.ravel(), (0, -soft.size % points.planes)).clip(-10, 10)
        z = np.ascontiguousarray(values.reshape(-1, points.planes).T)
        cleanest = LEAST_VARIANCE * points.threshold_variance(model.k / model.n, model.n)
        variance = max(10 ** (-snr_db / 10), cleanest)
        distances = points.distances(z) * np.float32(1 / variance)
        seen = SymbolStatistics(distances, distances, power_of(z))
        context = seen.of_block().context(points, variance, has_priors=False)
        for scaler in self.scalers:
            llrs = scaler(z.T * np.float32(2 / variance), seen, context)
            llrs = llrs.ravel()[: soft.size].reshape(soft.shape).clip(-LARGEST_LLR, LARGEST_LLR)
            decoded = model.decode_with_status(llrs, input="llr")
            yield decoded.values
            if self.last_resort and decoded.satisfied is not None and not decoded.satisfied.all():
                failed = ~decoded.satisfied
                decoded.values[failed] = self.last_resort.decode(llrs[failed], input="llr")
                yield decoded.values
