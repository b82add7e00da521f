from typing import Any

import numpy as np
import pmt

from neuraldec.link.air import Header
from neuraldec.link.air.shaper import Shaper
from neuraldec.pilots import PILOT_PERIOD

from .support.models import ModelSource, with_model_options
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


@with_model_options(BurstSettings)
class burst_transmitter(BurstEnd):
    """In: an encoder's frames of symbols. Out: complex baseband bursts for a radio.

    Each burst has a preamble, a header that numbers its frames, and reference symbols, and is
    tagged `tx_sob` and `tx_eob`. Use it with a `burst_receiver` to measure a code over the air. To
    send data, the packet blocks are simpler.

    Args:
        amplitude: The RMS amplitude of the samples. Their peaks reach about twice this.
        length_tag: The key of the tag that gives each burst's length. A UHD sink may be given the
            same key. Leave a Soapy sink's empty, or it loses samples.
    """

    def __init__(
        self,
        model: ModelSource | int,
        *,
        amplitude: float = 0.35,
        length_tag: str = "packet_len",
        **settings: Any,
    ) -> None:
        air = BurstSettings(type(self).__name__, model, **settings)
        core = _burst_builder(air, amplitude, length_tag)
        super().__init__(core, core)
