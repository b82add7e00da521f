"""Keeps what has been learned of a channel from piece to piece, and steps aside if it is no use."""

import math
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from neuraldec.checks import whole
from neuraldec.faults import FaultLog
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.front_end import stored
from neuraldec.runtime.front_end.alphabet import alphabet_of
from neuraldec.runtime.front_end.blind import flat_guess
from neuraldec.runtime.front_end.carrier import Phase
from neuraldec.runtime.front_end.link import Guess, Link
from neuraldec.runtime.front_end.readers import FrameReader, Reading
from neuraldec.runtime.front_end.review import Review, count_of
from neuraldec.runtime.front_end.rounds import MARGIN, ROUNDS, Piece, Run, sure_rows
from neuraldec.runtime.front_end.signals import as_one
from neuraldec.runtime.front_end.watch import PIECE_VALUES, Patience, Watch
from neuraldec.runtime.front_end.weigher import Network, Weigher, unweighed

WORTH = 0.97  # the most of the plain LLRs' cross-entropy that it may leave: about 0.05 dB
NEGLIGIBLE = 5e-4  # nats a bit
LEAST_BITS = 4000  # that are known, to step aside on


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


def _cross_entropy(llrs: np.ndarray, sent: np.ndarray) -> float:
    """The sum, over the bits that are known."""
    margins = np.clip(llrs * np.sign(sent), -30, 30)
    return float((np.log1p(np.exp(-margins)) * (sent != 0)).sum())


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
        if not self.frozen and (
            plain or self._watch.is_due(values, run.reading.passed, _marks(run))
        ):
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

    def _review(self, run: Run, plain: Reading | None) -> tuple[Run, Reading | None]:
        is_short = run.piece.y.size < PIECE_VALUES // 2
        review = Review(run, self._recent if is_short else [], self._patience)
        run, piece, was_engaged = review.run, review.run.piece, self.engaged
        if review.accepted:
            self.link, self._recent = review.link, review.earlier
        if left_out := review.pilots.left_out:
            self.screened_out += left_out
            self.faults.report(
                "bad pilots", f"left out {left_out} pilots that do not match their tags"
            )
        is_needed = self._is_needed(review)
        if is_needed is False or review.is_lost:
            plain = plain or piece.reader.read_plainly(piece.frames)
            alone, helped = (
                count_of(sure_rows(piece.reader, plain, plain.passed)),
                count_of(run.sure),
            )
            if abs(alone - helped) > 2 + piece.rows / 8 or (bool(alone) != bool(helped)):
                is_needed = helped > alone
        self.engaged = is_needed is None or bool(is_needed)
        if plain and not self.engaged:
            self._recent = []
            self._watch.settle(plain.passed, _plain_marks(plain))
        else:
            is_settled = is_needed and review.link is not None and not review.is_lost
            self._watch.settle(run.reading.passed, _marks(run) if is_settled else None)
        self.accepted += review.accepted
        self.refused += not review.accepted
        losses = review.loss_before, review.loss_after
        state = was_engaged and not self.engaged, self.engaged, piece.rows, count_of(run.sure)
        self.on_report(
            Report(
                review.accepted,
                len(review.pilots.rows),
                *losses,
                *state,
                _snr_db(run),
                self.response_db(),
            )
        )
        return run, plain

    def _is_needed(self, review: Review) -> bool | None:
        """Whether its LLRs are clearly better than plain ones. None if too few bits are known."""
        ours = theirs = bits = 0.0
        for run, sent in [(each, each.sure) for each in review.earlier] + [
            (review.run, review.known)
        ]:
            piece = run.piece
            bits += np.count_nonzero(sent)
            ours += _cross_entropy(piece.llr_rows(run.first_llrs), sent)
            theirs += _cross_entropy(piece.reader.plain_llrs(piece.frames), sent)
        return None if bits < LEAST_BITS else bool(ours < WORTH * theirs - NEGLIGIBLE * bits)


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
