"""Keeps the front end from doing worse than the decoder alone: in frames lost, or in false ones."""

from functools import lru_cache, partial

import numpy as np

from neuraldec.runtime.core.model import Model
from neuraldec.runtime.front_end.acquisition.misreadings import mend_misreadings
from neuraldec.runtime.front_end.equaliser import ChannelEstimate
from neuraldec.runtime.front_end.soft_decoder import Result, SoftDecoder, misfit_of
from neuraldec.runtime.front_end.turbo_loop import TurboLoop

MOST_MISFIT = 0.3  # with the equaliser's LLRs. A codeword with more is late, or upside down.
SAFE_CHECKS = 128  # with so many, noise never passes
# Its many attempts pass noise this much more often than one does, and within these shares of rows.
ATTEMPTS, CHANCE_RANGE = 10, (0.06, 0.25)
REMEMBERED_ROWS, LEAST_ROWS, NOISE_SYMBOLS = 200, 32, 1 << 15


def take_plain_rows(loop: TurboLoop, plain: Result | None) -> None:
    """Where the loop failed and the decoder alone does not. `plain` is its result, if known."""
    block, decoder, result = loop.block, loop.block.decoder, loop.result
    if not len(failed := np.flatnonzero(~result.passed)):
        return
    rows = np.arange(block.rows) if plain or decoder.model.context else failed
    plain = plain or decoder.decode_bypassed(block.frames[rows])
    own = np.searchsorted(rows, failed)
    takes = plain.passed[own]
    llrs = block.llr_rows(loop.first_llrs)[failed[takes]]
    takes[takes] = misfit_of(llrs, decoder.sent(plain, own[takes])) < MOST_MISFIT
    channel = loop.estimate
    if isinstance(channel, ChannelEstimate) and channel.is_flat and not channel.has_pulses:
        takes |= ~plain.passed[own] & (loop.gains is None)  # its guesses are as good, OSD's too
    result.replace_rows(failed[takes], plain, own[takes])


def misreads(loop: TurboLoop, is_thorough: bool) -> bool:
    """Puts right any rows that passed as the wrong codeword. Two rows tell whether to look."""
    rows, llrs = np.flatnonzero(loop.result.passed), {0: loop.first_llrs}

    def llrs_at(delay: int, rotation: int, own: np.ndarray) -> np.ndarray:
        if rotation not in llrs:
            llrs[rotation] = loop.llrs(rotation)
        return loop.block.llr_rows(llrs[rotation], delay)[own]

    mend = partial(mend_misreadings, loop.block.decoder, loop.result, llrs_at=llrs_at)
    has_found = len(mend(rows if is_thorough else np.union1d(rows[:1], rows[-1:]))) > 0
    if has_found and not is_thorough:
        mend(rows)
    return has_found


@lru_cache(maxsize=32)
def _chance(model: Model) -> float:
    noise = np.random.default_rng(0).standard_normal((NOISE_SYMBOLS // model.n + 1, model.n), "f4")
    alone = model.with_options(finish=False) if model.options.finish else model
    share = float(np.mean(np.asarray(alone.decode_with_status(noise).syndrome_ok)))
    return float(np.clip(ATTEMPTS * share, *CHANCE_RANGE))


class ChanceGuard:
    """Noise passes a short code's checks now and then, and each further attempt adds to that."""

    def __init__(self) -> None:
        self._rows = self._passed = 0.0

    def is_chance(self, decoder: SoftDecoder, result: Result) -> bool:
        """Whether so few of the latest rows have passed that they may all be noise."""
        model, rows = decoder.model, len(result.passed)
        if not decoder.has_checks or model.n - model.k >= SAFE_CHECKS or len(decoder.marker):
            return False
        kept = max(1 - rows / REMEMBERED_ROWS, 0)
        self._rows, self._passed = (
            kept * self._rows + rows,
            kept * self._passed + result.passed.sum(),
        )
        share = self._passed / self._rows
        return self._rows >= LEAST_ROWS and share < CHANCE_RANGE[1] and share < _chance(model)
