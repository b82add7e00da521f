"""Finds the frames in what a streaming code's decoder puts out."""

from collections.abc import Iterable

import numpy as np

from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.streams.streaming_decoder import Mark
from neuraldec.runtime.synced.frames import Found
from neuraldec.runtime.synced.framing import Framing
from neuraldec.sync.finder import Run
from neuraldec.sync.symmetries import Symmetry

LOCKED_SHARE = 0.75  # of a frame's bits, for it to count as decoded


class MessageFinder:
    """Each frame's status comes from the decoder's marks under it. Places count decoded bits."""

    def __init__(self, model: Model, framing: Framing) -> None:
        self._finder, self._crc = framing.finder(model), model.crc
        before = dict(lock=False, snr_db=np.nan, rotation=0.0, mirrored=False)
        self._marks = {key: [(-1, value)] for key, value in before.items()}

    @property
    def origin(self) -> int:
        return self._finder.origin

    @property
    def inside_frame(self) -> bool:
        return self._finder.inside_frame

    def push(self, values: np.ndarray, marks: Iterable[Mark], last: bool = False) -> list[Found]:
        """`values` are bits or LLRs."""
        for mark in marks:
            if mark.key in self._marks:
                self._marks[mark.key].append((mark.bit, mark.value))
        is_hard = values.dtype == np.uint8
        y, found = 2 * values.astype(np.float32) - 1 if is_hard else values, []
        for runs in self._finder.scan(y, last):
            soft, period = self._finder.frames(runs)[0], self._finder.period
            places = np.array([place for run in runs for place in run.places])
            locked = self._locked_before(places + period) - self._locked_before(places)
            decoded = Decoded(
                (soft > 0).view(np.uint8) if is_hard else soft,
                locked > LOCKED_SHARE * period,
                snr_db=self._at("snr_db", places + period // 2).astype(np.float32),
            )
            decoded.crc_ok = self._crc.check(soft > 0) if self._crc else None
            found.append(Found(decoded, [*self._turned(runs)], decoded.passed))
        for own in self._marks.values():
            del own[: max(sum(bit <= self.origin for bit, _ in own) - 1, 0)]
        return found

    def _at(self, key: str, places: np.ndarray) -> np.ndarray:
        bits, values = map(np.array, zip(*self._marks[key], strict=True))
        return values[np.maximum(np.searchsorted(bits, places, "right") - 1, 0)]

    def _locked_before(self, places: np.ndarray) -> np.ndarray:
        bits, locks = map(np.array, zip(*self._marks["lock"], strict=True))
        bits = np.append(bits, max(places.max(), bits[-1]) + 1)
        return np.interp(places, bits, np.append(0, np.cumsum(np.diff(bits) * locks)))

    def _turned(self, runs: list[Run]) -> Iterable[Run]:
        """The word shows the polarity, and the decoder has found the rest of the rotation."""
        for run in runs:
            middles = np.array(run.places) + run.period // 2
            turns = np.exp(1j * np.radians(self._at("rotation", middles))).round(8)
            seen = list(map(Symmetry, turns.tolist(), self._at("mirrored", middles).tolist()))
            for i, symmetry in enumerate(seen):
                yield run.part(i, i + 1)._replace(symmetry=symmetry.after(run.symmetry))
