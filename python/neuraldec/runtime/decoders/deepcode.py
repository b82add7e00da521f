"""Deepcode's encoder, one round at a time, and its decoder."""

from collections.abc import Callable
from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.conditioning.conditioner import FeedbackConditioner
from neuraldec.runtime.conditioning.formats import as_bits, as_frames
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import (
    Decoded,
    Tensors,
    decide,
    flat_parameters,
)
from neuraldec.runtime.decoders.feedback import FeedbackModel, Rounds
from neuraldec.runtime.decoders.stages import SYMBOL_LIMIT, NativeStage

_step = kernels.function("nd_feedback_step")


class DeepcodeModel(FeedbackModel):
    """The decoder takes symbols as they are: the encoder has already answered their noise."""

    def _set_up(self) -> None:
        self.conditioner = FeedbackConditioner(self.name, self.code, self.config["snr_db"])
        tensors, groups = self.spec.tensors, self.code.groups
        self.hidden = self.config["encoder_hidden"]
        cell = {
            "cell": np.hstack([tensors["rnn.weight_ih_l0"], tensors["rnn.weight_hh_l0"]]),
            "bias": tensors["rnn.bias_ih_l0"] + tensors["rnn.bias_hh_l0"],
        }
        names, size = [*cell, "head.weight", "head.bias"], self.hidden * (self.hidden + 7) + 2
        self.rnn = flat_parameters(tensors | cell, names, size)
        self.offset = tensors["offset"][groups]
        self.amplitude = tensors["amplitude"][groups] / np.sqrt(tensors["power"][groups].mean())
        self.peak = self.config["peak"] or np.inf
        self.is_active = bool(self.config.get("active"))
        self.feedback_symbols = self.n + self.is_active * self.code.steps  # for each frame
        if self.is_active:
            self._reporter, self._reader = (
                NativeStage(tensors, name, {"layers": 1}, reduced=False)
                for name in ("reporter", "reader")
            )

    def report(self, uncoded: np.ndarray) -> np.ndarray:
        """Active feedback: received uncoded symbols (frames, k + 1) to (frames, k + 1, 2)."""
        y = np.clip(uncoded, -SYMBOL_LIMIT, SYMBOL_LIMIT).astype(np.float32)
        raw = self._reporter(np.stack([y / 2, np.tanh(y)], -1))
        return (raw - self.tensors["report_offset"]) * self.tensors["report_amplitude"]

    def read(self, signs: np.ndarray, report: np.ndarray) -> np.ndarray:
        """The noise on the uncoded symbols, as a noisy report tells it."""
        report = np.clip(report, -SYMBOL_LIMIT, SYMBOL_LIMIT)
        return 2 * self._reader(np.concatenate([signs[..., None], report], -1, dtype="f4"))[..., 0]

    def sender(self) -> Callable[..., Rounds]:
        return lambda bits, noise=None: Transmission(
            self, bits, np.zeros((len(bits), self.code.steps, 3), np.float32)
        )

    def encode(
        self, bits: Any, invert: bool = False, *, modulation: Any = None, **context: Any
    ) -> np.ndarray:
        """`noise` (frames, n) is what the channel will add to each symbol; none by default.

        `feedback_noise` (frames, feedback_symbols) is added to what comes back. Each symbol depends
        only on the noise of those before it.
        """
        self.constellation(modulation)  # which refuses any
        messages = as_bits(bits, self.k)
        noise = as_frames(context.pop("noise", np.zeros((len(messages), self.n))), self.n, "noise")
        back = context.pop("feedback_noise", np.zeros((len(messages), self.feedback_symbols)))
        back = as_frames(back, self.feedback_symbols, "feedback_noise").astype(np.float32)
        if context or not len(noise) == len(back) == len(messages):
            raise ValueError(
                "a feedback code takes only noise= and feedback_noise=, with a row for each frame"
            )
        noise, steps = noise.astype(np.float32), self.code.steps
        heard = self.code.by_step(noise + back[:, -self.n :])
        rounds = Transmission(self, messages, heard)
        if self.is_active:
            report = self.report(rounds.uncoded + noise[:, :steps])
            rounds.hear_uncoded(report + back[:, : 2 * steps].reshape(report.shape))
        if self.options.backend == "torch":
            from neuraldec.runtime.core.torch_backend import run

            sent = run(self._weights.encode, self.options.device, messages, heard)
        else:
            parities = [rounds.parities(step) for step in range(steps)]
            sent = np.concatenate([rounds.uncoded[..., None], np.stack(parities, axis=1)], axis=2)
        symbols = self.code.as_sent(-sent if invert else sent)
        return symbols[0] if np.ndim(bits) == 1 else symbols

    def _prepare(self, tensors: Tensors) -> Any:
        return NativeStage(tensors, "stage", self.config, self.reduced)

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        steps = self.code.by_step(scaled(y, gain_noise.unit, SYMBOL_LIMIT))
        if self.options.backend == "torch":
            from neuraldec.runtime.core.torch_backend import run

            return Decoded(decide(run(self._weights, self.options.device, steps), output))
        features = np.concatenate([steps / 2, np.tanh(steps[..., :1])], -1)
        return Decoded(decide(8 * self._weights(features)[:, :-1, 0], output))


class Transmission:
    """Frames being sent together. The caller fills `heard` (frames, k + 1, 3) as feedback comes."""

    settings = ()

    def __init__(self, model: DeepcodeModel, bits: np.ndarray, heard: np.ndarray) -> None:
        self._model, self.heard = model, heard
        self._sent: list[np.ndarray] = []
        self._signs = 2 * np.pad(bits, ((0, 0), (0, 1))).astype(np.float32) - 1
        self._state = np.zeros((len(bits) + 16) * model.hidden, np.float32)
        self.uncoded = np.clip(self._signs * model.amplitude[:, 0], -model.peak, model.peak)

    def symbols(self, round: int) -> np.ndarray:
        self._sent.append(self.parities(round - 1) if round else self.uncoded)
        return self._sent[-1]

    def hear(self, round: int, feedback: np.ndarray) -> None:
        if round:
            self.heard[:, round - 1, 1:] = feedback - self._sent[round]
        else:
            self.hear_uncoded(feedback)

    def hear_uncoded(self, feedback: np.ndarray) -> None:
        """Takes those symbols as they were received, or with active feedback their report."""
        model = self._model
        self.heard[..., 0] = (
            model.read(self._signs, feedback) if model.is_active else feedback - self.uncoded
        )

    def parities(self, step: int) -> np.ndarray:
        """(frames, 2). Call it for each step in turn."""
        model, frames = self._model, len(self._signs)
        inputs, raw = np.zeros((frames, 4), np.float32), np.empty((frames, 2), np.float32)
        inputs[:, 0], inputs[:, 1] = self._signs[:, step], self.heard[:, step, 0]
        if step >= model.code.lag:
            inputs[:, 2:] = self.heard[:, step - model.code.lag, 1:]
        _step(model.rnn, model.hidden, inputs, frames, self._state, raw)
        symbols = (raw - model.offset[step, 1:]) * model.amplitude[step, 1:]
        return np.clip(symbols, -model.peak, model.peak)
