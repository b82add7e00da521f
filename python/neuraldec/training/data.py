"""Fresh training frames."""

from typing import Any

import numpy as np

from neuraldec.channels import Channel, ChannelStream


def draw_frames(
    code: Any, channel: Channel, snrs_db: list[float], frames: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Random bits and what is received for them, with the batch spread over the SNR range."""
    bits = rng.integers(0, 2, (frames, code.k), np.uint8)
    parts = np.array_split(code.encode(bits), min(4, frames))
    shares = (np.arange(len(parts)) + rng.random()) / len(parts)
    received = []
    for symbols, share in zip(parts, shares, strict=True):
        stream = ChannelStream(channel.at(snrs_db[0] + share * (snrs_db[-1] - snrs_db[0])), rng)
        y = stream(symbols)
        received.append(y if stream.fading is None else y * stream.fading)
    return bits, np.concatenate(received)
