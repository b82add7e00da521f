"""Learns from a piece: from its pilots, from the rows that decoded, or failing those, blindly."""

import math
from functools import partial

import numpy as np

from neuraldec.runtime.front_end.blind import blind_guess, flat_guess
from neuraldec.runtime.front_end.carrier import Phase
from neuraldec.runtime.front_end.fitting import LEAST_SYMBOLS, Lesson, fit, losses, reach_for
from neuraldec.runtime.front_end.link import Guess, Link
from neuraldec.runtime.front_end.piece import count_of
from neuraldec.runtime.front_end.pilots import Pilots
from neuraldec.runtime.front_end.placing import DELAYS, GOOD_SHARE, NEAR_DELAYS, Placed, placed
from neuraldec.runtime.front_end.rounds import Run
from neuraldec.runtime.front_end.watch import Patience

LOST_BELOW = 0.6  # of the rows
PASSES, LEAST_SOFT_SYMBOLS = 3, 2000
# Of the loss: what is as good as equal, and what is worth decoding the piece again.
SAME, CLEARLY = 0.002, 0.006
NEARLY_FLAT = 1.15  # the most that neighbours add to the noise
GUESS_ALLOWANCE = 0.03  # a link is worth more than its first round


class Review:
    """`run` is the best so far, `link` is to go on with, and `earlier` are the runs before."""

    def __init__(self, run: Run, earlier: list[Run], patience: Patience) -> None:
        self.run, self.link, self.earlier = run, run.link, earlier
        self.pilots, self.accepted = Pilots(run.piece), False
        self.loss_before = self.loss_after = math.nan
        if self.pilots.rows and not self.pilots.agree_with(run.sure):
            self._start_from_pilots()
        self._learn_from_rows()
        if self.pilots.rows and self.pilots.agree_with(self.run.sure):
            return
        if self.is_lost:
            y = np.hstack([each.piece.y for each in (*self.earlier, run)])
            if patience.allows(y):
                patience.searched(found := self._search(y))
                if found:
                    self._learn_from_rows()
        if run.piece.reader.can_slip:
            self._check_delay()

    @property
    def is_lost(self) -> bool:
        return count_of(self.run.sure) < LOST_BELOW * self.run.piece.rows

    @property
    def known(self) -> np.ndarray:
        return np.where(self.pilots.sent != 0, self.pilots.sent, self.run.sure)

    def _go_on_with(self, run: Run, keeps_rows: bool = True) -> None:
        """Rows that only the run before could decode stay: the channel may have changed since."""
        old = self.run
        if keeps_rows and len(rows := np.flatnonzero(old.sure.any(1) & ~run.reading.passed)):
            run.reading.take(rows, old.reading, rows)
        self.run, self.link = run, run.link

    def _start_from(self, run: Run, keeps_rows: bool) -> None:
        """Its link has a delay and a phase of its own, so what came before teaches it nothing."""
        self.earlier, self.accepted = [], True
        self._go_on_with(run, keeps_rows)

    def _fitted(self, lesson: Lesson) -> tuple[Link, float, float] | None:
        """A link that does no worse than the present one on held-out symbols, and both losses."""
        if np.count_nonzero(lesson.known) < LEAST_SYMBOLS:
            return None
        (training, held_out), floor = lesson.split(), self.run.piece.working
        on_a_line = self.run.piece.alphabet.on_a_line
        full = fit(training, reach_for(training), on_a_line)
        link, judged = full, partial(losses, lesson=held_out, floor=floor, blanks=full.has_pulses)
        old, new = judged(self.link), judged(full)
        if (equaliser := full.equaliser()).variance() < NEARLY_FLAT * equaliser.noise:
            of_flat = judged(flat := fit(training, 0, on_a_line))
            link, new = (flat, of_flat) if of_flat.mean() < new.mean() + SAME else (full, new)
        # Two fits of a channel that has not changed are better together than either is.
        if abs(new.mean() - old.mean()) < 2 * CLEARLY and (both := link.averaged_with(self.link)):
            link, new = both, judged(both)
        before, after = float(old.mean()), float(new[: len(old)].mean())
        self.loss_before = before if math.isnan(self.loss_before) else self.loss_before
        self.loss_after = after
        allowed = GUESS_ALLOWANCE if isinstance(self.link, Guess) else SAME
        return (link, before, after) if after < before + allowed else None

    def _start_from_pilots(self) -> None:
        old = self.run
        misreads = 2 * count_of(old.sure[self.pilots.rows]) > len(self.pilots.rows)
        if (self.is_lost or misreads) and (fitted := self._fitted(self.pilots.lesson())):
            run = old.with_link(fitted[0], Phase(0, old.pace))
            if misreads or count_of(run.sure) >= count_of(old.sure):
                self._start_from(run, keeps_rows=isinstance(old.link, Link) and not misreads)

    def _learn_from_rows(self) -> None:
        for _ in range(PASSES):
            run = self.run
            known = self.known if count_of(run.sure) else run.sure
            lessons = [each.lesson(each.sure) for each in self.earlier] + [run.lesson(known)]
            if not (fitted := self._fitted(Lesson.joined(lessons))):
                return
            (self.link, before, after), self.accepted = fitted, True
            is_new = isinstance(run.link, Guess) or after < before - CLEARLY
            if not is_new:
                return
            self._go_on_with(run.with_link(self.link, run.phase_before))
            if count_of(self.run.sure) < 1.3 * count_of(run.sure):
                return

    def _placed(self, guess: Guess, delays: tuple[int, ...]) -> Placed:
        piece = self.run.piece
        run = Run(piece, guess, self.run.weigher, Phase())
        return placed(run, delays, {turn: run.llrs(turn) for turn in piece.turns})

    def _from_posteriors(self, run: Run) -> Run:
        """Where too few rows decode to learn from, the others help, as long as that gains."""
        for attempt in range(PASSES):
            if (count := count_of(run.sure)) >= LOST_BELOW * run.piece.rows:
                break
            if run.piece.reader.passes_errors and 8 * count < run.piece.rows:
                break  # it would believe its own fit to noise
            if (lesson := run.soft_lesson()).known.sum() < LEAST_SOFT_SYMBOLS:
                break
            link = fit(lesson, reach_for(lesson), run.piece.alphabet.on_a_line)
            tried = run.with_link(link, run.phase_before)
            if count_of(tried.sure) <= count and (count or attempt):
                break
            run = tried
        return run

    def _search(self, y: np.ndarray) -> bool:
        """Whether a fresh start decodes clearly more rows."""
        run, piece = self.run, self.run.piece
        best = self._placed(flat_guess(piece), (0,))
        if best.passed < GOOD_SHARE and (guess := blind_guess(piece, y)):
            found = self._placed(guess, piece.reader.delays or DELAYS)
            best = found if found.passed > best.passed or not best.passed else best
        tried = self._from_posteriors(run.with_link(best.guess, best.phase))
        # A guess has no later rounds, and is held against the link's first.
        to_beat = count_of(run.sure)
        to_beat = min(to_beat, run.first_passed) if isinstance(tried.link, Guess) else to_beat
        if count_of(tried.sure) <= 1.25 * to_beat:
            return False
        self._start_from(tried, keeps_rows=isinstance(run.link, Link))
        return True

    def _check_delay(self) -> None:
        for _ in range(len(DELAYS)):
            run = self.run
            best = placed(run, NEAR_DELAYS, {0: run.first_llrs}) if count_of(run.sure) else None
            if not (best and best.delay and best.passed):
                return
            self._start_from(self.run.with_link(best.guess, best.phase), keeps_rows=False)
            self._learn_from_rows()
