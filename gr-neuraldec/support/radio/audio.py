"""Between complex baseband and audio around a centre frequency, as an SSB radio carries it."""

import math
from typing import Any

from gnuradio import blocks, filter

from neuraldec.link.air.rates import Rates

HILBERT_SECONDS = 0.01  # long enough to reject the image of all above 200 Hz
FOLDED_DB = 10 * math.log10(2)  # taking the real part folds the noise of both sides together


def check_fits(centre: float, rates: Rates) -> None:
    side = rates.symbol_rate * (1 + rates.rolloff) / 2
    if not side < centre < rates.sample_rate / 2 - side:
        raise ValueError(
            f"audio at {rates.symbol_rate:g} baud reaches {side:g} Hz either side of "
            f"{centre:g} Hz, and must lie between 0 and {rates.sample_rate / 2:g} Hz: "
            "see --audio and --symbol-rate"
        )


def to_audio(centre: float, sample_rate: float) -> list[Any]:
    return [blocks.rotator_cc(2 * math.pi * centre / sample_rate), blocks.complex_to_real()]


def from_audio(centre: float, sample_rate: float) -> list[Any]:
    """The whole band is kept, so that the receiver also finds a signal that is off its centre."""
    analytic = filter.hilbert_fc(min(int(sample_rate * HILBERT_SECONDS), 8192) | 1)
    return [analytic, blocks.rotator_cc(-2 * math.pi * centre / sample_rate)]
