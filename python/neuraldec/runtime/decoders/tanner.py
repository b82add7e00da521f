"""What the message-passing decoders of block codes share."""

from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import Decoded, Model, Tensors, decide, flat_parameters
from neuraldec.runtime.decoders.osd import OrderedStatistics

LLR_LIMIT, USUAL_LLR_AT_MOST = 30.0, 20.0
_USUAL_AT_MOST = np.full(1, USUAL_LLR_AT_MOST, np.float32)  # a scalar costs a conversion each time


class BlockModel(Model):
    OUTPUTS = ("bits", "llr", "codeword")

    def _set_up(self) -> None:
        self.rows = self.config["iterations"]
        self.iterations = (
            self.options.iterations or self.config.get("decoding_iterations") or self.rows
        )
        self.layered = self.config.get("schedule") == "layered"
        order = self.options.order
        self._osd = OrderedStatistics(self.code, order, self.crc) if self.options.finish else None

    @property
    def _graph(self) -> kernels.Record:
        return self.code.graph.record

    @property
    def structure(self) -> Any:
        return self.code.graph

    def _run_kernel(self, job: kernels.Record) -> None:
        raise NotImplementedError

    def _hypernetwork(self, tensors: Tensors, inputs: int, outputs: int) -> kernels.Record:
        width, depth = self.config["width"], self.config["depth"]
        layers = [*(f"f.layers.{i}" for i in range(depth)), "f.projection"]
        names = [f"{layer}.{part}" for layer in layers for part in ("weight", "bias")]
        size = width * (inputs + 1) + (width + 1) * (width * (depth - 1) + outputs)
        parameters = flat_parameters(tensors, names, size)
        return kernels.struct(
            "HyperShape",
            inputs=inputs,
            width=width,
            depth=depth,
            outputs=outputs,
            parameters=parameters,
        )

    def _llr_scale(self, gain_noise: GainAndNoise) -> np.ndarray:
        # On a clean channel every LLR would be clipped, and weak symbols look as sure as any.
        return gain_noise.unit * np.minimum(
            gain_noise.precision + gain_noise.precision, _USUAL_AT_MOST
        )

    def _spread(self, y: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From what was sent to H's columns."""
        if self.code.sends_all:
            return y, scale
        return self.code.spread(scaled(y, scale, LLR_LIMIT), LLR_LIMIT), np.ones_like(scale)

    def _decode_sent(
        self, y: np.ndarray, gain_noise: GainAndNoise, part: str, soft: bool
    ) -> Decoded:
        return self._pass_messages(*self._spread(y, self._llr_scale(gain_noise)), part, soft)

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        part, soft = "codeword" if output == "codeword" else "message", output == "llr"
        if not self._osd:
            return self._decode_sent(y, gain_noise, part, soft)
        result = self._decode_sent(y, gain_noise, "all", soft)
        y, scale = self._spread(y, self._llr_scale(gain_noise))
        values, satisfied = result.values, np.asarray(result.satisfied)
        bits = decide(values, "bits") if soft else values
        is_doubtful = ~self._crc_holds(bits) if self.crc else self._osd.doubtful(y, scale, bits)
        left = np.flatnonzero(~satisfied | is_doubtful)
        if len(left):
            # Repeating the few unresolved frames is cheaper than ranking every frame's bits.
            y, scale = y[left], scale[left]
            ranking, channel = self._ranked(y, scale), scaled(y, scale, LLR_LIMIT)
            found = self._osd(channel, ranking)
            worse = satisfied[left] & (
                ((found.view(np.int8) - bits[left].view(np.int8)) * channel).sum(axis=1) <= 0
            )
            if self.crc:
                worse = ~self._crc_holds(found) & (worse | ~is_doubtful[left])
            fresh = (2.0 * found - 1) * np.maximum(abs(ranking), 1e-3) if soft else found
            values[left[~worse]] = fresh[~worse]
        return result._replace(values=values.take(self.code.positions(part), axis=1))

    def _crc_holds(self, bits: np.ndarray) -> np.ndarray:
        assert self.crc
        return self.crc.check(bits.take(self.code.positions("message"), axis=1))

    def symbol_posteriors(self, llrs: np.ndarray) -> np.ndarray:
        """Of each symbol that was sent, after message passing."""
        values = self._decode_sent(
            *self.conditioner.real_frames(llrs, input="llr"), "codeword", True
        ).values
        return self.puncturing.remove(values) if self.puncturing else values

    def _ranked(self, y: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """LLRs whose magnitudes say which bits OSD may trust."""
        return self._pass_messages(y, scale, "all", True, self._ranking()).values

    def _ranking(self) -> np.ndarray:
        """Iterations beyond the trained ones do not count."""
        weights = np.zeros(self.iterations + 1, np.float32)
        learned = np.maximum(self.tensors["ranking"][: len(weights)], 0)
        weights[: len(learned)] = learned / max(1, learned.max())
        return weights

    def _pass_messages(
        self,
        y: np.ndarray,
        scale: np.ndarray,
        part: str,
        soft: bool,
        ranking: np.ndarray | None = None,
    ) -> Decoded:
        positions = self.code.positions(part)
        if self.options.backend == "torch":
            llrs, satisfied, used = self._pass_in_torch(scaled(y, scale, LLR_LIMIT), ranking)
            return Decoded(decide(llrs[:, positions], "llr" if soft else "bits"), satisfied, used)
        values = np.empty((len(y), len(positions)), np.float32 if soft else np.uint8)
        satisfied, used = np.empty(len(y), np.uint8), np.empty(len(y), np.int32)
        job = kernels.struct(
            "Job",
            frames=len(y),
            iterations=self.iterations,
            layered=self.layered,
            early_stop=self.options.early_stop,
            outputs=len(positions),
            y=y,
            scales=scale,
            positions=positions,
            ranking=ranking,
            bits=None if soft else values,
            llrs=values if soft else None,
            satisfied=satisfied,
            used=used,
        )
        self._run_kernel(job)
        return Decoded(values, satisfied.view(bool), used)

    def _pass_in_torch(self, llrs: np.ndarray, ranking: np.ndarray | None) -> Any:
        from neuraldec.runtime.core.torch_backend import run

        network, stop = self._weights, self.options.early_stop

        def decode(channel: Any) -> Any:
            return network.decode(channel, self.iterations, stop, ranking)

        return run(decode, self.options.device, llrs)
