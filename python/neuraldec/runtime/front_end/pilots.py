"""Screens a piece's pilots, and makes a lesson of them alone."""

import numpy as np

from neuraldec.runtime.front_end.fitting import RESPONSE_REACH, Lesson
from neuraldec.runtime.front_end.piece import Piece, is_trivial
from neuraldec.runtime.front_end.signals import as_complex

LEAST_AGREEMENT = 4.0  # deviations above chance, at the best delay


def _response(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Their correlation at each delay, in deviations of chance. No frequency counts for much."""
    y, x = (as_complex(each) if len(each) == 2 else each[0] for each in (y, x))
    size, limit = 1 << (len(y) + RESPONSE_REACH).bit_length(), 3 * np.median(abs(y)) + 1e-9
    heard = np.fft.fft(y / np.maximum(abs(y) / limit, 1), size)
    heard /= np.maximum(abs(heard), 2 * np.median(abs(heard)) + 1e-9)
    lags = np.fft.ifft(heard * np.fft.fft(x, size).conj())
    chance = np.sqrt(np.mean(abs(heard) ** 2) * np.sum(abs(x) ** 2) / len(y)) + 1e-9
    return np.roll(lags, RESPONSE_REACH)[: 2 * RESPONSE_REACH + 1] / chance


class Pilots:
    """`sent` has those that resemble what came. A wrong tag, or jamming, leaves one out."""

    def __init__(self, piece: Piece) -> None:
        self._piece, self.left_out = piece, 0
        self.sent = np.zeros((piece.rows, piece.reader.n), np.float32)
        self._responses: dict[int, np.ndarray] = {}
        if piece.pilots is None:
            return
        lesson = piece.lesson(piece.pilots, None)
        places = piece.inside(np.arange(len(lesson.known)))
        for row in np.flatnonzero(piece.pilots.any(1) & ~is_trivial(piece.pilots)):
            own = places[row][lesson.known[places[row]]][:2048]
            response = _response(lesson.y[:, own], lesson.x[:, own])
            if abs(response).max() > min(LEAST_AGREEMENT, 0.4 * len(own) ** 0.5):
                self._responses[row], self.sent[row] = response, piece.pilots[row]
            else:
                self.left_out += len(own) == piece.length or len(own) > 200

    @property
    def rows(self) -> list[int]:
        return list(self._responses)

    def agree_with(self, sure: np.ndarray) -> bool:
        """Whether most of them were decoded to what they hold."""
        sent, found = self.sent[self.rows], sure[self.rows]
        return bool(2 * ((sent * found).sum(1) > 0.8 * (sent * sent).sum(1)).sum() >= len(sent))

    def lesson(self) -> Lesson:
        """The phase may have moved between them, which their responses show."""
        piece, gains = self._piece, None
        if len(piece.y) == 2:
            gains, last = np.ones(piece.y.shape[1], np.complex64), self._responses[self.rows[-1]]
            for row, response in self._responses.items():
                piece.inside(gains)[row] = np.exp(1j * np.angle(np.vdot(last, response)))
        return piece.lesson(self.sent, gains)
