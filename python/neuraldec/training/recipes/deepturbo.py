"""NeuralBCJR and DeepTurbo: stages imitate BCJR, and are then tuned end to end."""

from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.codes import TurboCode
from neuraldec.kernels.trellis import bcjr, turbo
from neuraldec.models.stages import SOFT_LIMIT
from neuraldec.training.data import draw_frames
from neuraldec.training.recipe import Phase, Recipe, Rng

TAUGHT_HALVES = 8
SETTLED_ABOVE = 9.0  # a frame's least |LLR|, beyond which it has little left to teach


class NeuralTurboRecipe(Recipe):
    DEFAULT_CODE: ClassVar[str | None] = "turbo-757"
    DEFAULTS: ClassVar[dict[str, Any]] = dict(
        stage="gru",
        hidden=[24, 24],
        layers=2,
        mixing=0,
        kernel=5,
        iterations=6,
        channel="awgn",
        snr_db=[-1.5, 1.0],
        teacher_snr_db=0.0,
        damping=0.95,
        imitate_steps=8000,
        imitate_rate=8e-3,
        tune_steps=500,
        tune_rate=2e-4,
        tune_snr_db=[-0.5, 2.0],
        batch=64,
        pool=16,
        polys=None,
    )

    def set_up(self) -> None:
        self.code = self.find_code(TurboCode, polys=self.settings["polys"])
        if not self.code.is_plain:
            raise ValueError(
                f"{self.family} is for plain codes of rate 1/3: train tinyturbo instead"
            )
        if self.code.termination != "truncated":
            raise ValueError(
                "the neural turbo decoders take codes without tails, such as turbo-lte"
            )
        shared = self.family != "deepturbo"
        self.build_decoder(1 if shared else 5, 1 if shared else 2 * self.settings["iterations"], 1)

    def build_decoder(self, features: int, stages: int, taught: int, **config: Any) -> None:
        """The first `taught` stages imitate; the rest start as copies of them."""
        self.taught = taught
        self.settings["hidden"] = [self.settings["hidden"][i] for i in (0, -1 if taught > 1 else 0)]
        names = "stage", "hidden", "layers", "mixing", "kernel", "iterations"
        self.build(names, features=features, stages=stages, **config)
        if self.starts_afresh:
            for stage in self.network.stages:
                stage.head.weight.data[2:] = stage.head.bias.data[2:] = 0

    @property
    def starts_afresh(self) -> bool:
        return not self.init

    def adopt(self, tensors: dict[str, Tensor]) -> None:
        """Stages may have been shared, and priors narrower: what is new starts silent."""
        count = len({name.split(".")[1] for name in tensors if name.startswith("stages.")})
        own = self.network.state_dict()
        for name, value in own.items():
            group, index, *rest = name.split(".")
            if group == "stages":
                source = tensors.get(".".join([group, str(int(index) % max(count, 1)), *rest]))
            else:
                source = tensors.get(name, value.clone() if group == "equaliser" else None)
            if source is None or not (source.shape == value.shape or _grows(name, source, value)):
                raise ValueError(f"--init {self.request.init} has another kind or size of stage")
            if "head" in name:
                value.zero_()
            value[tuple(slice(size) for size in source.shape)] = source

    def phases(self) -> list[Phase]:
        settings, taught = self.settings, self.network.stages[: self.taught]
        steps = (
            settings["imitate_steps"]
            if self.starts_afresh or "imitate_steps" in self.request.settings
            else 0
        )
        return [
            Phase(
                "imitate BCJR",
                steps,
                settings["imitate_rate"],
                self.imitation_loss,
                taught.parameters(),
            ),
            Phase(
                "tune end to end",
                settings["tune_steps"],
                settings["tune_rate"],
                self.decoding_loss,
                self.network.stages.parameters(),
                self.copy_taught_stages if steps else None,
            ),
        ]

    def copy_taught_stages(self) -> None:
        for half, stage in enumerate(self.network.stages):
            stage.load_state_dict(self.network.stages[half % self.taught].state_dict())

    def teacher_inputs(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The stages are not told the SNR, so the teacher assumes one and its targets are exact."""
        channel = self.channel.at(self.settings["teacher_snr_db"])
        return channel.llr(y), np.full(len(y), 1 / channel.variance, np.float32)

    def imitation_loss(self, rng: Rng, progress: float) -> Tensor:
        code, settings = self.code, self.settings
        _, y = draw_frames(
            code, self.channel, settings["snr_db"], max(settings["batch"] // 4, 1), rng
        )
        z, precision = self.teacher_inputs(y)
        own = 0 if code.systematic is None else z[:, code.systematic]
        prior, targets_by_half = np.zeros((len(y), code.k), np.float32), []
        for half in range(TAUGHT_HALVES):
            posterior = bcjr(code.passes[half % 2].record, code.k, z, precision, prior=prior)
            extrinsic = np.clip(
                settings["damping"] * (posterior - prior - own), -SOFT_LIMIT, SOFT_LIMIT
            )
            targets_by_half.append((prior, extrinsic, posterior))
            prior = extrinsic
        # Early halves, and frames that are still undecided, are drawn more often.
        unsettled = np.array([abs(p).min(axis=1) < SETTLED_ABOVE for _, _, p in targets_by_half])
        odds = (0.2 + unsettled) * 0.85 ** np.arange(TAUGHT_HALVES)[:, None]
        observed, total = self.network.observe(self.tensor(y)), self.tensor(np.zeros(()))
        for side in (0, 1):
            keys = (rng.exponential(size=odds.shape) / odds)[side::2]
            halves, frames = np.divmod(
                keys.ravel().argsort()[: max(settings["batch"] // 2, 1)], len(y)
            )
            chosen = self.tensor(np.array(targets_by_half[side::2])[halves, :, frames])
            total = total + self._lesson_loss(side, observed[side][frames], *chosen.unbind(1))
        return total

    def _lesson_loss(self, side: int, observed: Tensor, prior: Tensor, *targets: Tensor) -> Tensor:
        wide = functional.pad(prior[..., None], (0, self.network.features - 1))
        passed, posterior = self.network.half_iteration(side, observed, wide, side % self.taught)
        extrinsic, decision = passed[..., 0], targets[1].clamp(-24, 24)
        close = functional.mse_loss(torch.tanh(extrinsic / 4), torch.tanh(targets[0] / 4))
        close = close + 0.5 * functional.mse_loss(
            torch.tanh(posterior / 4), torch.tanh(decision / 4)
        )
        return 5 * close + 0.02 * functional.huber_loss(extrinsic, targets[0])

    def hard_frames(
        self, rng: Rng, snrs_db: list[float], batch: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The frames of a larger pool that a quick classical decoder is least sure of.

        The choice looks at what was received alone, so the best answer for a frame is unchanged.
        """
        code, pool = self.code, batch * self.settings["pool"]
        bits, y = draw_frames(code, self.channel, snrs_db, pool, rng)
        passes, weights = (
            (code.passes[0].record, code.passes[1].record),
            np.full((6, 3), 0.75, "f4"),
        )
        llrs, _ = turbo(passes, code.k, *self.teacher_inputs(y), weights, False, code.systematic, 6)
        doubt = 1 / (1 + np.exp(np.minimum(abs(llrs), 30)))
        # A frame lost beyond hope teaches no more than one that is barely in doubt.
        odds = np.minimum(doubt.sum(axis=1), 0.2) + 1e-3
        chosen = (rng.exponential(size=pool) / odds).argsort()[:batch]
        return bits[chosen], y[chosen]

    def decoding_loss(self, rng: Rng, progress: float) -> Tensor:
        bits, y = self.hard_frames(rng, self.settings["tune_snr_db"], self.settings["batch"])
        return self.posterior_loss(self.tensor(y), self.tensor(bits))

    def posterior_loss(self, y: Tensor, bits: Tensor) -> Tensor:
        """Earlier halves count a little, so that early stopping can trust them."""
        losses = [
            functional.binary_cross_entropy_with_logits(p, bits) for p in self.network.posteriors(y)
        ]
        return 5 * (losses[-1] + 0.3 * torch.stack(losses).mean())


def _grows(name: str, source: Tensor, value: Tensor) -> bool:
    """Whether `value` is `source` with room for more prior features."""
    axis = 0 if "head" in name else 1
    same = [
        s == v for i, (s, v) in enumerate(zip(source.shape, value.shape, strict=True)) if i != axis
    ]
    return all(same) and source.ndim > axis and source.shape[axis] < value.shape[axis]
