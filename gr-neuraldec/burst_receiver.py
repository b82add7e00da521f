from typing import Any

import numpy as np
import pmt
from gnuradio import filter

from neuraldec.common.checks import real
from neuraldec.link.air import Burst, BurstReceiver
from neuraldec.link.air.header import FRAME_NUMBERS, MIRRORED
from neuraldec.link.air.receiver import WIDEST
from neuraldec.link.air.wide_receiver import WideReceiver

from .support.models import ModelSource, with_model_options
from .support.radio.burst_end import BurstEnd, BurstSettings
from .support.scheduler.base import port
from .support.scheduler.queued import QueuedBlock
from .support.scheduler.tags import Tag

SAMPLES_A_CALL = 1 << 16
USUAL_OFFSET = 0.02
MOST_FILLED_SYMBOLS = 1 << 22


class _burst_finder(QueuedBlock):
    def __init__(
        self, air: BurstSettings, receiver: BurstReceiver | WideReceiver, fill: bool
    ) -> None:
        self.format = burst = air.format
        self._values = burst.n if air.vectors else 1
        rate = burst.frames * burst.n // self._values, burst.length * air.sps
        batch = max(SAMPLES_A_CALL * rate[0] // rate[1], 1)
        super().__init__(np.complex64, port(np.float32, self._values), air.k, burst.n, batch, rate)
        self._receiver, self._samples = receiver, 0
        self._fill, self._pilot_key = fill, air.pilot_key
        self._expected = 0 if fill else None
        self.frames_received = self.frames_lost = 0

    @property
    def bad_headers(self) -> int:
        return self._receiver.bad_headers

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        self._samples += len(items)
        for burst in self._receiver.push(items):
            self._account_for_gap(burst.header.first_frame, self._fill)
            self._put_out(burst)
        if self._receiver.mirrored and not self.faults.counts["mirrored"]:
            self.faults.report("mirrored", MIRRORED)
        if not self.frames_received and self.bad_headers >= 20 and not self.faults.counts["format"]:
            self.faults.report("format", str(self.trouble()))

    def trouble(self) -> str | None:
        """Why there has been no frame, if there has been none."""
        receiver = self._receiver
        if self.frames_received:
            return None
        if self.frames_lost:
            return "the samples ended inside the only burst that was found"
        if isinstance(receiver, WideReceiver):
            return receiver.scanner.trouble(self._samples / receiver.scanner.rates.sample_rate)
        if receiver.bad_headers > 2 + self._samples // 200_000:  # noise gives a few
            return (
                f"{receiver.bad_headers} bursts of another format were found, or too weak ones: "
                "do both ends have the same settings?"
            )
        return "no burst was found; with a sample_rate, it searches 50 kHz either way"

    def _account_for_gap(self, first: int, fill: bool) -> None:
        missing = 0 if self._expected is None else (first - self._expected) % FRAME_NUMBERS
        if missing > FRAME_NUMBERS // 2:
            self.faults.report("restart", f"frame numbers went back to {first}")
        elif missing:
            self.frames_lost += missing
            self.faults.report("lost", f"{missing} frames before frame {first} were not received")
            if fill and missing * self.n <= MOST_FILLED_SYMBOLS:
                lost = [Tag(i, "lost", pmt.PMT_T) for i in range(missing)]
                self._emit_frames(first - missing, np.zeros((missing, self.n), np.float32), lost)

    def _put_out(self, burst: Burst) -> None:
        header = burst.header
        tags = [
            Tag(i, self._pilot_key, pmt.from_long(index)) for i, index in header.pilots().items()
        ]
        tags += [Tag(int(i), "damaged", pmt.PMT_T) for i in np.flatnonzero(burst.damaged)]
        if burst.damaged.any():
            self.faults.report(
                "damaged", f"the burst from frame {header.first_frame} was cut or faded"
            )
        self._emit_frames(header.first_frame, burst.frames, tags)
        self._expected = header.first_frame + header.frames
        self.frames_received += header.frames

    def _emit_frames(self, first: int, frames: np.ndarray, tags: list[Tag]) -> None:
        tags += [
            Tag(i, "frame_start", pmt.from_long((first + i) % FRAME_NUMBERS))
            for i in range(len(frames))
        ]
        items = self.n // self._values
        self.emit(frames.reshape(-1, self._values), [tag.at(tag.offset * items) for tag in tags])

    def on_stop(self, finished: bool) -> None:
        for header in self._receiver.open_headers if finished else ():
            self._account_for_gap(header.first_frame, fill=False)  # nothing more can come out
            self.frames_lost += header.frames
            self._expected = header.first_frame + header.frames
            self.faults.report(
                "partial",
                f"the samples ended inside a burst, whose {header.frames} frames are lost",
            )
        if self._samples and not self.faults.counts["format"] and (trouble := self.trouble()):
            self.faults.report("format", trouble)


@with_model_options(BurstSettings)
class burst_receiver(BurstEnd):
    """In: complex baseband from a `burst_transmitter` with the same settings. Out: frames of soft
    symbols for a decoder, with timing, frequency, phase and gain recovered.

    Each frame is tagged `frame_start` with its number. A pilot keeps its tag, and a frame whose
    reference symbols were lost is tagged `damaged`. Missing frames are logged.

    Args:
        max_offset: The largest carrier offset to search, as a multiple of the symbol rate. None is
            0.02, or if either rate is given, 50 kHz or one symbol rate. Above 0.03, the full
            receiver is used even without a rate.
        fill_gaps: Put out erasures, tagged `lost`, in the place of missed frames, counting from
            frame 0.

    Attributes:
        frames_received: The number of frames so far. While there is none, `trouble()` says why.
        frames_lost: The number of frames that were missed.
    """

    def __init__(
        self,
        model: ModelSource | int,
        *,
        max_offset: float | None = None,
        fill_gaps: bool = False,
        **settings: Any,
    ) -> None:
        air = BurstSettings(type(self).__name__, model, **settings)
        offset = USUAL_OFFSET if max_offset is None else real("max_offset", max_offset)
        if air.has_rates or offset > WIDEST:
            wide = WideReceiver(air.format, air.rates(max_offset), air.is_binary)
            core = _burst_finder(air, wide, fill_gaps)
            super().__init__(core, core)
        else:
            narrow = BurstReceiver(air.format, air.sps, air.rolloff, offset)
            core = _burst_finder(air, narrow, fill_gaps)
            super().__init__(core, filter.fir_filter_ccf(1, air.pulse().tolist()), core)
