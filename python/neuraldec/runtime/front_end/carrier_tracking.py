"""Feed-forward carrier recovery: the Viterbi and Viterbi M-th power method, smoothed over time.

The frequency is the strongest line in the M-th power's spectrum. The phase and the amplitude are
moving averages, whose width is chosen by leave-one-out cross-validation.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from neuraldec.common.iq import interleaved
from neuraldec.runtime.front_end.constellation import ComplexConstellation

SEGMENT = 32  # symbols that are summed for one estimate of the phase
RADII, RADIUS_STEP, ANGLES, HIGHEST_SNR_DB = 64, 1 / 16, 48, 26  # the grid of the weights' table
WIDTHS = (256, 64, 32, 16, 8, 4, 2)  # of the moving averages, in segments on either side
CLEAR_LINE = 14.0  # a spectral line's power over that of chance, which noise seldom reaches
# A narrower average is noisier, so it must beat a wider one by this share.
PHASE_MARGIN, AMPLITUDE_MARGIN, CONSTANT_AMPLITUDE_MARGIN = 0.002, 0.01, 0.03
WEAKEST, STRONGEST = 0.3, 1.9  # of the usual power; beyond these a segment is silence or a pulse


class Carrier(NamedTuple):
    phase: float = 0.0  # in radians
    frequency: float = 0.0  # in radians a symbol


@lru_cache(maxsize=64)
def _radius_weights(constellation: ComplexConstellation, snr_db: int) -> np.ndarray:
    """What a symbol of each radius says of the phase: the mean of exp(-j M angle) there."""
    angles, radii = np.arange(ANGLES) / ANGLES * 2 * np.pi, np.arange(RADII)[:, None] + 0.5
    places = radii * RADIUS_STEP * np.exp(1j * angles / constellation.symmetry)
    exponents = -(abs(places[..., None] - constellation.points) ** 2) * 10 ** (snr_db / 10) / 2
    density = np.exp(exponents).sum(2)
    return ((density * np.exp(-1j * angles)).sum(1) / (density.sum(1) + 1e-3)).astype(np.complex64)


def _moving_sums(values: np.ndarray, width: int) -> np.ndarray:
    total = np.cumsum(np.concatenate([np.zeros(width + 1), values, np.zeros(width)]))
    return total[2 * width + 1 :] - total[: len(values)]


def _frequency(sums: np.ndarray, chance: float, before: float) -> tuple[float, bool]:
    """In radians a segment, which changes only on clear evidence; and whether any line is clear."""
    size = 4 << len(sums).bit_length()
    lines = abs(np.fft.fft(sums, size)) ** 2
    kept = abs((sums * np.exp(-1j * before * np.arange(len(sums)))).sum()) ** 2
    if lines.max() < kept + CLEAR_LINE * chance:
        return before, bool(lines.max() > CLEAR_LINE * chance)
    return 2 * np.pi * float(np.fft.fftfreq(size, 1.0)[lines.argmax()]), True


def _smoothed(sums: np.ndarray) -> np.ndarray:
    """Over the width at which its neighbours predict each segment best."""
    best, most = np.full(len(sums), sums.sum()), -np.inf
    for width in (len(sums), *(width for width in WIDTHS if 2 * width < len(sums))):
        around = _moving_sums(sums, width)
        others = around - sums
        fit = (sums * others.conj() / (abs(others) + 1e-9)).real.sum()
        if fit > most:
            best, most = around, fit + PHASE_MARGIN * abs(fit)
    return best


def _amplitudes(segments: np.ndarray, variance: float) -> np.ndarray:
    """Of the signal in each segment. Pulses, silence and an idle point do not count."""
    power = (np.square(segments.real) + np.square(segments.imag)).mean(1) / 2
    ratio = power / (1 + variance)
    counts = (ratio > WEAKEST) & (ratio < STRONGEST) & (abs(segments.mean(1)) ** 2 < power / 2)
    ratio = np.where(counts, ratio - 1, 0)
    best, least = np.zeros(len(ratio)), np.square(ratio).sum() * (1 - CONSTANT_AMPLITUDE_MARGIN)
    for width in (width for width in WIDTHS[:-1] if 2 * width < len(ratio)):
        total, seen = _moving_sums(ratio, width), _moving_sums(counts, width)
        error = (np.square(ratio - (total - ratio) / np.maximum(seen - 1, 1)) * counts).sum()
        if error < least:
            best, least = total / np.maximum(seen, 1), (1 - AMPLITUDE_MARGIN) * error
    return np.sqrt(np.maximum(1 + best * (1 + variance), 0.25))


def track_carrier(
    z: np.ndarray, constellation: ComplexConstellation, variance: float, start: int, before: Carrier
) -> tuple[np.ndarray, float, bool]:
    """Each symbol's complex gain, the frequency, and whether the constellation shows at all.

    Of the M phases that fit, the one at `start` is the nearest to that `before`.
    """
    order, segments = constellation.symmetry, np.pad(z, (0, -len(z) % SEGMENT)).reshape(-1, SEGMENT)
    radii = abs(segments)
    table = _radius_weights(constellation, min(round(-10 * np.log10(variance)), HIGHEST_SNR_DB))
    weights = table.take((radii * np.float32(1 / RADIUS_STEP)).astype(np.int32), mode="clip")
    directions, power = segments * (1 / (radii + np.float32(1e-9))), order
    while power % 2 == 0:
        directions, power = directions * directions, power // 2
    sums = (weights * (directions if power == 1 else directions**power)).sum(1)
    chance = float(np.square(interleaved(weights)).sum()) + 1e-9
    frequency, shows = _frequency(sums, chance, before.frequency * order * SEGMENT)
    frequency /= order * SEGMENT
    middles = (np.arange(len(sums)) + 0.5) * SEGMENT - 0.5
    ramp = before.phase + frequency * (middles - start)
    wander = np.unwrap(np.angle(_smoothed(sums * np.exp(-1j * order * ramp))))
    wander -= 2 * np.pi * round(wander[min(start // SEGMENT, len(wander) - 1)] / (2 * np.pi))
    gains = _amplitudes(segments, variance) * np.exp(1j * (ramp + wander / order))
    within = np.exp(1j * frequency * (np.arange(SEGMENT) - middles[0])).astype(np.complex64)
    return (gains.astype(np.complex64)[:, None] * within).ravel()[: len(z)], frequency, shows
