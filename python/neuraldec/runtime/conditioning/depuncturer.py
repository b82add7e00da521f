"""Puts erasures where a punctured stream left symbols out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neuraldec.common.faults import log
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.streams.encoder import restarts_by_default
from neuraldec.runtime.streams.misfit import misfits

TRIAL_STEPS, MOST_TRIALS = 48, 12  # of a streaming code
MOST_TRIAL_SYMBOLS = 2048  # of a code with frames


class Restored(NamedTuple):
    symbols: np.ndarray
    places: np.ndarray  # of the received symbols that were used, among those


class Depuncturer:
    """gr-fec's pattern runs on across frames, and that of a block with vectors starts again.

    With `restart=None` both are tried on what follows the first frame, which is where they part,
    and nothing more comes out until one fits clearly better.
    """

    def __init__(self, model: Model, restart: bool | None, invert: bool = False) -> None:
        assert model.puncturing
        self._model, self._puncturing, self._invert = model, model.puncturing, invert
        self.restart = False if model.puncturing.fits_a_frame else restart
        self._unit = model.code.trellis.streams if model.context else model.code.n
        self._place = self._trials = 0

    def start_again(self) -> None:
        self._place = self._trials = 0

    def restore(self, received: np.ndarray, last: bool = False) -> Restored:
        """Whole frames, or a streaming code's whole steps. The caller keeps what was not used."""
        if self.restart is not None:
            return self._advance(received, self.restart, None, last)
        first = self._advance(received, True, self._model.code.n - self._place, False)
        received = received[len(first.places) :]
        if self._place == self._model.code.n:
            self.restart = self._decide(received, last)
        if self.restart is None:
            return first
        rest = self._advance(received, self.restart, None, last)
        places = np.concatenate([first.places, rest.places + len(first.symbols)])
        return Restored(np.concatenate([first.symbols, rest.symbols]), places)

    def restored_length(self, received: int, restart: bool | None = None) -> int:
        """The place of the symbol that is this many after a start."""
        restart = next(
            r for r in (restart, self.restart, restarts_by_default(self._model)) if r is not None
        )
        period = self._puncturing.period(restart)
        periods, rest = divmod(received, int(period.sum()))
        return periods * len(period) + int(np.flatnonzero(period)[rest])

    def frames_in(self, received: int) -> int:
        """Of a packet of this many symbols, under whichever pattern is still possible."""
        patterns = (False, True) if self.restart is None else (self.restart,)
        return max(self.restored_length(received, r) for r in patterns) // self._model.code.n

    def _advance(
        self, received: np.ndarray, restart: bool, most: int | None, last: bool
    ) -> Restored:
        restored = self._restored(received, restart, most, last)
        self._place += len(restored.symbols)
        return restored

    def _restored(
        self, received: np.ndarray, restart: bool, most: int | None = None, last: bool = False
    ) -> Restored:
        pattern = self._puncturing.pattern
        share = min(pattern.mean(), self._model.n / self._model.code.n)
        enough = int((len(received) + 1) / share) + 3 * len(pattern)
        places = np.flatnonzero(self._puncturing.mask(self._place, enough, restart))
        count = (
            int(places[len(received)]) if most is None else min(int(places[len(received)]), most)
        )
        if last and not self._model.context and count % self._unit > self._unit / 2:
            count += len(pattern) - 1  # gr-fec drops the pattern's last, partial round
        symbols = np.zeros(count // self._unit * self._unit, np.float32)
        places = places[: min(np.searchsorted(places, len(symbols)), len(received))]
        symbols[places] = received[: len(places)]
        return Restored(symbols, places)

    def _trials_on(
        self, received: np.ndarray, last: bool
    ) -> Iterator[tuple[list[np.ndarray], bool]]:
        """Ever longer stretches under both patterns, and whether each is the last to try."""
        model = self._model
        size = TRIAL_STEPS * self._unit if model.context else self._unit
        most = MOST_TRIALS if model.context else -(-MOST_TRIAL_SYMBOLS // size)
        both = [
            self._restored(received[: most * size], r, last=last).symbols for r in (False, True)
        ]
        length = min(*map(len, both), most * size)
        while (self._trials + 1) * size <= length:
            self._trials += 1
            yield [symbols[: self._trials * size] for symbols in both], self._trials == most
        if last and length:
            yield [symbols[:length] for symbols in both], True

    def _misfit(self, symbols: np.ndarray) -> float:
        model = (
            self._model.resized(len(symbols) // self._unit) if self._model.context else self._model
        )
        frames = symbols.reshape(-1, model.code.n)
        bits = model.decode(frames, invert=self._invert)
        return float(misfits(model, frames, bits, self._invert)[:, 0].sum())

    def _decide(self, received: np.ndarray, last: bool) -> bool | None:
        usual = restarts_by_default(self._model)
        for both, is_final in self._trials_on(received, last):
            misfit = [self._misfit(symbols) for symbols in both]
            if is_final or (min(misfit) < 0.5 * max(misfit) and abs(misfit[0] - misfit[1]) > 3):
                restart = usual if misfit[not usual] >= 0.8 * misfit[usual] else not usual
                log.info(
                    "the puncturing pattern %s",
                    "restarts with each frame" if restart else "runs on",
                )
                return restart
        # Under gr-fec's pattern the second frame may be the shorter one.
        return False if last and len(self._restored(received, False, last=True).symbols) else None
