"""From a stream of symbols to its bits, by frames or by packets. Other modules have other ways."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from neuraldec import Decoded
from neuraldec.common.faults import FaultLog
from neuraldec.runtime.conditioning.depuncturer import Depuncturer

from ..framing.framer import DepuncturingFramer, Framer, scaled_tags
from ..framing.packets import Packets
from ..scheduler.tags import Tag
from .adapting import AdaptingDecoding
from .coding import status_tags


@dataclass(eq=False)
class Pipeline:
    """One way from symbols to bits. `cutting` are the keywords of a `Cutter`."""

    coding: AdaptingDecoding
    emit: Callable[[np.ndarray, list[Tag]], None]  # takes scalars, and tags that count them
    faults: FaultLog
    status: bool
    puncture_restart: bool | None
    align: bool
    cutting: dict[str, Any]
    can_hold = False  # what only the end of the stream would bring out

    def __post_init__(self) -> None:
        """Subclasses set themselves up here."""

    @property
    def holds(self) -> bool:
        return False

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        raise NotImplementedError

    def hurry(self) -> None:
        """Called while no input comes."""

    def flush(self) -> None:
        """Emits what it holds."""

    def end(self) -> None:
        """Drops and logs what it holds, and starts afresh."""

    def _emit_frames(self, decoded: Decoded, tags: list[Tag], framer: Framer) -> None:
        width = self.coding.width
        status = status_tags(decoded, width) if self.status else []
        self.emit(decoded.values.ravel(), scaled_tags(tags, framer, width) + status)


class Frames(Pipeline):
    def __post_init__(self) -> None:
        coding, restart, model = self.coding, self.puncture_restart, self.coding.model
        may_run_on = bool(model.puncturing and not model.puncturing.fits_a_frame)
        coding.check_lengths(False, runs_on=may_run_on and restart is False)
        self.can_hold = may_run_on and not restart and not coding.constellation
        self._framer = Framer(coding.length, np.float32, self.faults, **self.cutting)
        if self.can_hold:
            depuncturer = Depuncturer(model, restart, coding.how["invert"])
            self._framer = DepuncturingFramer(
                depuncturer, model.code.n, self.faults, **self.cutting
            )
            coding.keeps_pattern = True

    @property
    def holds(self) -> bool:
        return self.can_hold and self._framer.holds

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        self._decode(*self._framer.push(y, tags))

    def flush(self) -> None:
        if self.can_hold:
            self._decode(*self._framer.flush())

    def end(self) -> None:
        self._framer.end()

    def _decode(self, frames: np.ndarray, tags: list[Tag]) -> None:
        if len(frames):
            coding = self.coding
            by_frame = [t.at(t.offset // frames.shape[1]) for t in tags] if coding.learner else []
            self._emit_frames(coding.decode(frames, by_frame), tags, self._framer)


class VariableFrames(Pipeline):
    def __post_init__(self) -> None:
        self.coding.check_lengths(variable=True)
        self._packets = Packets(self._decode, self.faults, **self.cutting)

    def _decode(self, y: np.ndarray) -> tuple[np.ndarray, list[Tag]]:
        decoded = self.coding.whole(y)
        return decoded.values.ravel(), status_tags(decoded) if self.status else []

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        for packet in self._packets.push(y, tags):
            self.emit(*packet)

    def end(self) -> None:
        self._packets.end()
