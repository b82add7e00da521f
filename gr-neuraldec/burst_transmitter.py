from typing import Any

import numpy as np
import pmt

from neuraldec.link.air import Header
from neuraldec.link.air.shaper import Shaper
from neuraldec.pilots import PILOT_PERIOD

from .support.radio.burst_end import BurstEnd, BurstSettings
from .support.radio.burst_tags import burst_tags
from .support.scheduler.framed import FramedBlock
from .support.scheduler.tags import Tag, integer_of

MOST_SAMPLES_A_CALL = 1 << 20


class _burst_builder(FramedBlock):
    holds = True

    def __init__(self, air: BurstSettings, amplitude: float, length_tag: str) -> None:
        burst = air.format
        self._shaper, self._length_tag = Shaper(air.rates(), amplitude), length_tag
        samples_a_frame = round(burst.n / burst.reals * (1 + burst.overhead) * air.sps)
        super().__init__(
            np.float32,
            burst.n,
            air.vectors,
            np.complex64,
            (air.k, burst.n),
            max(min(burst.frames, MOST_SAMPLES_A_CALL // samples_a_frame), 1),
            min(samples_a_frame, MOST_SAMPLES_A_CALL),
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
        symbols = self.format.build(header, np.array(self._frames))
        first = [Tag(0, "burst", pmt.from_long(self.frames_sent))]
        for samples, tags in burst_tags(self._shaper, symbols, self._length_tag):
            self.emit(samples, first + tags)
            first = []
        self.frames_sent += len(self._frames)
        self._frames, self._pilots = [], {}


class burst_transmitter(BurstEnd):
    """In: float x n, or scalars without `vectors`. Out: complex baseband, `sps` samples a symbol.

    Each `frames_per_burst` frames get a preamble, a header with their numbers and pilot flags, and
    reference symbols. A burst starts with tx_sob and `length_tag`, and ends with tx_eob.
    `amplitude` is the RMS. `model` is a model or a frame length, and `format.overhead` is what the
    burst adds. The settings that both ends need are frames_per_burst, modulation, rolloff, and sps
    or symbol_rate; each also takes sample_rate, vectors and pilot_key.
    """

    def __init__(
        self,
        model: Any,
        *,
        amplitude: float = 0.35,
        length_tag: str = "packet_len",
        **settings: Any,
    ) -> None:
        air = BurstSettings(type(self).__name__, model, **settings)
        core = _burst_builder(air, amplitude, length_tag)
        super().__init__(core, core)
