"""Follows the slow phase and size of complex symbols, from the shape of their constellation."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from neuraldec.common.iq import interleaved
from neuraldec.runtime.front_end.alphabet import ComplexAlphabet

BLOCK = 32  # symbols
RADII, RADIUS_STEP = 64, 1 / 16
WIDTHS = (256, 64, 32, 16, 8, 4, 2)  # of the smoothing, in blocks either way
CLEAR = 14.0  # a spectral line's power, over that of chance


class Phase(NamedTuple):
    """In radians, and radians a symbol."""

    angle: float = 0.0
    pace: float = 0.0


@lru_cache(maxsize=64)
def _harmonic(alphabet: ComplexAlphabet, snr_db: int) -> np.ndarray:
    """What a symbol of each radius says of the phase: the mean of exp(-j turns angle) there."""
    angles = np.arange(48) / 48 * 2 * np.pi
    places = (np.arange(RADII)[:, None] + 0.5) * RADIUS_STEP * np.exp(1j * angles / alphabet.turns)
    exponents = -(abs(places[..., None] - alphabet.points) ** 2) * 10 ** (snr_db / 10) / 2
    density = np.exp(exponents).sum(2)
    table = (density * np.exp(-1j * angles)).sum(1) / (density.sum(1) + 1e-3)
    return table.astype(np.complex64)


def _sums_around(values: np.ndarray, width: int) -> np.ndarray:
    total = np.cumsum(np.concatenate([np.zeros(width + 1), values, np.zeros(width)]))
    return total[2 * width + 1 :] - total[: len(values)]


def _pace(sums: np.ndarray, chance: float, before: float) -> tuple[float, bool]:
    """In radians a block, which changes only on clear evidence; and whether any line is clear."""
    size = 4 << len(sums).bit_length()
    lines = abs(np.fft.fft(sums, size)) ** 2
    kept = abs((sums * np.exp(-1j * before * np.arange(len(sums)))).sum()) ** 2
    if lines.max() < kept + CLEAR * chance:
        return before, bool(lines.max() > CLEAR * chance)
    return 2 * np.pi * float(np.fft.fftfreq(size, 1.0)[lines.argmax()]), True


def _smoothed(sums: np.ndarray) -> np.ndarray:
    """Over the width at which its neighbours predict each block best."""
    best, most = np.full(len(sums), sums.sum()), -np.inf
    for width in (len(sums), *(width for width in WIDTHS if 2 * width < len(sums))):
        around = _sums_around(sums, width)
        others = around - sums
        fit = (sums * others.conj() / (abs(others) + 1e-9)).real.sum()
        if fit > most:
            best, most = around, fit + 0.002 * abs(fit)
    return best


def _sizes(blocks: np.ndarray, variance: float) -> np.ndarray:
    """Of the signal in each block. Pulses, silence and an idle point do not count."""
    power = (np.square(blocks.real) + np.square(blocks.imag)).mean(1) / 2
    ratio = power / (1 + variance)
    counts = (ratio > 0.3) & (ratio < 1.9) & (abs(blocks.mean(1)) ** 2 < power / 2)
    ratio = np.where(counts, ratio - 1, 0)
    best, least = np.zeros(len(ratio)), np.square(ratio).sum() * 0.97
    for width in (width for width in WIDTHS[:-1] if 2 * width < len(ratio)):
        total, seen = _sums_around(ratio, width), _sums_around(counts, width)
        error = (np.square(ratio - (total - ratio) / np.maximum(seen - 1, 1)) * counts).sum()
        if error < least:
            best, least = total / np.maximum(seen, 1), 0.99 * error
    return np.sqrt(np.maximum(1 + best * (1 + variance), 0.25))


def follow(
    z: np.ndarray, alphabet: ComplexAlphabet, variance: float, start: int, before: Phase
) -> tuple[np.ndarray, float, bool]:
    """Each symbol's complex gain, the pace, and whether the constellation's shape shows at all.

    Of the phases that fit, that at `start` is the nearest to `before`.
    """
    turns, blocks = alphabet.turns, np.pad(z, (0, -len(z) % BLOCK)).reshape(-1, BLOCK)
    radii = abs(blocks)
    table = _harmonic(alphabet, min(round(-10 * np.log10(variance)), 26))
    weights = table.take((radii * np.float32(1 / RADIUS_STEP)).astype(np.int32), mode="clip")
    directions, power = blocks * (1 / (radii + np.float32(1e-9))), turns
    while power % 2 == 0:
        directions, power = directions * directions, power // 2
    sums = (weights * (directions if power == 1 else directions**power)).sum(1)
    chance = float(np.square(interleaved(weights)).sum()) + 1e-9
    pace, shows = _pace(sums, chance, before.pace * turns * BLOCK)
    pace /= turns * BLOCK
    middles = (np.arange(len(sums)) + 0.5) * BLOCK - 0.5
    line = before.angle + pace * (middles - start)
    around = _smoothed(sums * np.exp(-1j * turns * line))
    bends = np.unwrap(np.angle(around))
    bends -= 2 * np.pi * round(bends[min(start // BLOCK, len(bends) - 1)] / (2 * np.pi))
    gains = _sizes(blocks, variance) * np.exp(1j * (line + bends / turns))
    within = np.exp(1j * pace * (np.arange(BLOCK) - middles[0])).astype(np.complex64)
    return (gains.astype(np.complex64)[:, None] * within).ravel()[: len(z)], pace, shows
