"""What the block-code recipes share: zero-word data at the code's own waterfall, and the losses."""

from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.channels import Channel, ChannelStream
from neuraldec.codes import BlockCode
from neuraldec.codes.names import OWN_CODE_ITERATIONS, is_own_ldpc_code
from neuraldec.runtime import Model, load
from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise
from neuraldec.runtime.decoders.tanner import LLR_LIMIT
from neuraldec.training.recipe import Phase, Recipe, Rng

WATERFALL_FERS = (0.2, 0.005)
CODE_SETTINGS = dict.fromkeys(("lift", "message", "punctured", "shortened", "generator"))


def zero_words(code: BlockCode, channel: Channel, frames: int, rng: Rng) -> np.ndarray:
    if len(code.known_ones):
        raise ValueError("train without shortened_bits, and give it when the model is loaded")
    stream = ChannelStream(channel, rng)
    y = stream(np.full((frames, code.n), -1, np.float32))
    return y if stream.fading is None else y * stream.fading


def waterfall(
    model: Model,
    channel: Channel,
    fers: tuple[float, ...],
    within_db: float = 0.1,
    symbols: float = 1e6,
) -> list[float]:
    """The SNRs at which the decoder has these frame error rates."""
    rng, frames = np.random.default_rng(0), int(np.clip(symbols // model.n, 32, 2000))
    found = []
    for target in fers:
        low, high = -10.0, 22.0
        while high - low > within_db:
            middle = (low + high) / 2
            y = zero_words(model.code, channel.at(middle), frames, rng)
            decoded = model.decode_with_status(y, middle)
            # An undecided bit reads as zero, so only the checks show that such a frame failed.
            failed = decoded.values.any(axis=1) | ~np.asarray(decoded.satisfied)
            low, high = (middle, high) if failed.mean() > target else (low, middle)
        found.append(high)
    return found


class BlockRecipe(Recipe):
    """Every decoder here is symmetric, so the zero word stands for all codewords."""

    DEFAULTS: ClassVar[dict[str, Any]] = CODE_SETTINGS | dict(
        iterations=5, channel="awgn", snr_db=None, batch=None, pool=12
    )

    SHARPNESS, CROSS_ENTROPY, EARLIER = 1.0, 0.15, 0.15  # of the loss
    EDGES_A_STEP: ClassVar[int] = 120_000
    BATCHES: ClassVar[tuple[int, int]] = 2, 192

    def set_up_code(self, schedule: str) -> None:
        settings = self.settings
        self.code = self.find_code(BlockCode, **{name: settings[name] for name in CODE_SETTINGS})
        how = dict(schedule=schedule, iterations=settings["iterations"], scale=0.7)
        self.baseline = load("minsum", code=self.code, **how)
        chosen = settings["snr_db"]
        if chosen is None:
            chosen = waterfall(self.baseline, self.channel, WATERFALL_FERS)
        self.snrs_db = np.atleast_1d(chosen).tolist()
        # Long codes give many bits a frame; this keeps a step's cost about the same.
        self.batch = int(
            settings["batch"] or np.clip(self.EDGES_A_STEP // self.code.graph.edges, *self.BATCHES)
        )

    def decoding_iterations(self, schedule: str) -> dict[str, int]:
        """For the config. A user's code is decoded until it converges, unless told otherwise."""
        count = self.init.config.get("decoding_iterations") if self.init else None
        if not self.init and is_own_ldpc_code(self.code):
            count = OWN_CODE_ITERATIONS * (1 if schedule == "layered" else 2)
        is_chosen = "iterations" in self.request.settings
        return {"decoding_iterations": count} if count and not is_chosen else {}

    def draw(self, rng: Rng, batch: int) -> tuple[Tensor, Tensor]:
        """LLRs of about `batch` frames of a larger pool, and how many frames each stands for.

        Those that keep min-sum busy are likelier to be drawn. Without the weights, training would
        learn to differ from that min-sum rather than to beat it.
        """
        snr_db = rng.uniform(self.snrs_db[0], self.snrs_db[-1])
        share = (snr_db - self.snrs_db[0]) / max(self.snrs_db[-1] - self.snrs_db[0], 1e-9)
        pool = round(batch * self.settings["pool"] ** (0.3 + 0.7 * share))
        y = zero_words(self.code, self.channel.at(snr_db), pool, rng)
        odds = np.asarray(self.baseline.decode_with_status(y, snr_db).iterations) ** 2.5
        chance = np.minimum(odds * batch / odds.sum(), 1)
        chosen = np.diff(np.floor(np.append(0, chance.cumsum()) + rng.random())) > 0
        y = y[chosen]
        # Half are scaled as a receiver that estimates its levels would scale them.
        scale = estimate_gain_noise(y, self.code.k / self.code.n).llr_scale
        scale[::2] = 2 * 10 ** (snr_db / 10)
        llrs = self.code.spread(y * scale[:, None], LLR_LIMIT)
        # An LLR of exactly 0 counts as bit 0, from which a decoder could learn the zero word.
        llrs[:, self.code.punctured] = rng.normal(0, 1e-4, (len(y), len(self.code.punctured)))
        return self.tensor(llrs), self.tensor(1 / chance[chosen] / batch)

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
        return Phase("rank bits for OSD", 100, 2e-2, self.ranking_loss, [self.network.ranking])
