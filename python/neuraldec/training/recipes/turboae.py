"""TurboAE starts from a known code and its exact decoder; then both networks train in turns."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.codes import WindowedCode, code_from_config
from neuraldec.runtime import Spec
from neuraldec.training.recipe import Phase, Recipe, Rng
from neuraldec.training.recipes.deepturbo import NeuralTurboRecipe

# Each branch starts as a sum of parities of the last five bits, newest lowest. These were picked
# from all such codes for a low union bound at 2 dB and an early waterfall.
STARTING_MASKS = {3: [[0b01011], [0b11011], [0b11111]], 2: [[0b11111, 0b00100], [0b10111]]}
ROUNDS, DECODER_TURNS = 20, 5  # as in the paper, the decoder trains five times as much


class TurboAERecipe(NeuralTurboRecipe):
    """The paper's sizes: stage=cnn hidden=[100] layers=5 filters=100 kernels=5,5.

    `keep_code` trains only the decoder, for --init's encoder as it is: afresh, if its size is new.
    """

    DEFAULTS: ClassVar[dict[str, Any]] = NeuralTurboRecipe.DEFAULTS | dict(
        hidden=[36, 36],
        branches=3,
        filters=32,
        kernels=[5, 1],
        binary=False,
        keep_code=False,
        damping=0.9,
        snr_db=[-1.0, 1.5],
        teacher_snr_db=0.5,
        encoder_snr_db=1.5,
        imitate_steps=12000,
        tune_steps=300,
        batch=48,
    )

    def set_up(self) -> None:
        settings = self.settings
        window = sum(settings["kernels"]) - len(settings["kernels"]) + 1
        if self.request.code or settings["branches"] not in STARTING_MASKS or not 5 <= window <= 9:
            raise ValueError(
                "turboae takes no --code, 2 or 3 branches, and a window of 5 to 9 bits"
            )
        if settings["keep_code"] and not self.init:
            raise ValueError("keep_code needs --init, the model whose code is kept")
        parities = [
            [
                sum(1 - 2 * ((bits & mask).bit_count() & 1) for mask in masks) / len(masks) ** 0.5
                for masks in STARTING_MASKS[settings["branches"]]
            ]
            for bits in range(1 << window)
        ]
        self.starting_table = np.array(parities, np.float32)
        self.code = (
            code_from_config(self.init.code) if self.init else WindowedCode(self.starting_table)
        )
        encoder = {name: settings[name] for name in ("branches", "filters", "kernels", "binary")}
        self.build_decoder(5, 2 * settings["iterations"], 2, **encoder)

    @property
    def starts_afresh(self) -> bool:
        if not self.init:
            return True
        own, its = self.config, self.init.config
        sizes = "stage", "hidden", "layers", "mixing", "kernel"
        return self.settings["keep_code"] and any(own[n] != its.get(n, 0) for n in sizes)

    def adopt(self, tensors: dict[str, Tensor]) -> None:
        if not self.starts_afresh:
            return super().adopt(tensors)
        encoder = {name: value for name, value in tensors.items() if name.startswith("encoder.")}
        return Recipe.adopt(self, encoder)

    def phases(self) -> list[Phase]:
        imitate, tune = super().phases()
        if self.settings["keep_code"]:
            return [imitate, tune]
        encoder = self.network.encoder.parameters()
        start = Phase(
            "imitate a known code", 0 if self.init else 400, 1e-2, self.starting_loss, encoder
        )
        return [
            start,
            imitate,
            replace(tune, name="train in turns", loss=self.turn_loss, parameters=None),
        ]

    def _follow_encoder(self) -> None:
        if self.settings["keep_code"]:
            return
        table = self.network.encoder.table().detach().cpu().numpy()
        if not np.array_equal(table, self.code.table):
            self.code = WindowedCode(table, self.code.k, self.code.permutation)

    def starting_loss(self, rng: Rng, progress: float) -> Tensor:
        return functional.mse_loss(
            self.network.encoder.raw_table(), self.tensor(self.starting_table)
        )

    def imitation_loss(self, rng: Rng, progress: float) -> Tensor:
        self._follow_encoder()
        return super().imitation_loss(rng, progress)

    def turn_loss(self, rng: Rng, progress: float) -> Tensor:
        """The batch doubles half way. The encoder has an SNR of its own."""
        self._follow_encoder()
        encoder_turn = (
            int(progress * ROUNDS * (DECODER_TURNS + 1)) % (DECODER_TURNS + 1) == DECODER_TURNS
        )
        self.network.stages.requires_grad_(not encoder_turn)
        snrs_db = (
            [self.settings["encoder_snr_db"]] if encoder_turn else self.settings["tune_snr_db"]
        )
        bits, y = self.hard_frames(rng, snrs_db, self.settings["batch"] * (1 + (progress >= 0.5)))
        noise, messages = self.tensor(y - self.code.encode(bits)), self.tensor(bits)
        with torch.set_grad_enabled(encoder_turn):
            symbols = self.network.encoder.by_table(messages)
        return self.posterior_loss(symbols + noise, messages)

    def spec(self) -> Spec:
        self._follow_encoder()
        return super().spec()
