"""Carries the channel estimate from block to block, and bypasses stages that gain nothing."""

import math
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from neuraldec.common.checks import whole
from neuraldec.common.faults import FaultLog
from neuraldec.common.moved import renamed
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.front_end import stored
from neuraldec.runtime.front_end.acquisition.blind import flat_estimate
from neuraldec.runtime.front_end.block import BLOCK_VALUES, MARGIN, SymbolBlock
from neuraldec.runtime.front_end.carrier_tracking import Carrier
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.control.bypass import decodes_more, has_better_llrs
from neuraldec.runtime.front_end.control.reestimation import Reestimation
from neuraldec.runtime.front_end.control.safeguards import ChanceGuard, misreads, take_plain_rows
from neuraldec.runtime.front_end.control.scheduling import (
    ChangeDetector,
    SearchBackoff,
    bypassed_change_statistics,
    change_statistics,
)
from neuraldec.runtime.front_end.equaliser import ChannelEstimate, Estimate
from neuraldec.runtime.front_end.filters import complex_taps
from neuraldec.runtime.front_end.llr_network import LlrNetwork, LlrScaler, variance_scaling
from neuraldec.runtime.front_end.soft_decoder import Result, SoftDecoder
from neuraldec.runtime.front_end.tracking.tracker import Tracker, can_track
from neuraldec.runtime.front_end.turbo_loop import ITERATIONS, TurboLoop


class Report(NamedTuple):
    """What the front end found when it estimated the channel again.

    Attributes:
        accepted: Whether the new estimate was kept.
        pilots: The number of pilots that it used.
        loss_before: The old estimate's loss on held-out symbols.
        loss_after: The new estimate's loss on the same symbols.
        reverted: Whether the front end has just gone into bypass.
        engaged: Whether it is in use, and not bypassed.
        frames: The number of frames in the block, or of stretches of a streaming code.
        decoded: How many of those were decoded.
        snr_db: The SNR behind the equaliser.
        response_db: The equaliser's gain, at even steps from -1/2 of the symbol rate to 1/2.
    """

    accepted: bool
    pilots: int
    loss_before: float
    loss_after: float
    reverted: bool
    engaged: bool
    frames: int
    decoded: int
    snr_db: float
    response_db: np.ndarray


class FrontEnd:
    """An adaptive turbo equaliser, with what it has learned of a channel.

    Give one as `front_end=` to keep that from call to call, or to look at it afterwards.

    Args:
        source: True starts from the shipped network and no channel. A path starts from a file that
            `save` or `neuraldec train front-end` wrote.
        rounds: The largest number of turbo equalisation iterations. With 1 there is no turbo loop.

    Attributes:
        engaged: Whether it is in use. It is bypassed while the channel does not need it.
        frozen: Set this to keep the present channel estimate, and not to track.
        on_report: A function that is called with a `Report` after each estimate.
    """

    link, weigher = renamed("estimate"), renamed("scaler")

    def __init__(self, source: Any = True, rounds: int = ITERATIONS) -> None:
        if not isinstance(source, str | os.PathLike | stored.Stored) and source is not True:
            raise TypeError(f"front_end is True, False, a file or a FrontEnd, not {source!r}")
        if not isinstance(source, stored.Stored):
            source = stored.shipped() if source is True else stored.read_stored(source)
        self._loaded, self.rounds = source, whole("rounds", rounds, 1, 100)
        self.scaler: LlrScaler = LlrNetwork(source.network)
        self.frozen = False
        self.accepted = self.refused = self.screened_out = 0
        self.on_report: Callable[[Report], None] = lambda report: None
        self.faults = FaultLog("front end")
        self.reset()

    def reset(self) -> None:
        """Forgets what it has learned since it was made."""
        self.estimate: Estimate | None = self._loaded.estimate
        self.level = np.array([self._loaded.level], np.float32)
        self.engaged, self._carrier = True, Carrier()
        self._changes, self._backoff = ChangeDetector(), SearchBackoff()
        self._tracker, self._guard = Tracker(), ChanceGuard()
        self._recent: list[TurboLoop] = []

    def save(self, path: str | os.PathLike[str], model: Model | None = None) -> None:
        """Writes the network and the channel estimate to a file, for `front_end=path`.

        If a trained `model` is given, the file holds its weights too. It can then be loaded as the
        model, and `front_end=True` starts from the saved channel.
        """
        estimate = self.estimate if isinstance(self.estimate, ChannelEstimate) else None
        stored.write_stored(
            path, self._loaded._replace(estimate=estimate, level=self.level[0]), model
        )

    def response_db(self, count: int = 256) -> np.ndarray:
        """The equaliser's relative gain, at even steps from -1/2 of the symbol rate to 1/2."""
        if not self.estimate or not self.engaged:
            return np.zeros(count, np.float32)
        taps = complex_taps(self.estimate.equaliser().filter.taps)
        gains = abs(np.fft.fftshift(np.fft.fft(taps[::-1], count)))
        return (20 * np.log10(gains / gains.mean() + 1e-6)).astype(np.float32)

    def summary(self) -> str:
        """Says in a few words what it is doing."""
        if self._tracker.is_following:
            return "follows a channel that moves"
        if not self.engaged:
            return "is bypassed: the channel does not need it"
        if not isinstance(channel := self.estimate, ChannelEstimate):
            return "found nothing to learn from"
        what = "only scales the LLRs" if channel.is_flat else "equalises the symbols"
        snr_db = -10 * math.log10(channel.equaliser().variance())
        return (
            f"{what}{' against pulses' * channel.has_pulses}, and leaves an SNR of {snr_db:.1f} dB"
        )

    def check_planes(self, planes: int) -> None:
        if self.estimate and len(self.estimate.offset) != planes:
            kinds = ("real", "complex")[:: 1 if planes == 2 else -1]
            raise ValueError("this front end has learned {} symbols, not {}".format(*kinds))

    def decode_piece(self, reader: SoftDecoder, y: np.ndarray, pilots: np.ndarray | None) -> Result:
        # One block. `y` is whole rows end to end, with a margin on each side.
        decoder, rounds = reader, self.rounds
        frames = y[MARGIN:-MARGIN].reshape(-1, decoder.length)
        plain: Result | None
        tracks = can_track(decoder) and not self.frozen
        if tracks and self._tracker.leads:
            result = self._tracker.lead(
                decoder, y, plain := decoder.decode_bypassed(frames), rounds
            )
        else:
            result, plain = self._decode_steadily(decoder, y, pilots)
            if tracks:
                result = self._tracker.mend(decoder, y, result, rounds, result is plain)
                self.engaged |= self._tracker.leads
        if self._guard.is_chance(decoder, result) and result is not plain:
            plain = plain or decoder.decode_bypassed(frames)
            result.replace_rows(rows := np.flatnonzero(result.passed | plain.passed), plain, rows)
        return result

    def _decode_steadily(
        self, decoder: SoftDecoder, y: np.ndarray, pilots: np.ndarray | None
    ) -> tuple[Result, Result | None]:
        """With one estimate for the whole block. Also the decoder's own result, if it has one."""
        planes = scaled_constellation(decoder.constellation).planes
        frames = y[MARGIN:-MARGIN].reshape(-1, decoder.length)
        values, bypassed = frames.size * planes, None
        if not self.engaged:
            bypassed = decoder.decode_bypassed(frames)
            statistics = bypassed_change_statistics(bypassed.decoded.snr_db)
            if self.frozen or not self._changes.is_due(values, bypassed.passed, statistics):
                return bypassed, bypassed
        block = SymbolBlock(decoder, y, self.level, pilots)
        self.check_planes(planes)
        scaler = self.scaler if decoder.is_binary else variance_scaling
        loop = TurboLoop(block, self.estimate or flat_estimate(block), scaler, self._carrier)
        passed = loop.run(self.rounds).result.passed
        is_due = bypassed or (
            not self.frozen and self._changes.is_due(values, passed, _watched(loop))
        )
        if is_due:
            loop, bypassed = self._reestimate(loop, bypassed)
        self._carrier = loop.carrier_at(-MARGIN - 1, ahead=1)
        if bypassed and not self.engaged:
            return bypassed, bypassed
        may_have_slipped = (
            is_due or loop.first_passed < block.rows or self._changes.is_time_to_check
        )
        if may_have_slipped and misreads(loop, is_thorough=bool(is_due)):
            self._changes = ChangeDetector()  # so that the next block is estimated afresh
        self._remember(loop)
        np.asarray(loop.result.decoded.snr_db)[:] = _snr_db(loop)  # the decoder saw only LLRs
        if not len(decoder.marker):  # or the synced segmenter does so
            take_plain_rows(loop, bypassed)
        return loop.result, bypassed

    def _remember(self, loop: TurboLoop) -> None:
        """Short blocks are estimated from together."""
        self._recent.append(loop)
        held = sum(each.block.y.size for each in self._recent)
        while self._recent and held > BLOCK_VALUES // 2:
            held -= self._recent.pop(0).block.y.size

    def _reestimate(
        self, first: TurboLoop, bypassed: Result | None
    ) -> tuple[TurboLoop, Result | None]:
        """The best loop over the block, and the decoder's own result if that was needed."""
        block, was_engaged = first.block, self.engaged
        is_short = block.y.size < BLOCK_VALUES // 2
        update = Reestimation(first, self._recent if is_short else [], self._backoff)
        if update.accepted:
            self.estimate, self._recent = update.estimate, update.earlier
        loop, is_needed = update.loop, has_better_llrs(update)
        if is_needed is False or update.is_lost:
            bypassed = bypassed or block.decoder.decode_bypassed(block.frames)
            is_needed = is_needed if (more := decodes_more(update, bypassed)) is None else more
        self.engaged = is_needed is not False
        if bypassed and not self.engaged:
            self._recent, statistics = [], bypassed_change_statistics(bypassed.decoded.snr_db)
            self._changes.restart(bypassed.passed, statistics, has_news=was_engaged)
        else:
            watched = _watched(loop) if is_needed and not update.is_lost else None
            self._changes.restart(loop.result.passed, watched, has_news=loop is not first)
        self._report(update, reverted=was_engaged and not self.engaged)
        return loop, bypassed

    def _report(self, update: Reestimation, reverted: bool) -> None:
        self.accepted += update.accepted
        self.refused += not update.accepted
        if count := update.pilots.left_out:
            self.screened_out += count
            self.faults.report(
                "bad pilots", f"left out {count} pilots that do not match their tags"
            )
        report = Report(
            accepted=update.accepted,
            pilots=len(update.pilots.rows),
            loss_before=update.loss_before,
            loss_after=update.loss_after,
            reverted=reverted,
            engaged=self.engaged,
            frames=update.block.rows,
            decoded=update.loop.rows_known,
            snr_db=_snr_db(update.loop),
            response_db=self.response_db(),
        )
        self.on_report(report)


def _snr_db(loop: TurboLoop) -> float:
    return -10 * math.log10(max(loop.variance, 1e-9))


def _watched(loop: TurboLoop) -> np.ndarray:
    assert loop.statistics
    return change_statistics(loop.statistics)


def front_end_for(model: Model, given: Any) -> FrontEnd:
    """From the option `front_end`."""
    if model.needs_feedback:
        raise ValueError("a feedback code's symbols depend on the noise, so it takes no front end")
    if isinstance(given, FrontEnd):
        return given
    if isinstance(given, int | np.bool_) and given:
        given = stored.carried_by(model.tensors, model.name) or True
    return FrontEnd(given)
