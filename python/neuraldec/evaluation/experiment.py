"""One decoder on one channel, and the seeded chunks of frames that measure it."""

import hashlib
import json
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from neuraldec import __version__
from neuraldec.channels import Channel, ChannelStream
from neuraldec.codes import code_from_config
from neuraldec.common.checks import one_of
from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.schalkwijk_kailath import schalkwijk_kailath
from neuraldec.runtime import Model, Spec, load
from neuraldec.runtime.core.loading import BASELINES, find_spec
from neuraldec.runtime.decoders.feedback import SYNC_SYMBOLS
from neuraldec.runtime.front_end.stored import shipped

SK = "sk"
FIRST_CHUNK_SYMBOLS, LARGEST_CHUNK_SYMBOLS = 1 << 16, 1 << 20
CLIP_AT = 1.5  # symbol amplitudes, for the classical answer to impulses


@dataclass(frozen=True)
class Experiment:
    """`source` and `options` are `load`'s; "sk" is the Schalkwijk-Kailath baseline.

    `estimate` hides the SNR from the decoder. `count` is "message" or "codeword" bits, or "ml" for
    only the words nearer to y than the one sent, a lower bound on any decoder's errors, or
    "undetected" for only the frames that pass their CRC or their checks. `metric`
    is "own", or gives the decoder "clipped" Gaussian LLRs or those of the "true" noise density.
    A feedback model's `feedback_snr_db` is the one it was trained for, unless given.
    A `front_end` starts from nothing in each chunk. `usual_iterations` replaces the default.
    """

    source: Any
    options: dict[str, Any] = field(default_factory=dict)
    channel: Channel = field(default_factory=Channel)
    estimate: bool = False
    count: str = "message"
    metric: str = "own"
    feedback_snr_db: float | None = None
    front_end: bool = False
    usual_iterations: int | None = None

    @cached_property
    def model(self) -> Model:
        one_of("count", self.count, ("message", "codeword", "ml", "undetected"))
        one_of("metric", self.metric, ("own", "clipped", "true"))
        if self.source == SK:
            return load("turbo", k=50)  # for its frame size alone
        options = dict(self.options)
        if isinstance(options.get("code"), dict):
            options["code"] = code_from_config(options["code"])
        if self.usual_iterations:
            options.setdefault("iterations", self.usual_iterations)
        return load(self.source, **options)

    def portable(self) -> dict[str, Any]:
        """The fields, with every file read in, for a worker that does not share this disk."""
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        if self.source in BASELINES:
            fields["options"] = self.options | {"code": self.model.code.config()}
        elif self.source != SK and not isinstance(self.source, Spec):
            fields["source"] = find_spec(self.source)
        return fields

    @cached_property
    def key(self) -> str:
        """Changes with anything that could change the counts."""
        model = self.model
        described = [
            __version__,
            self.source == SK,
            model.family,
            model.config,
            model.code.config(),
        ]
        described += [
            model.options.described() | {"iterations": self.options.get("iterations")},
            self.channel.described(),
            self.estimate,
            self.count,
        ]
        digest = hashlib.sha256(
            json.dumps([*described, self.metric, self.feedback_snr_db]).encode()
        )
        for tensors in (model.tensors, shipped().network if self.front_end else {}):
            for name in sorted(tensors):
                digest.update(tensors[name].tobytes())
        return digest.hexdigest()[:24]

    def snr_of(self, ebn0_db: float) -> float:
        return ebn0_db + 10 * math.log10(2 * self.model.k / self.model.n)

    def chunk_frames(self, index: int) -> int:
        """Depends on n alone, so decoders of one code meet the same frames."""
        symbols = min(FIRST_CHUNK_SYMBOLS << min(index // 2, 8), LARGEST_CHUNK_SYMBOLS)
        return max(symbols // self.model.n, 16 if self.model.n < 1 << 17 else 1)

    def run_chunk(self, snr_db: float, seed: int, index: int, frames: int) -> Counts:
        model, channel = self.model, self.channel.at(snr_db)
        rng = np.random.default_rng([seed, round(1000 * snr_db) % 2**32, index])
        packed = rng.integers(0, 256, (frames, -(-model.k // 8)), np.uint8)
        bits, stream = np.unpackbits(packed, axis=1, count=model.k), ChannelStream(channel, rng)
        if model.crc:
            bits = model.crc.append(bits[:, : -model.crc.width])
        if self.source == SK:
            return Counts.of(schalkwijk_kailath(bits, snr_db, self.feedback_snr_db, rng) != bits)
        if model.needs_feedback and not self.front_end:
            return Counts.of(self._with_feedback(bits, stream, rng) != bits)
        y = stream(model.encode(bits))
        how: dict[str, Any] = dict(snr_db=None if self.estimate else snr_db, fading=stream.fading)
        if self.front_end:
            how = dict(front_end=True)
        if self.metric == "true":
            y, how["input"] = channel.llr(y), "llr"
        elif self.metric == "clipped":
            y = np.clip(y, -CLIP_AT, CLIP_AT)
        if self.count == "message":
            return Counts.of(model.decode(y, **how) != bits)
        if self.count == "undetected":
            decoded = model.decode_with_status(y, **how)
            passed = True if decoded.passed is None else decoded.passed[:, None]
            return Counts.of((decoded.values != bits) & passed)
        if self.count == "codeword":
            return Counts.of(
                model.decode(y, output="codeword", **how) != (model.code.encode(bits) > 0)
            )
        found = model.encode(model.decode(y, **how))
        wrong = found != model.encode(bits)
        return Counts.of(wrong & ((found * y * wrong).sum(axis=1, keepdims=True) > 0))

    def _with_feedback(
        self, bits: np.ndarray, stream: ChannelStream, rng: np.random.Generator
    ) -> np.ndarray:
        """The decoded bits."""
        channel = self.channel
        if channel.kind == "rayleigh" or channel.echo_gain or channel.taps or channel.gain != 1:
            raise ValueError("a feedback code is measured offline on additive noise only")
        model: Any = self.model
        noise, back = stream(np.zeros((len(bits), model.n), np.float32)), {}
        model.check_feedback_noise(feedback_db := self.feedback_snr_db)
        if model.needs_exact_feedback:  # each chunk is a link of its own, which is told nothing
            return model.simulate(bits, noise, earlier=stream(np.zeros(SYNC_SYMBOLS, "f4")))[1]
        feedback_db = self.model.config["feedback_snr_db"] if feedback_db is None else feedback_db
        if feedback_db is not None:
            drawn = rng.standard_normal((len(bits), model.feedback_symbols), np.float32)
            back["feedback_noise"] = 10 ** (-feedback_db / 20) * drawn
        return model.decode(model.encode(bits, noise=noise, **back) + noise)
