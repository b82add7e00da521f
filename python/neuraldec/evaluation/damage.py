"""Damages packets as a channel or a failed decoder would, and counts those that get through."""

import numpy as np

from neuraldec.link.packets.framing import OVERHEAD, Packet, frames_of, packet_in

K = 51  # bits a frame, so that frames and bytes do not line up


def _damaged(frames: np.ndarray, other: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    frames, kind, row = frames.copy(), rng.integers(6), rng.integers(len(frames))
    bits = frames.reshape(-1)
    if kind == 0:
        bits[rng.integers(len(bits), size=rng.integers(1, 9))] ^= 1
    elif kind == 1:
        run = bits[rng.integers(len(bits)) :][: rng.integers(1, 200)]
        run[:] = rng.integers(0, 2, len(run))
    elif kind in (2, 3):
        frames[row] = other[row % len(other)] * (kind == 3)
    return np.delete(frames, row, axis=0) if kind == 4 else frames[:row] if kind == 5 else frames


def damaged_packets(count: int, rng: np.random.Generator) -> tuple[int, int]:
    """How many were damaged, and how many of those were taken for good."""
    damaged = delivered = 0
    other = frames_of(Packet(0, rng.bytes(200)), K)
    while damaged < count:
        data = rng.bytes(int(rng.integers(201)))
        frames, size = frames_of(Packet(damaged, data), K), 8 * (len(data) + OVERHEAD)
        received, other = _damaged(frames, other, rng), frames
        if not np.array_equal(received.ravel()[:size], frames.ravel()[:size]):  # padding aside
            damaged, delivered = damaged + 1, delivered + (packet_in(received) is not None)
    return damaged, delivered
