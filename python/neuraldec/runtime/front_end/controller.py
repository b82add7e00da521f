"""Keeps what has been learned of a channel from piece to piece, and steps aside if it is no use."""

import math
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from neuraldec.common.checks import whole
from neuraldec.common.faults import FaultLog
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.front_end import stored
from neuraldec.runtime.front_end.alphabet import alphabet_of
from neuraldec.runtime.front_end.blind import flat_guess
from neuraldec.runtime.front_end.carrier import Phase
from neuraldec.runtime.front_end.link import Guess, Link
from neuraldec.runtime.front_end.piece import MARGIN, Piece, count_of
from neuraldec.runtime.front_end.readers import FrameReader, Reading
from neuraldec.runtime.front_end.review import Review
from neuraldec.runtime.front_end.rounds import ROUNDS, Run
from neuraldec.runtime.front_end.signals import as_one
from neuraldec.runtime.front_end.watch import PIECE_VALUES, Patience, Watch
from neuraldec.runtime.front_end.weigher import Network, Weigher, unweighed
from neuraldec.runtime.front_end.worth import decodes_more, has_better_llrs


class Report(NamedTuple):
    """MIND's `Update`, and more. The losses are the old and new link's, on held-out symbols."""

    accepted: bool
    pilots: int
    loss_before: float
    loss_after: float
    reverted: bool  # it has just stepped aside
    engaged: bool
    frames: int  # of the piece, or stretches of a stream
    decoded: int  # among them
    snr_db: float  # after the filter
    response_db: np.ndarray  # its gain at even steps from -1/2 of the symbol rate to 1/2


class FrontEnd:
    """Give it as `front_end=` to go on learning from call to call, or to look at what it found.

    `source` is a file that `save` or `neuraldec train front-end` wrote. `rounds` counts the first.
    """

    def __init__(self, source: Any = True, rounds: int = ROUNDS) -> None:
        if not isinstance(source, str | os.PathLike | stored.Stored) and source is not True:
            raise TypeError(f"front_end is True, False, a file or a FrontEnd, not {source!r}")
        if not isinstance(source, stored.Stored):
            source = stored.shipped() if source is True else stored.read_stored(source)
        self._loaded, self.rounds = source, whole("rounds", rounds, 1, 100)
        self.weigher: Weigher = Network(source.network)
        self.frozen = False
        self.accepted = self.refused = self.screened_out = 0
        self.on_report: Callable[[Report], None] = lambda report: None
        self.faults = FaultLog("front end")
        self.reset()

    def reset(self) -> None:
        """Goes back to what was loaded."""
        self.link: Link | Guess | None = self._loaded.link
        self._level = np.array([self._loaded.level], np.float32)
        self.engaged, self._phase = True, Phase()
        self._watch, self._patience = Watch(), Patience()
        self._recent: list[Run] = []

    def save(self, path: str | os.PathLike[str], model: Model | None = None) -> None:
        """With a `model`, the file is that model too, and front_end=True then goes on from here."""
        link = self.link if isinstance(self.link, Link) else None
        stored.write_stored(path, self._loaded._replace(link=link, level=self._level[0]), model)

    def response_db(self, count: int = 256) -> np.ndarray:
        """The filter's gain, about its mean, at even steps from -1/2 of the symbol rate on."""
        if not (link := self.link) or not self.engaged:
            return np.zeros(count, np.float32)
        gains = abs(np.fft.fftshift(np.fft.fft(as_one(link.equaliser().filter.taps)[::-1], count)))
        return (20 * np.log10(gains / gains.mean() + 1e-6)).astype(np.float32)

    def summary(self) -> str:
        if not self.engaged:
            return "stepped aside: the channel does not need it"
        if not isinstance(link := self.link, Link):
            return "found nothing to learn from"
        what = "only weighs the symbols" if link.is_flat else "filters the symbols"
        snr_db = -10 * math.log10(link.equaliser().variance())
        return f"{what}{' against pulses' * link.has_pulses}, and leaves an SNR of {snr_db:.1f} dB"

    def decode_piece(
        self, reader: FrameReader, y: np.ndarray, pilots: np.ndarray | None
    ) -> Reading:
        """`y` is whole rows end to end, with a margin on each side. `pilots` are as in `Piece`."""
        alphabet = alphabet_of(reader.constellation)
        frames = y[MARGIN:-MARGIN].reshape(-1, reader.length)
        values, plain = frames.size * alphabet.planes, None
        if not self.engaged:
            plain = reader.read_plainly(frames)
            if self.frozen or not self._watch.is_due(values, plain.passed, _plain_marks(plain)):
                return plain
        piece = Piece(reader, y, self._level, pilots)
        if self.link and len(self.link.offset) != alphabet.planes:
            kinds = ("real", "complex")[:: 1 if alphabet.planes == 2 else -1]
            raise ValueError("this front end has learned {} symbols, not {}".format(*kinds))
        link = self.link or flat_guess(piece)
        run = Run(piece, link, self.weigher if reader.is_binary else unweighed, self._phase)
        run.decode(self.rounds)
        passed = run.reading.passed
        if plain or (not self.frozen and self._watch.is_due(values, passed, _marks(run))):
            run, plain = self._review(run, plain)
        self._phase = run.phase_after
        if plain and not self.engaged:
            return plain
        self._remember(run)
        np.asarray(run.reading.decoded.snr_db)[:] = _snr_db(run)  # the decoder saw only LLRs
        return run.reading

    def _remember(self, run: Run) -> None:
        """Short pieces are learned from together."""
        self._recent.append(run)
        held = sum(each.piece.y.size for each in self._recent)
        while self._recent and held > PIECE_VALUES // 2:
            held -= self._recent.pop(0).piece.y.size

    def _review(self, first: Run, plain: Reading | None) -> tuple[Run, Reading | None]:
        """The best run of the piece, and the decoder's own reading if that was needed."""
        piece, was_engaged = first.piece, self.engaged
        is_short = piece.y.size < PIECE_VALUES // 2
        review = Review(first, self._recent if is_short else [], self._patience)
        if review.accepted:
            self.link, self._recent = review.link, review.earlier
        run, is_needed = review.run, has_better_llrs(review)
        if is_needed is False or review.is_lost:
            plain = plain or piece.reader.read_plainly(piece.frames)
            is_needed = is_needed if (more := decodes_more(review, plain)) is None else more
        self.engaged = is_needed is not False
        if plain and not self.engaged:
            self._recent = []
            self._watch.settle(plain.passed, _plain_marks(plain), has_news=was_engaged)
        else:
            marks = _marks(run) if is_needed and not review.is_lost else None
            self._watch.settle(run.reading.passed, marks, has_news=run is not first)
        self._report(review, reverted=was_engaged and not self.engaged)
        return run, plain

    def _report(self, review: Review, reverted: bool) -> None:
        self.accepted += review.accepted
        self.refused += not review.accepted
        if count := review.pilots.left_out:
            self.screened_out += count
            self.faults.report(
                "bad pilots", f"left out {count} pilots that do not match their tags"
            )
        report = Report(
            accepted=review.accepted,
            pilots=len(review.pilots.rows),
            loss_before=review.loss_before,
            loss_after=review.loss_after,
            reverted=reverted,
            engaged=self.engaged,
            frames=review.run.piece.rows,
            decoded=count_of(review.run.sure),
            snr_db=_snr_db(review.run),
            response_db=self.response_db(),
        )
        self.on_report(report)


def _snr_db(run: Run) -> float:
    return -10 * math.log10(max(run.variance, 1e-9))


def _marks(run: Run) -> np.ndarray:
    assert run.character is not None
    return run.character[[0, 2, 5]] / (0.08, 0.15, 0.05)


def _plain_marks(plain: Reading) -> np.ndarray:
    snrs_db = np.clip(np.asarray(plain.decoded.snr_db), -5, 20)
    return np.array([snrs_db.mean() / 0.6])


def front_end_for(model: Model, given: Any) -> FrontEnd:
    """From the option `front_end`."""
    if model.family == "deepcode":
        raise ValueError("Deepcode's symbols depend on the noise, so it takes no front end")
    if isinstance(given, FrontEnd):
        return given
    if isinstance(given, int | np.bool_) and given:
        given = stored.carried_by(model.tensors, model.name) or True
    return FrontEnd(given)
