"""The fair baseline for learned min-sum: the best single scale or offset, found by trial."""

import numpy as np

from neuraldec.codes import BlockCode
from neuraldec.runtime.core.loading import load

TUNED_AT_FER = 0.03
EDGE_UPDATES = 60_000_000  # for each weight that is tried
SYMBOLS, LEAST_FRAMES = 2_000_000, 32  # at most, and at least
WEIGHTS = {"scale": np.arange(4, 21) / 20, "offset": np.arange(1, 31) / 10}


def best_single_weight(
    code: BlockCode, schedule: str, iterations: int, puncture: str | None
) -> tuple[str, float]:
    """The rule and weight with the fewest bit errors, at the SNR where few frames fail.

    The frames are seeded, and apart from any that a sweep draws.
    """
    how = dict(code=code, schedule=schedule, iterations=iterations, puncture=puncture)
    plain, rng = load("minsum", scale=0.7, **how), np.random.default_rng(1 << 50)
    affordable = min(EDGE_UPDATES // (code.graph.edges * iterations), SYMBOLS // code.n)
    bits = rng.integers(0, 2, (max(affordable, LEAST_FRAMES), code.k), np.uint8)
    sent = plain.encode(bits)
    noise, few = rng.standard_normal(sent.shape, np.float32), max(len(bits) // 8, LEAST_FRAMES)
    low, snr_db = -10.0, 22.0
    while snr_db - low > 0.1:
        middle = (low + snr_db) / 2
        decoded = plain.decode(sent[:few] + noise[:few] * 10 ** (-middle / 20), middle)
        fails = (decoded != bits[:few]).any(axis=1).mean() > TUNED_AT_FER
        low, snr_db = (middle, snr_db) if fails else (low, middle)
    y, errors = sent + noise * 10 ** (-snr_db / 20), {}
    for rule, weights in WEIGHTS.items():
        # Every third weight, and then the neighbours of the best of those.
        places = np.arange(1, len(weights), 3)
        for _ in range(2):
            for weight in weights[places].tolist():
                decoded = load("minsum", **how, **{rule: weight}).decode(y, snr_db)
                errors[rule, weight] = np.count_nonzero(decoded != bits)
            best = min(places, key=lambda place: errors[rule, weights[place]])
            places = np.clip([best - 1, best + 1], 0, len(weights) - 1)
    return min(errors, key=errors.__getitem__)
