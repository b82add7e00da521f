"""Decision-directed re-estimation: from pilots, from the rows that decoded, or else blindly."""

import math
from functools import partial

import numpy as np

from neuraldec.runtime.front_end.acquisition.alignment import (
    DELAYS,
    GOOD_SHARE,
    NEAR_DELAYS,
    Alignment,
    align,
)
from neuraldec.runtime.front_end.acquisition.blind import blind_estimate, flat_estimate
from neuraldec.runtime.front_end.acquisition.misreadings import is_suspect
from neuraldec.runtime.front_end.acquisition.pilots import Pilots
from neuraldec.runtime.front_end.block import MARGIN
from neuraldec.runtime.front_end.carrier_tracking import Carrier
from neuraldec.runtime.front_end.channel_estimation import Training, estimate_channel, losses
from neuraldec.runtime.front_end.control.scheduling import SearchBackoff
from neuraldec.runtime.front_end.equaliser import BlindEstimate, ChannelEstimate
from neuraldec.runtime.front_end.soft_decoder import count_known
from neuraldec.runtime.front_end.turbo_loop import TurboLoop

LOST_BELOW = 0.6  # the share of the rows that decode, below which acquisition starts
LEAST_TRAINING, LEAST_SOFT_TRAINING = 64, 2000  # symbols; soft ones are far less reliable
MOST_PASSES, PASS_GAIN = 3, 1.3  # estimating and decoding repeat while the good rows grow so much
SEARCH_GAIN = 1.25  # by which a fresh start must beat the present estimate, so that chance does not
# Differences of the held-out loss: what is as good as equal, and what is worth decoding again.
SAME_LOSS, CLEAR_LOSS = 0.002, 0.006
BLIND_ALLOWANCE = 0.03  # a channel estimate may be this much worse, since it allows the turbo loop
NEARLY_FLAT = 1.15  # if ISI adds less to the noise, a single tap is tried too
LEAST_TRUSTED_SHARE = 1 / 8  # of a convolutional code's rows; fewer may be fits to noise


class Reestimation:
    """Improves on one loop. `loop` is then the best, and `estimate` is the one to go on with.

    `earlier` are the loops of short blocks before it, which add to the training symbols.
    """

    def __init__(self, loop: TurboLoop, earlier: list[TurboLoop], backoff: SearchBackoff) -> None:
        self.loop, self.estimate, self.earlier, self.block = (
            loop,
            loop.estimate,
            earlier,
            loop.block,
        )
        self.pilots, self.accepted = Pilots(loop.block, loop.block.pilots), False
        self.loss_before = self.loss_after = math.nan
        if self.pilots.rows and not self.pilots.agree_with(loop.known):
            self._start_from_pilots(self.pilots)
        self._learn_from_decisions()
        if self.pilots.rows and self.pilots.agree_with(self.loop.known):
            return
        if self.is_lost:
            y = np.hstack([each.block.y for each in (*self.earlier, loop)])
            if backoff.allows(y):
                backoff.searched(found := self._search_blindly(y))
                if found:
                    self._learn_from_decisions()
        if not self.loop.rows_known and (markers := Pilots(self.block, self.block.markers)).rows:
            self._start_from_pilots(markers)
            self._learn_from_decisions()
        if loop.block.decoder.can_slip:
            self._check_delay()

    @property
    def is_lost(self) -> bool:
        return self.loop.rows_known < LOST_BELOW * self.block.rows

    @property
    def known(self) -> np.ndarray:
        return np.where(self.pilots.sent != 0, self.pilots.sent, self.loop.known)

    def _go_on_with(self, loop: TurboLoop, keeps_rows: bool = True) -> None:
        """Rows that only the old loop could decode stay: the channel may have changed since."""
        old = self.loop
        if keeps_rows and len(rows := np.flatnonzero(old.known.any(1) & ~loop.result.passed)):
            loop.result.replace_rows(rows, old.result, rows)
        self.loop, self.estimate = loop, loop.estimate

    def _start_from(self, loop: TurboLoop, keeps_rows: bool) -> None:
        """Its estimate has a delay and a phase of its own, so earlier blocks cannot train it."""
        self.earlier, self.accepted = [], True
        self._go_on_with(loop, keeps_rows)

    def _validated(self, training: Training) -> tuple[ChannelEstimate, float, float] | None:
        """An estimate that is no worse than the last on held-out symbols, and both losses."""
        if np.count_nonzero(training.known) < LEAST_TRAINING:
            return None
        (used, held_out), floor = training.split(), self.block.threshold_variance
        is_collinear = self.block.constellation.is_collinear
        best = full = estimate_channel(used, used.reach(), is_collinear)
        judged = partial(losses, training=held_out, floor=floor, blanks=full.has_pulses)
        old, new = judged(self.estimate), judged(full)
        if (equaliser := full.equaliser()).variance() < NEARLY_FLAT * equaliser.noise:
            of_flat = judged(flat := estimate_channel(used, 0, is_collinear))
            best, new = (flat, of_flat) if of_flat.mean() < new.mean() + SAME_LOSS else (full, new)
        # Two estimates of a channel that has not changed are better together than either is.
        is_unchanged = abs(new.mean() - old.mean()) < 2 * CLEAR_LOSS
        if is_unchanged and (both := best.averaged_with(self.estimate)):
            best, new = both, judged(both)
        before, self.loss_after = float(old.mean()), float(new[: len(old)].mean())
        self.loss_before = before if math.isnan(self.loss_before) else self.loss_before
        allowed = BLIND_ALLOWANCE if isinstance(self.estimate, BlindEstimate) else SAME_LOSS
        return (best, before, self.loss_after) if self.loss_after < before + allowed else None

    def _start_from_pilots(self, pilots: Pilots) -> None:
        old = self.loop
        misreads = 2 * count_known(old.known[pilots.rows]) > len(pilots.rows)
        if (self.is_lost or misreads) and (found := self._validated(pilots.training())):
            loop = old.rerun(found[0], Carrier(0, old.frequency))
            if misreads or loop.rows_known >= old.rows_known:
                self._start_from(loop, isinstance(old.estimate, ChannelEstimate) and not misreads)

    def _learn_from_decisions(self) -> None:
        for _ in range(MOST_PASSES):
            loop = self.loop
            parts = [each.training(each.known) for each in self.earlier]
            parts.append(loop.training(self.known if loop.rows_known else loop.known))
            if not (found := self._validated(Training.joined(parts))):
                return
            (self.estimate, before, after), self.accepted = found, True
            if not (isinstance(loop.estimate, BlindEstimate) or after < before - CLEAR_LOSS):
                return
            self._go_on_with(loop.rerun(self.estimate, loop.carrier_at(MARGIN)))
            if self.loop.rows_known < PASS_GAIN * loop.rows_known:
                return

    def _aligned(self, estimate: BlindEstimate, delays: tuple[int, ...]) -> Alignment:
        loop = TurboLoop(self.block, estimate, self.loop.scaler, Carrier())
        return align(loop, delays, {each: loop.llrs(each) for each in self.block.decoder.rotations})

    def _learn_from_posteriors(self, loop: TurboLoop) -> TurboLoop:
        """Where too few rows decode to learn from, soft decisions help, as long as that gains."""
        block = self.block
        for attempt in range(MOST_PASSES):
            least = LEAST_TRUSTED_SHARE * block.decoder.passes_errors
            if not least * block.rows <= (count := loop.rows_known) < LOST_BELOW * block.rows:
                break
            if (training := loop.soft_training()).known.sum() < LEAST_SOFT_TRAINING:
                break
            estimate = estimate_channel(
                training, training.reach(), block.constellation.is_collinear
            )
            tried = loop.rerun(estimate, loop.carrier_at(MARGIN))
            if tried.rows_known <= count and (count or attempt):
                break
            loop = tried
        return loop

    def _search_blindly(self, y: np.ndarray) -> bool:
        """Whether a fresh start decodes clearly more rows."""
        loop, best = self.loop, self._aligned(flat_estimate(self.block), (0,))
        if best.passed < GOOD_SHARE and (estimate := blind_estimate(self.block, y)):
            found = self._aligned(estimate, self.block.decoder.delays or DELAYS)
            best = found if found.passed > best.passed or not best.passed else best
        tried, to_beat = (
            self._learn_from_posteriors(loop.rerun(best.estimate, best.carrier)),
            loop.rows_known,
        )
        if isinstance(tried.estimate, BlindEstimate):  # which has no turbo loop to help it
            to_beat = min(to_beat, loop.first_passed)
        if tried.rows_known <= SEARCH_GAIN * to_beat:
            return False
        self._start_from(tried, keeps_rows=isinstance(loop.estimate, ChannelEstimate))
        return True

    def _check_delay(self) -> None:
        for _ in range(len(DELAYS)):
            loop = self.loop
            if not loop.rows_known:
                return
            llrs, half = {0: loop.first_llrs}, self.block.constellation.symmetry // 2
            rows, decoder = np.flatnonzero(loop.known.any(1))[::8], self.block.decoder
            own = self.block.llr_rows(loop.first_llrs)[rows]
            if half in decoder.rotations[1:] and is_suspect(decoder, loop.result, rows, own).any():
                llrs[half] = loop.llrs(half)
            if not ((best := align(loop, NEAR_DELAYS, llrs)).is_moved and best.passed):
                return
            self._start_from(loop.rerun(best.estimate, best.carrier), keeps_rows=False)
            self._learn_from_decisions()
