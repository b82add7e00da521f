"""What the block-code recipes share: zero-word data at the code's own waterfall, and the losses."""

from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.channels import ChannelStream
from neuraldec.codes import BlockCode
from neuraldec.runtime import load
from neuraldec.runtime.core.levels import estimate_levels
from neuraldec.training.recipe import Phase, Recipe, Rng

WATERFALL_FERS = (0.2, 0.005)


class BlockRecipe(Recipe):
    """Every decoder here is symmetric, so the zero word stands for all codewords."""

    DEFAULTS: ClassVar[dict[str, Any]] = dict(
        iterations=5, channel="awgn", snr_db=None, batch=None, pool=12, lift=None, message=None
    )

    SHARPNESS, CROSS_ENTROPY, EARLIER = 1.0, 0.15, 0.15  # of the loss
    EDGES_A_STEP: ClassVar[int] = 120_000
    BATCHES: ClassVar[tuple[int, int]] = 2, 192

    def set_up_code(self, schedule: str) -> None:
        settings = self.settings
        self.code = self.find_code(BlockCode, lift=settings["lift"], message=settings["message"])
        how = dict(schedule=schedule, iterations=settings["iterations"], scale=0.7)
        self.baseline = load("minsum", code=self.code, **how)
        chosen = settings["snr_db"]
        self.snrs_db = self._waterfall() if chosen is None else np.atleast_1d(chosen).tolist()
        # Long codes give many bits a frame; this keeps a step's cost about the same.
        self.batch = int(
            settings["batch"] or np.clip(self.EDGES_A_STEP // self.code.graph.edges, *self.BATCHES)
        )

    def _receive(self, snr_db: float, frames: int, rng: Rng) -> np.ndarray:
        stream = ChannelStream(self.channel.at(snr_db), rng)
        y = stream(np.full((frames, self.code.n), -1, np.float32))
        return y if stream.fading is None else y * stream.fading

    def _waterfall(self) -> list[float]:
        """The SNRs at which scaled min-sum has the frame error rates of WATERFALL_FERS."""
        rng, frames = np.random.default_rng(0), int(np.clip(1e6 // self.code.n, 32, 2000))
        found = []
        for target in WATERFALL_FERS:
            low, high = -10.0, 22.0
            while high - low > 0.1:
                middle = (low + high) / 2
                bits = self.baseline.decode(self._receive(middle, frames, rng), middle)
                low, high = (middle, high) if bits.any(axis=1).mean() > target else (low, middle)
            found.append(high)
        return found

    def draw(self, rng: Rng, batch: int) -> tuple[Tensor, Tensor]:
        """LLRs of about `batch` frames of a larger pool, and how many frames each stands for.

        Those that keep min-sum busy are likelier to be drawn. Without the weights, training would
        learn to differ from that min-sum rather than to beat it.
        """
        snr_db = rng.uniform(self.snrs_db[0], self.snrs_db[-1])
        share = (snr_db - self.snrs_db[0]) / max(self.snrs_db[-1] - self.snrs_db[0], 1e-9)
        y = self._receive(snr_db, round(batch * self.settings["pool"] ** (0.3 + 0.7 * share)), rng)
        odds = np.asarray(self.baseline.decode_with_status(y, snr_db).iterations) ** 2.5
        chance = np.minimum(odds * batch / odds.sum(), 1)
        chosen = np.diff(np.floor(np.append(0, chance.cumsum()) + rng.random())) > 0
        y = y[chosen]
        # Half are scaled as a receiver that estimates its levels would scale them.
        scale = estimate_levels(y, self.code.k / self.code.n).llr_scale
        scale[::2] = 2 * 10 ** (snr_db / 10)
        return self.tensor(y * scale[:, None]), self.tensor(1 / chance[chosen] / batch)

    def loss(self, rng: Rng, progress: float, batch: int | None = None) -> Tensor:
        """A smooth count of wrong bits, mostly the last iteration's, with some cross-entropy."""
        llrs, weights = self.draw(rng, batch or self.batch)
        posteriors = self.network(llrs)
        losses = (
            torch.sigmoid(self.SHARPNESS * posteriors)
            + self.CROSS_ENTROPY * functional.softplus(posteriors)
        ).mean(2) @ weights
        return 10 * (losses[-1] + self.EARLIER * losses.mean())

    def ranking_loss(self, rng: Rng, progress: float) -> Tensor:
        """Among unresolved frames, the wrong bits should rank as the least reliable."""
        # A negative weight would turn a settled frame's large posteriors against it.
        self.network.ranking.data.clamp_(min=0)
        llrs = self.draw(rng, self.batch)[0].clamp(-30, 30)
        with torch.no_grad():
            posteriors = self.network(llrs)
            unresolved = ~torch.stack([self.network.satisfied(p) for p in posteriors]).any(0)
        evidence = torch.cat([llrs[None], posteriors])[:, unresolved]
        mixed = torch.tensordot(self.network.ranking, evidence, 1)
        return functional.softplus(mixed).sum() / max(mixed.numel(), 1) * 10

    def ranking_phase(self) -> Phase:
        return Phase(
            "rank bits for the finish", 100, 2e-2, self.ranking_loss, [self.network.ranking]
        )
