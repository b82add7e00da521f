"""The front end's network learns honest LLRs, behind the real filter and decoder.

Each example has a code, a constellation and a channel of its own, at about the SNR where that code
works behind the filter. Its turbo loop runs with the weights of the moment.
"""

import copy
import math
from collections import deque
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.channels import Channel, ChannelStream
from neuraldec.channels.drawn import between, linear_channel, with_pulses
from neuraldec.families import FRONT_END
from neuraldec.models.front_end import ScalingNetwork
from neuraldec.runtime import Spec, load
from neuraldec.runtime.core.model_file import read_spec
from neuraldec.runtime.core.torch_backend import tensors_of
from neuraldec.runtime.front_end import stored
from neuraldec.runtime.front_end.acquisition.blind import flat_estimate
from neuraldec.runtime.front_end.block import MARGIN, SymbolBlock
from neuraldec.runtime.front_end.carrier_tracking import Carrier
from neuraldec.runtime.front_end.channel_estimation import FILTER_REACH, estimate_channel
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.equaliser import BlindEstimate, ChannelEstimate
from neuraldec.runtime.front_end.llr_network import LlrNetwork, SymbolStatistics
from neuraldec.runtime.front_end.soft_decoder import SoftDecoder
from neuraldec.runtime.front_end.turbo_loop import TurboLoop
from neuraldec.training.recipe import Phase, Recipe, Request, Rng

SYMBOLS, ITERATIONS = 24_000, 3  # of an example
MADE_UP_SHARE = 0.6
STRONG_SHARE = 0.2  # of the signals, which are far above what the code needs
KEPT_SYMBOLS, STEP_SYMBOLS, KEPT_EXAMPLES = 8192, 2048, 800
# A model, its options, a modulation, and how often they are drawn.
LINKS: list[tuple[str, dict[str, int], str | None, int]] = [
    ("nnms-wimax-576-432", dict(iterations=10), None, 6),
    ("nnms-wimax-576-288", dict(iterations=10), None, 3),
    ("nnms-nr", dict(k=200, n=600), None, 2),
    ("nnms-wifi-648-540", {}, None, 1),
    ("nnms-nr", dict(k=500, n=1000), "qpsk", 1),
    ("nnms-wimax-576-432", dict(iterations=10), "bpsk", 1),
    ("nnms-wifi-648-432", {}, "8psk", 1),
    ("nnms-nr", dict(k=1000, n=2000, qm=4), "16qam", 2),
    ("nnms-nr", dict(k=1600, n=2400, qm=6), "64qam", 1),
]


class Example(NamedTuple):
    features: np.ndarray
    context: np.ndarray
    margins: np.ndarray  # (symbols, bits): LLRs, positive where they are right


def _noise_kind(channel: Channel, rng: Rng) -> Channel:
    kind = rng.choice(["awgn", "pulses", "t", "radar", "markov"], p=[0.36, 0.44, 0.06, 0.09, 0.05])
    if kind == "pulses":
        return with_pulses(channel, rng)
    sizes = dict(nu=rng.uniform(2.3, 6), p=between(rng, 0.005, 0.1), sigma2=between(rng, 2, 30))
    swings = dict(swing_db=rng.uniform(1, 6), switch=between(rng, 0.002, 0.1))
    return replace(channel, kind=str(kind), **sizes, **swings)  # type: ignore[arg-type]


def _gains(rng: Rng, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Of the signal alone, which fades or stops, and of all that is heard, which steps."""
    signal, whole, draw = np.ones(count), np.ones(count), rng.random()
    knots = np.arange(0, count + 3000, between(rng, 30, 3000))
    if draw < 0.1:
        decibels = rng.normal(0, rng.uniform(1, 5), len(knots))
        signal = 10 ** (np.interp(np.arange(count), knots, decibels) / 20)
    elif draw < 0.14:
        signal[rng.integers(count) :][: round(between(rng, 100, count / 2))] = 0
    if rng.random() < 0.1:
        decibels = rng.normal(0, between(rng, 1, 10), len(knots))
        whole = 10 ** (decibels[np.searchsorted(knots, np.arange(count)) // 4] / 20)
    return signal, whole


def _made_up_posteriors(
    sent: np.ndarray, rng: Rng, llrs: np.ndarray, _: Any, rows: Any
) -> np.ndarray:
    """A decoder's posteriors share the symbol's own noise. A network that meets only those learns
    to side with them, which lowers its loss and tells the decoder nothing new. These do not."""
    size = between(rng, 2, 10)
    return size * sent[rows] + math.sqrt(2 * size) * rng.standard_normal(llrs.shape, np.float32)


class FrontEndRecipe(Recipe):
    """An example costs more than a step, so each step adds one, and takes `batch` of the latest."""

    DEFAULTS: ClassVar[dict[str, Any]] = dict(batch=24, steps=16_000)

    def __init__(self, request: Request) -> None:
        if request.code or request.recordings:
            raise ValueError("one front end serves every code and channel: it takes neither")
        super().__init__(replace(request, init=None))
        self.request = request
        if request.init:
            path = stored.SHIPPED if request.init == FRONT_END else request.init
            self.adopt({n: self.tensor(v) for n, v in stored.read_stored(path).network.items()})
            self.init = read_spec(path)

    def set_up(self) -> None:
        self.network, self.decoders = ScalingNetwork().to(self.device), []
        self._latest = deque[Example](maxlen=KEPT_EXAMPLES)
        for name, options, modulation, often in LINKS:
            model = load(name, **options)
            self.decoders += [
                SoftDecoder(model, model.constellation(modulation), "bits", None)
            ] * often

    def spec(self) -> Spec:
        history = self.init.training if self.init else []
        return Spec(FRONT_END, {}, {}, tensors_of(self.network), history)

    def phases(self) -> list[Phase]:
        return [Phase("learn to weigh symbols", self.settings["steps"], 8e-3, self.loss)]

    def _received(
        self, decoder: SoftDecoder, rng: Rng
    ) -> tuple[SymbolBlock, ChannelEstimate | BlindEstimate, np.ndarray]:
        model, points = decoder.model, scaled_constellation(decoder.constellation)
        rows = SYMBOLS // points.planes * points.bits // model.n
        sent = model.encode(rng.integers(0, 2, (rows, model.k), np.uint8))
        x = decoder.constellation.map(sent > 0) if decoder.constellation else sent
        is_flat = rng.random() < 0.5
        channel = Channel() if is_flat else linear_channel(rng, points.planes == 2)
        channel, (signal, whole) = _noise_kind(channel, rng), _gains(rng, x.size)
        wanted_db = -10 * math.log10(points.threshold_variance(decoder.rate, model.n))
        wanted_db += rng.uniform(-0.5 if is_flat else -1.5, 3.5 if channel.pulses else 2)
        wanted_db += rng.uniform(0, 10) * (rng.random() < STRONG_SHARE)
        snr_db, late = wanted_db, int(np.argmax(np.abs(channel.taps or 1)))
        for _ in range(1 if is_flat else 3):
            y = ChannelStream(channel.at(snr_db), rng)(x.ravel() * signal) * whole
            y = np.pad(np.roll(y, -late).astype(x.dtype), MARGIN)
            block = SymbolBlock(decoder, y, np.zeros(1, np.float32))
            estimate = estimate_channel(
                block.training(sent, None), 0 if is_flat else FILTER_REACH, points.is_collinear
            )
            if abs(lacks_db := wanted_db + 10 * math.log10(estimate.equaliser().variance())) < 1:
                break
            snr_db = min(snr_db + 1.3 * lacks_db, 35)
        return block, flat_estimate(block) if is_flat and rng.random() < 0.25 else estimate, sent

    def _examples(self, network: LlrNetwork, rng: Rng) -> list[Example]:
        decoder = copy.copy(self.decoders[rng.integers(len(self.decoders))])
        block, estimate, sent = self._received(decoder, rng)
        if rng.random() < MADE_UP_SHARE:
            decoder.posteriors = partial(_made_up_posteriors, sent, rng)  # type: ignore[method-assign]
        signs = np.zeros((block.y.shape[1], block.constellation.bits), np.float32)
        block.llr_rows(signs)[:] = sent
        examples: list[Example] = []

        def weigh(llrs: np.ndarray, seen: SymbolStatistics, context: np.ndarray) -> np.ndarray:
            if (is_later := bool(context[-1])) or not examples:
                own = block.with_margins(signs, loop.active_rows) if is_later else signs
                counts = own[:, 0] != 0
                if is_later:
                    counts &= np.resize(np.pad(np.ones(block.length, bool), MARGIN), len(own))
                places = rng.choice(np.flatnonzero(counts), KEPT_SYMBOLS)
                examples.append(Example(seen.features().T[places], context, (llrs * own)[places]))
            return network(llrs, seen, context)

        loop = TurboLoop(block, estimate, weigh, Carrier())
        if loop.gains is not None and abs(np.angle(loop.gains)).max() > 0.3:
            return []  # the phase slipped, which no weight can mend
        loop.run(ITERATIONS)
        return examples[:1] + examples[1:][rng.integers(2) :][:1]

    def loss(self, rng: Rng, progress: float) -> Tensor:
        """The mean logarithm of the cross-entropy, so that a decibel counts alike everywhere."""
        network, latest = LlrNetwork(tensors_of(self.network)), self._latest
        latest += self._examples(network, rng)
        while len(latest) < self.settings["batch"] and len(latest) < KEPT_EXAMPLES:
            latest += self._examples(network, rng)
        own = slice(first := rng.integers(KEPT_SYMBOLS - STEP_SYMBOLS), first + STEP_SYMBOLS)
        batch = [latest[i] for i in rng.integers(len(latest), size=self.settings["batch"])]
        features, contexts = (
            [each.features[own] for each in batch],
            [each.context for each in batch],
        )
        gains = self.network(self.tensor(np.stack(features)), self.tensor(np.stack(contexts)))
        losses = [
            functional.softplus(-gain[:, None] * self.tensor(example.margins[own])).mean()
            for gain, example in zip(gains, batch, strict=True)
        ]
        return torch.log1p(torch.stack(losses) * 20).mean()
