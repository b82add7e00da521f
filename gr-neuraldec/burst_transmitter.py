from typing import Any

import numpy as np
import pmt
from gnuradio import filter, gr

from neuraldec.air import BurstFormat, Header
from neuraldec.checks import real
from neuraldec.pilots import PILOT_PERIOD

from .support.framed import FramedBlock
from .support.hier import Hier, watch_end
from .support.pulse import burst_format, pulse
from .support.tags import Tag, integer_of


class _burst_builder(FramedBlock):
    def __init__(self, k: int, burst: BurstFormat, vectors: bool, pilot_key: str) -> None:
        symbols_a_frame = round(burst.n / burst.reals * (1 + burst.overhead))
        super().__init__(
            np.float32, burst.n, vectors, np.complex64, (k, burst.n), burst.frames, symbols_a_frame
        )
        self.format, self._pilot_key, self.frames_sent = burst, pilot_key, 0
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


class burst_transmitter(Hier):
    """In: float x n, or scalars without `vectors`. Out: complex baseband, `sps` samples a symbol.

    Each `frames_per_burst` frames get a preamble, a header with their numbers and pilot flags, and
    reference symbols. `amplitude` is the RMS. `model` is a model or a frame length, and
    `format.overhead` is what the burst adds.
    """

    def __init__(
        self,
        model: Any,
        *,
        frames_per_burst: int = 16,
        modulation: str = "qpsk",
        sps: int = 2,
        rolloff: float = 0.35,
        amplitude: float = 0.35,
        vectors: bool = True,
        pilot_key: str = "pilot",
        **options: Any,
    ) -> None:
        k, burst = burst_format(type(self).__name__, model, frames_per_burst, modulation, options)
        taps = pulse(sps, rolloff) * real("amplitude", amplitude, 1e-9, 1e9) * sps**0.5
        core = _burst_builder(k, burst, vectors, pilot_key)
        super().__init__(core, gr.sizeof_float * (burst.n if vectors else 1), gr.sizeof_gr_complex)
        watch_end(self)
        self.connect(core, filter.interp_fir_filter_ccf(sps, taps.tolist()), self)
