from typing import Any

import numpy as np
import pmt
from gnuradio import filter

from neuraldec.air import Header
from neuraldec.checks import real
from neuraldec.pilots import PILOT_PERIOD

from .support.burst_end import BurstEnd, BurstSettings
from .support.framed import FramedBlock
from .support.tags import Tag, integer_of


class _burst_builder(FramedBlock):
    holds = True

    def __init__(self, air: BurstSettings) -> None:
        burst = air.format
        symbols_a_frame = round(burst.n / burst.reals * (1 + burst.overhead))
        super().__init__(
            np.float32,
            burst.n,
            air.vectors,
            np.complex64,
            (air.k, burst.n),
            burst.frames,
            symbols_a_frame,
        )
        self.format, self._pilot_key, self.frames_sent = burst, air.pilot_key, 0
        self._frames: list[np.ndarray] = []
        self._pilots: dict[int, int] = {}

    def unfinished(self) -> bool:
        return bool(self._frames)

    def take_frames(self, frames: np.ndarray, tags: list[Tag]) -> None:
        pilots = {tag.offset // self.n: tag.value for tag in tags if tag.key == self._pilot_key}
        for i, frame in enumerate(frames.copy()):
            if i in pilots:
                self._flag_pilot(integer_of(pilots[i]))
            self._frames.append(frame)
            if len(self._frames) == self.format.frames:
                self.release()

    def _flag_pilot(self, index: int | None) -> None:
        if index is None:
            self.faults.report("bad tag", "a header can carry a pilot's index, but not its bits")
            return
        if self._pilots and (index - [*self._pilots.values()][-1]) % PILOT_PERIOD != 1:
            self.release()  # a header holds one run of indices
        self._pilots[len(self._frames)] = index

    def release(self) -> None:
        if not self._frames:
            return
        flags, first_pilot = sum(1 << i for i in self._pilots), next(iter(self._pilots.values()), 0)
        header = Header(self.frames_sent, len(self._frames), flags, first_pilot)
        self.emit(
            self.format.build(header, np.array(self._frames)),
            [Tag(0, "burst", pmt.from_long(self.frames_sent))],
        )
        self.frames_sent += len(self._frames)
        self._frames, self._pilots = [], {}


class burst_transmitter(BurstEnd):
    """In: float x n, or scalars without `vectors`. Out: complex baseband, `sps` samples a symbol.

    Each `frames_per_burst` frames get a preamble, a header with their numbers and pilot flags, and
    reference symbols. `amplitude` is the RMS. `model` is a model or a frame length, and
    `format.overhead` is what the burst adds. The settings that both ends need are frames_per_burst,
    modulation, sps and rolloff; each also takes vectors and pilot_key.
    """

    def __init__(self, model: Any, *, amplitude: float = 0.35, **settings: Any) -> None:
        air = BurstSettings(type(self).__name__, model, **settings)
        taps = air.pulse() * real("amplitude", amplitude, 1e-9, 1e9) * air.sps**0.5
        core = _burst_builder(air)
        super().__init__(core, core, filter.interp_fir_filter_ccf(air.sps, taps.tolist()))
