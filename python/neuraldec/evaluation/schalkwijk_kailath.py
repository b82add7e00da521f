"""The Schalkwijk-Kailath feedback scheme at rate 1/3, as a baseline for Deepcode."""

import numpy as np

# Short blocks keep the estimate within float64; five of them make a Deepcode frame.
BITS, USES = 10, 30


def schalkwijk_kailath(
    bits: np.ndarray, snr_db: float, feedback_snr_db: float | None, rng: np.random.Generator
) -> np.ndarray:
    """Sends (frames, a multiple of 10) bits over AWGN, and returns the decoded ones.

    Each block is a PAM point, followed by the receiver's error in it, scaled to unit power.
    """
    variance, levels, places = 10 ** (-snr_db / 10), 1 << BITS, 1 << np.arange(BITS)
    echo = 0 if feedback_snr_db is None else 10 ** (-feedback_snr_db / 10)
    gray = np.arange(levels) ^ np.arange(levels) >> 1
    spacing = (12 / (levels**2 - 1)) ** 0.5
    point = (np.argsort(gray)[bits.reshape(-1, BITS) @ places] - (levels - 1) / 2) * spacing

    def noise(power: float) -> np.ndarray:
        return power**0.5 * rng.standard_normal(len(point))

    estimate = point + noise(variance)
    believed, error_power = estimate + noise(echo), variance + echo  # as the sender sees them
    for _ in range(USES - 1):
        y = (believed - point) / error_power**0.5 + noise(variance)
        weight = error_power**0.5 / (1 + variance + echo)
        estimate = estimate - weight * y
        believed = believed - weight * (y + noise(echo))
        error_power *= (variance + echo) / (1 + variance + echo)
    nearest = np.clip(np.rint(estimate / spacing + (levels - 1) / 2), 0, levels - 1).astype(int)
    return (gray[nearest][:, None] & places > 0).astype(np.uint8).reshape(bits.shape)
