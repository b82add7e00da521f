"""Looks for sync words behind equalisers, where the channel hides them from a plain search."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from neuraldec.runtime.front_end.acquisition.blind import blind_estimate, flat_estimate
from neuraldec.runtime.front_end.block import MARGIN, SymbolBlock
from neuraldec.runtime.front_end.carrier_tracking import Carrier
from neuraldec.runtime.front_end.control.scheduling import SearchBackoff
from neuraldec.runtime.front_end.equaliser import Estimate
from neuraldec.runtime.front_end.filters import as_complex
from neuraldec.runtime.front_end.llr_network import variance_scaling
from neuraldec.runtime.front_end.tracking.sweeps import BORDER, Sweeper
from neuraldec.runtime.front_end.turbo_loop import TurboLoop
from neuraldec.sync import FrameFinder
from neuraldec.sync.symmetries import Symmetry

ENOUGH = 0.6  # of the block's rows. With so many words found, no other equaliser is tried.
SEARCH_GAIN = 1.25  # by which a later equaliser must find more, to be trusted first


class Sighting(NamedTuple):
    """A frame's word. Places count symbols."""

    place: Any  # a whole number, unless the word starts inside a symbol
    symmetry: Symmetry


class WordSearch:
    """Tries the present estimate, a blind one, and then blind tracking."""

    def __init__(self, new_finder: Callable[[], FrameFinder]) -> None:
        self._new_finder, self._backoff = new_finder, SearchBackoff()
        self._period = new_finder().period  # in bits

    def _views(
        self, block: SymbolBlock, y: np.ndarray, estimate: Estimate | None
    ) -> Iterator[np.ndarray]:
        def behind(own: Estimate) -> np.ndarray:
            return TurboLoop(block, own, variance_scaling, Carrier()).symbols()

        if estimate:
            yield behind(estimate)
        if block.constellation.planes == 2:  # for its carrier tracking
            yield behind(flat_estimate(block))
        if self._backoff.allows(block.y):
            self._tried_blindly = True
            if blind := blind_estimate(block, block.y):
                yield behind(blind)
            z = Sweeper(block.decoder, y).sweep(range(block.rows), None).heard.values
            yield np.array([z.real, z.imag][: len(block.y)])[:, BORDER - MARGIN :]

    def _sightings(self, z: np.ndarray, first: int, symmetry: Symmetry) -> list[Sighting]:
        finder = self._new_finder()
        found, bits = [], finder.stream.bits
        for run in chain(*finder.scan(z[0] if len(z) == 1 else as_complex(z), last=True)):
            own = run.symmetry if len(z) == 1 else Symmetry(1, run.symmetry.mirrored)
            found += [Sighting(first + place / bits, symmetry.after(own)) for place in run.places]
        return found

    def __call__(
        self,
        block: SymbolBlock,
        y: np.ndarray,
        estimate: Estimate | None,
        first: int,
        symmetry: Symmetry,
        plain: list[Sighting],
    ) -> list[Sighting]:
        """Adds to those of the `plain` search. `y` starts at `first`, with `symmetry` undone."""
        frames = block.rows * block.decoder.n / self._period
        apart = self._period / block.constellation.bits / 2
        lists, views, self._tried_blindly = [plain], self._views(block, y, estimate), False
        while len(lists[0]) < ENOUGH * frames and (z := next(views, None)) is not None:
            found = self._sightings(z, first - MARGIN, symmetry)
            is_better = len(found) > SEARCH_GAIN * len(lists[0])
            lists.insert(0 if is_better else len(lists), found)
        if self._tried_blindly:
            self._backoff.searched(bool(lists[0]))
        chosen = list(lists[0])
        for other in (each for found in lists[1:] for each in found):
            if all(abs(other.place - each.place) > apart for each in chosen):
                chosen.append(other)
        return sorted(chosen, key=lambda each: each.place)
