"""Measures receivers on a continuous stream, which a front end needs and a sweep does not give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.evaluation.classical_weighing import SETTINGS, clipped
from neuraldec.runtime import Model
from neuraldec.runtime.front_end import FrontEnd
from neuraldec.runtime.front_end.llr_network import LlrScaler

TARGET_FER, SETTLING_FRAMES, PILOT_PERIOD = 0.03, 200, 20
LOWEST_DB, HIGHEST_DB, STEP_DB = -8.0, 28.0, 0.25
PROBES_DB = (8.0, 14.0, 20.0, HIGHEST_DB)  # a fixed threshold may do worse with less noise


class Receiver(NamedTuple):
    """With no rounds it is the decoder alone. With no scaler, a front end has its network."""

    rounds: int = 0
    has_pilots: bool = False
    scaler: LlrScaler | None = None
    clips: bool = False


class Crossing(NamedTuple):
    snr_db: float
    errors: int = 0  # in the two runs that it lies between

    def __str__(self) -> str:
        return f"{self.snr_db:z.1f} ({self.errors})" if self.snr_db < math.inf else "never"


@dataclass(frozen=True)
class Stream:
    """`interferer` makes what is added, for a count of symbols. The frames start with the
    strongest path, as they would behind a frame synchroniser."""

    model: Model
    channel: Channel
    seed: int
    modulation: str | None = None
    interferer: Callable[[np.random.Generator, int], np.ndarray] | None = None

    def received(self, snr_db: float, frames: int, draw: int = 0) -> tuple[np.ndarray, np.ndarray]:
        rng, model = (
            np.random.default_rng([self.seed, draw, round(100 * snr_db) % 2**32]),
            self.model,
        )
        bits = rng.integers(0, 2, (frames + 1, model.k), np.uint8)
        y = ChannelStream(self.channel.at(snr_db), rng)(
            model.encode(bits, modulation=self.modulation)
        )
        if self.interferer:
            y += self.interferer(rng, y.size).reshape(y.shape)
        return bits, np.roll(y, -int(np.argmax(np.abs(self.channel.taps or 1))))

    def failed(self, receiver: Receiver, bits: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Of each frame but the last, which nothing follows."""
        how: dict[str, Any] = dict(modulation=self.modulation)
        if receiver.rounds:
            how["front_end"] = front_end = FrontEnd(rounds=receiver.rounds)
            front_end.scaler = receiver.scaler or front_end.scaler
        if receiver.has_pilots:
            how["pilots"] = {row: bits[row] for row in range(0, len(bits), PILOT_PERIOD)}
        return (self.model.decode(clipped(y) if receiver.clips else y, **how) != bits).any(1)[:-1]

    def errors(self, receiver: Receiver, snr_db: float, frames: int, draw: int = 0) -> int:
        skipped = min(SETTLING_FRAMES, frames)
        return int(
            self.failed(receiver, *self.received(snr_db, skipped + frames, draw))[skipped:].sum()
        )

    def crossing(self, receiver: Receiver, frames: int) -> Crossing:
        """The SNR of TARGET_FER. Short runs find its neighbourhood, and fresh ones measure it."""
        short = max(frames // 12, 16)
        works = (
            db for db in PROBES_DB if self.errors(receiver, db, short, 1) < 2 * TARGET_FER * short
        )
        if (high := next(works, None)) is None:
            return Crossing(math.inf)
        low = LOWEST_DB
        while high - low > 2 * STEP_DB:
            middle = (low + high) / 2
            fails = self.errors(receiver, middle, short, 1) > TARGET_FER * short
            low, high = (middle, high) if fails else (low, middle)
        target, points = TARGET_FER * frames, [(high, self.errors(receiver, high, frames))]
        step = STEP_DB if points[0][1] > target else -STEP_DB
        while (points[-1][1] > target) == (step > 0):
            if (
                not LOWEST_DB
                <= (snr_db := points[-1][0] + step * math.ceil(len(points) / 2))
                <= HIGHEST_DB
            ):
                return Crossing(math.inf)
            points.append((snr_db, self.errors(receiver, snr_db, frames)))
        (low, many), (high, few) = sorted(points[-2:])
        share = math.log(many / target) / math.log(many / max(few, target / 10))
        return Crossing(low + (high - low) * share, many + few)

    def classical_crossing(self, like: Receiver, ours_db: float, frames: int) -> Crossing:
        """With clipping and blanking in the network's place: the best of the settings that lose
        fewest frames a little, some way, and far above where the network works."""
        tried, chosen = [like._replace(scaler=setting) for setting in SETTINGS], []
        for above_db in (0.3, 2, 6):
            bits, y = self.received(min(ours_db + above_db, HIGHEST_DB), max(frames // 5, 16), 2)
            lost = [self.failed(receiver, bits, y).mean() for receiver in tried]
            chosen.append(tried[int(np.argmin(lost))])
            if min(lost) < TARGET_FER:
                break
        return min(self.crossing(receiver, frames) for receiver in dict.fromkeys(chosen))
