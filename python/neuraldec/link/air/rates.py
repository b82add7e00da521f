"""A radio's sample rate beside the symbol rate, and what follows from the two."""

import math

from neuraldec.common.checks import real, whole

SYMBOL_RATE = 50e3
USUAL_OFFSET = 50e3  # Hz: a dongle that is 50 ppm out, at 1 GHz
MOST_OFFSET = 64  # symbol rates
MOST_SPS = 20_000
USUAL_DRIFT = 200.0  # Hz a second


class Rates:
    """Without a `sample_rate` there are `sps` samples a symbol, or two.

    `max_offset` is a share of the symbol rate. None is 50 kHz or the symbol rate, whichever is
    more. `reach` is as much of that as the sample rate has room for.
    """

    def __init__(
        self,
        sample_rate: float | None = None,
        symbol_rate: float | None = None,
        sps: int | None = None,
        rolloff: float = 0.35,
        max_offset: float | None = None,
    ) -> None:
        self.rolloff = real("rolloff", rolloff, 0.15, 1)
        if symbol_rate is None:
            both = sample_rate is not None and sps is not None
            ratio = both and real("sample_rate", sample_rate, 1, 1e10) / whole("sps", sps, 2, 64)
            symbol_rate = ratio or SYMBOL_RATE
        self.symbol_rate = real("symbol_rate", symbol_rate, 1, 1e9)
        if sample_rate is None:
            sample_rate = self.symbol_rate * whole("sps", 2 if sps is None else sps, 2, 64)
        self.sample_rate = real("sample_rate", sample_rate, 1, 1e10)
        self.sps = self.sample_rate / self.symbol_rate
        if not 2 <= self.sps <= MOST_SPS:
            raise ValueError(
                f"the sample rate must be 2 to {MOST_SPS} times the symbol rate, "
                f"but they are {self.sample_rate:g} and {self.symbol_rate:g}"
            )
        if max_offset is None:
            max_offset = min(max(USUAL_OFFSET / self.symbol_rate, 1), MOST_OFFSET)
        self.reach = min(real("max_offset", max_offset, 0, MOST_OFFSET), (self.sps - 1) / 2)
        self.width = self.reach + (1 + self.rolloff) / 2  # of the band that is searched, each way
        # The receiver's own samples a symbol: an even number, with room for a filter's slope.
        self.working = min(2 * math.ceil(1.15 * self.width), 2 * math.ceil(self.sps / 2))
        self.usual_chirp = USUAL_DRIFT / self.symbol_rate**2  # cycles a symbol, a symbol
