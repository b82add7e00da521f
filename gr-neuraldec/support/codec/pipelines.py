"""From a stream of symbols to its bits, by frames or by packets. endless.py has the third way."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from neuraldec.common.faults import FaultLog
from neuraldec.runtime.streams.depuncturer import Depuncturer

from ..framing.framer import DepuncturingFramer, Framer, scaled_tags
from ..framing.packets import Packets
from ..scheduler.tags import Tag
from .adapting import AdaptingDecoding
from .coding import status_tags

Emit = Callable[[np.ndarray, list[Tag]], None]  # scalars, and tags that count them


class Pipeline(Protocol):
    can_hold: bool  # what only the end of the stream would bring out

    @property
    def holds(self) -> bool: ...

    def push(self, y: np.ndarray, tags: list[Tag]) -> None: ...

    def flush(self) -> None:
        """Emits what it holds."""

    def end(self) -> None:
        """Drops and logs what it holds, and starts afresh."""


class Frames:
    def __init__(
        self,
        coding: AdaptingDecoding,
        emit: Emit,
        faults: FaultLog,
        status: bool,
        puncture_restart: bool | None,
        **cutting: Any,
    ) -> None:
        self._coding, self._emit, self._status = coding, emit, status
        model = coding.model
        may_run_on = bool(model.puncturing and not model.puncturing.fits_a_frame)
        coding.check_lengths(False, runs_on=may_run_on and puncture_restart is False)
        self.can_hold = may_run_on and not puncture_restart and not coding.constellation
        self._framer = Framer(coding.length, np.float32, faults, **cutting)
        if self.can_hold:
            depuncturer = Depuncturer(model, puncture_restart, coding.how.get("invert", False))
            self._framer = DepuncturingFramer(depuncturer, model.code.n, faults, **cutting)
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
            coding = self._coding
            by_frame = [t.at(t.offset // frames.shape[1]) for t in tags] if coding.learner else []
            decoded = coding.decode(frames, by_frame)
            status = status_tags(decoded, coding.width) if self._status else []
            self._emit(
                decoded.values.ravel(), scaled_tags(tags, self._framer, coding.width) + status
            )


class VariableFrames:
    can_hold = holds = False

    def __init__(
        self,
        coding: AdaptingDecoding,
        emit: Emit,
        faults: FaultLog,
        status: bool,
        length_key: str | None,
        values_an_item: int,
    ) -> None:
        coding.check_lengths(variable=True)
        self._coding, self._emit, self._status = coding, emit, status
        self._packets = Packets(self._decode, faults, length_key, values_an_item)

    def _decode(self, y: np.ndarray) -> tuple[np.ndarray, list[Tag]]:
        decoded = self._coding.whole(y)
        return decoded.values.ravel(), status_tags(decoded) if self._status else []

    def push(self, y: np.ndarray, tags: list[Tag]) -> None:
        for packet in self._packets.push(y, tags):
            self._emit(*packet)

    def flush(self) -> None:
        pass

    def end(self) -> None:
        self._packets.end()
