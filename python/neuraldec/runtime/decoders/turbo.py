"""Turbo decoding: log-MAP, max-log-MAP, and TinyTurbo, which learns what lies between them."""

from typing import Any

import numpy as np

from neuraldec.kernels import windowed_turbo
from neuraldec.kernels.trellis import turbo
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, WeightedGainAndNoise, scaled
from neuraldec.runtime.core.model import Decoded, Model, Tensors, decide
from neuraldec.runtime.decoders.metric import LEAST_PRECISION, LearnedMetricModel, has_impulses

STOP_ABOVE = 12.0  # a frame stops when two halves agree and no |LLR| is below this
MOST_WEAK_BITS, WEAK_LLR = 16, 1.0  # for a CRC to stop it: see lib/trellis/pass.h
LARGEST_LLR = 1000
FIT_LIMIT = 1.5  # amplitudes: the most with which a symbol counts for or against a codeword
# On a clean channel every LLR would be clipped in 16 bits, and weak symbols look as sure as any.
_USUAL_AT_MOST = np.full(1, 16, np.float32)


def _halves_in_torch(model: Model, every: np.ndarray) -> np.ndarray:
    """After how many each frame stops, given the LLRs that each half-iteration leaves."""
    sure = np.zeros(every.shape[:2], bool)
    if model.options.early_stop and model.crc:
        sure[:] = [model.crc.check(llrs > 0) for llrs in every]
        sure &= (abs(every) < WEAK_LLR).sum(axis=2) <= MOST_WEAK_BITS
    elif model.options.early_stop:
        sure[1:] = (every[1:] * np.sign(every[:-1])).min(axis=2) >= STOP_ABOVE
    sure[-1] = True
    return sure.argmax(axis=0).astype(np.int32) + 1


def decode_turbo(
    model: Model,
    z: np.ndarray,
    precision: np.ndarray,
    weights: np.ndarray,
    exact: bool,
    output: str,
    corrections: np.ndarray | None = None,
) -> Decoded:
    """In floats, from the LLRs of the whole codeword."""
    code, stops = model.code, model.options.early_stop
    if model.options.backend == "torch":
        from neuraldec.models import trellis
        from neuraldec.runtime.core.torch_backend import run

        def decode(z: Any, precision: Any, weights: Any, *corrections: Any) -> Any:
            return trellis.turbo(code, z, precision, weights, exact, *corrections)

        more = () if corrections is None else (corrections,)
        every = np.array(run(decode, model.options.device, z, precision, weights, *more))
        halves = _halves_in_torch(model, every)
        llrs = every[halves - 1, np.arange(len(z))]
    else:
        passes = code.passes[0].record, code.passes[1].record
        stop_above, crc = (STOP_ABOVE, model.crc) if stops else (np.inf, None)
        how = code.systematic, stop_above, None, corrections, crc
        llrs, halves = turbo(passes, code.k, z, precision, weights, exact, *how)
    return Decoded(decide(llrs, output), None, (halves + 1) // 2)


class TurboModel(Model):
    def _set_up(self) -> None:
        usual = self.config.get("iterations", self.code.usual_iterations)
        self.iterations = self.options.iterations or usual
        self.exact = self.family == "turbo"

    def _set_code(self, code: Any) -> None:
        super()._set_code(code)
        if hasattr(self, "tensors"):  # it was resized
            self._set_stages(self.tensors)

    def set_tensors(self, tensors: Tensors) -> None:
        super().set_tensors(tensors)
        self._set_stages(tensors)

    def _prepare(self, tensors: Tensors) -> Any:
        return None

    def _for_each_half(self, learned: np.ndarray) -> np.ndarray:
        """Iterations beyond the trained ones take the last weights again."""
        by_iteration = learned.reshape(len(learned) // 2, -1)
        chosen = np.minimum(np.arange(self.iterations), len(by_iteration) - 1)
        return by_iteration[chosen].reshape(2 * self.iterations, -1).astype(np.float32)

    def _set_stages(self, tensors: Tensors) -> None:
        options = self.options
        weights = self._for_each_half(tensors.get("weights", np.full((2, 3), options.scale or 1)))
        corrections = tensors.get("corrections", np.full((2, 2), options.correction or 0))
        corrections = self._for_each_half(np.maximum(corrections, 0))
        self._stages = weights, corrections if corrections.any() else None
        fixed, windowed = windowed_turbo.stage_weights(weights, corrections), None
        is_reduced = self.reduced and not self.exact and options.backend == "native"
        if is_reduced and fixed is not None and windowed_turbo.suits(self.code):
            stop = options.early_stop, STOP_ABOVE
            windowed = windowed_turbo.WindowedTurbo(self.code, self.crc, fixed, *stop)
        self._windowed = windowed

    def symbol_llrs(self, y: np.ndarray, gain_noise: GainAndNoise) -> np.ndarray:
        return scaled(y, gain_noise.llr_scale, LARGEST_LLR)

    def _llr_scale(self, gain_noise: GainAndNoise) -> np.ndarray:
        if not self._windowed:
            return gain_noise.llr_scale
        precision = gain_noise.precision
        return gain_noise.unit * np.minimum(precision + precision, _USUAL_AT_MOST)

    def _iterate(self, y: np.ndarray, scale: np.ndarray, output: str) -> Decoded:
        """y times each frame's scale gives the LLRs of what was sent."""
        if self._windowed:
            values, iterations = self._windowed(y, scale, output == "llr")
            return Decoded(values, None, iterations)
        llrs = self.code.spread(scaled(y, scale, LARGEST_LLR))
        weights, corrections = self._stages
        # The symbols all have the same energy, so their precision plays no further part.
        return decode_turbo(
            self, llrs, np.ones_like(scale), weights, self.exact, output, corrections
        )

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        return self._iterate(y, self._llr_scale(gain_noise), output)


class TinyTurboModel(LearnedMetricModel, TurboModel):
    """Only a frame that seems to have impulses takes the learned metric."""

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        scale, impulsive = self._llr_scale(gain_noise), has_impulses(y, gain_noise)
        has_offset = bool(self.tensors["metric.offset"][0])
        if not has_offset and 1 not in impulsive.tobytes():
            return self._iterate(y, scale, output)
        if isinstance(gain_noise, WeightedGainAndNoise) and not has_offset:
            return self._trusting_first(y, gain_noise, impulsive, output)
        rows, y = np.flatnonzero(impulsive | has_offset), y.copy()
        y[rows], scale[rows] = self._by_metric(y[rows], gain_noise.rows(rows), ~impulsive[rows])
        return self._iterate(y, scale, output)

    def _by_metric(
        self, y: np.ndarray, gain_noise: GainAndNoise, calm: Any = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """LLRs, but for a scale. Noise stronger than any table's is brought down to that."""
        scale = np.sqrt(np.minimum(gain_noise.precision / LEAST_PRECISION, np.float32(1)))
        unit, precision = gain_noise.unit * scale, np.maximum(gain_noise.precision, LEAST_PRECISION)
        return self.symbol_llrs(y, gain_noise._replace(unit=unit, precision=precision), calm), scale

    def _trusting_first(
        self, y: np.ndarray, gain_noise: GainAndNoise, impulsive: np.ndarray, output: str
    ) -> Decoded:
        """The large LLRs of QAM or of fading look like impulses, but are the best of all. So the
        metric is for frames that do not converge, and the codeword that fits better is kept."""
        scale = self._llr_scale(gain_noise)
        decoded = self._iterate(y, scale, output)
        iterations = np.asarray(decoded.iterations)
        if len(rows := np.flatnonzero(impulsive & (iterations == self.iterations))):
            y, own = y[rows], gain_noise.rows(rows)
            again = self._iterate(*self._by_metric(y, own), output).values
            first, second = (
                self.code.encode((v > 0).view(np.uint8)) for v in (decoded.values[rows], again)
            )
            is_better = ((second - first) * scaled(y, own.unit, FIT_LIMIT)).sum(axis=1) > 0
            decoded.values[rows[is_better]] = again[is_better]
        return decoded
