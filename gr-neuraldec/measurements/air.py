"""Frame errors through the burst blocks and GNU Radio's own channel model."""

from typing import Any

import numpy as np
from gnuradio import channels
from gnuradio import neuraldec as nd

from neuraldec import load

from .arrays import collect, source

SPS = 2
CARRIER_OFFSET, CLOCK_ERROR = 0.01, 50e-6
FRAMES_A_TRIAL = 2000


def impaired(snr_db: float, rng: np.random.Generator, modulation: str = "qpsk") -> Any:
    """A channel for a transmitter of amplitude 1, with a random delay, phase and gain."""
    gain = 10 ** rng.uniform(-2, 1) * np.exp(2j * np.pi * rng.random())
    # Each symbol has an energy of SPS; QPSK spreads it over two real symbols.
    noise_power = SPS * 10 ** (-snr_db / 10) * (1 if modulation == "qpsk" else 2)
    taps = [0] * int(rng.integers(8)) + [gain]
    offset = rng.choice([-1, 1]) * CARRIER_OFFSET / SPS
    return channels.channel_model(
        abs(gain) * noise_power**0.5, offset, 1 + CLOCK_ERROR, taps, int(rng.integers(1, 1 << 30))
    )


def frame_errors(model: str, snr_db: float, frames: int, seed: int = 0) -> dict[str, Any]:
    """A frame that never arrives counts as an error."""
    loaded, rng = load(model), np.random.default_rng([seed, round(1000 * snr_db) % 2**32])
    errors = missed = 0
    for first in range(0, frames, FRAMES_A_TRIAL):
        bits = rng.integers(0, 2, (min(FRAMES_A_TRIAL, frames - first), loaded.k), np.uint8)
        receiver = nd.burst_receiver(loaded, fill_gaps=True)
        sender = nd.burst_transmitter(loaded, amplitude=1)
        chain = source(loaded.encode(bits), loaded.n), sender, impaired(snr_db, rng), receiver
        y = collect(*chain, dtype=np.float32, vlen=loaded.n).reshape(-1, loaded.n)
        errors += len(bits) - int((loaded.decode(y) == bits[: len(y)]).all(axis=1).sum())
        missed += len(bits) - receiver.frames_received
    return {
        "frames": frames,
        "frame_errors": errors,
        "missed": missed,
        "overhead": sender.format.overhead,
    }
