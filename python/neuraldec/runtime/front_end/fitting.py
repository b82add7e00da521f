"""Fits a link to symbols that are known, and judges it on those that are held out."""

from typing import NamedTuple

import numpy as np

from neuraldec.runtime.front_end.link import Guess, Link
from neuraldec.runtime.front_end.signals import (
    carrier_predictor,
    correlate,
    covariance,
    mask_of,
    power_of,
    runs_of,
    solve,
    without_pulses,
)

FILTER_REACH, RESPONSE_REACH = 32, 16  # symbols, either way
SYMBOLS_A_TAP = 10
LEAST_SYMBOLS, FITS = 64, 4
STRETCH = 1024  # every fourth is held out
PULSED_ABOVE = 0.12  # of the noise's power
_TURNED_SIGNS = np.array([[1, -1], [-1, 1]], np.int8).reshape(2, 1, 2, 1)


class Lesson(NamedTuple):
    """Received symbols, and what was sent where that is `known`."""

    y: np.ndarray
    x: np.ndarray
    known: np.ndarray

    @staticmethod
    def joined(parts: list["Lesson"]) -> "Lesson":
        if len(parts) == 1:
            return parts[0]
        return Lesson(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))

    def split(self) -> tuple["Lesson", "Lesson"]:
        """What to learn from, and what to judge on."""
        places = np.flatnonzero(self.known)
        stretch = max(min(STRETCH, len(places) // 4), 1)
        held = np.zeros_like(self.known)
        for first in range(3 * stretch, len(places), 4 * stretch):
            held[places[first : first + stretch]] = True
        return self._replace(known=self.known & ~held), self._replace(known=held)


def reach_for(lesson: Lesson) -> int:
    """As far as the amount of known symbols, and the length of their runs, can support."""
    lengths = np.diff(runs_of(lesson.known)).ravel()
    usual = (lengths**2).sum() / lengths.sum()
    return int(min(FILTER_REACH, usual / 6, lengths.sum() / (2 * SYMBOLS_A_TAP * len(lesson.y))))


def quarter_turned(matrix: np.ndarray) -> np.ndarray:
    """The same products, had every symbol been multiplied by j."""
    rows, columns = len(matrix) // 2, matrix.shape[1] // 2
    blocks = matrix.reshape(2, rows, 2, columns)[::-1, :, ::-1]
    return (blocks * _TURNED_SIGNS).reshape(matrix.shape)


def _response(
    lesson: Lesson, y: np.ndarray, centres: np.ndarray, reach: int, on_a_line: bool
) -> Link:
    """By least squares. The link has no noise yet."""
    x, planes, count = lesson.x, len(y), np.diff(centres).sum()
    mask = mask_of(centres, y.shape[1]).astype(np.float32)[None]
    x_mean, y_mean = correlate(mask, x, reach).ravel() / count, (y * mask).sum(1) / count
    inputs = covariance(x, centres, reach) - np.outer(x_mean, x_mean)
    cross = correlate(y * mask, x, reach).reshape(planes, -1) / count - np.outer(y_mean, x_mean)
    if planes == 2 and on_a_line:  # the other axis is not seen, and is taken to be like this one
        inputs, cross = (part + quarter_turned(part) for part in (inputs, cross))
    taps = solve(inputs, cross)
    offset = y_mean - (taps * x_mean).sum(1)
    return Link(taps.reshape(planes, planes, -1), offset[:, None], np.eye(planes), False)


def fit(lesson: Lesson, reach: int, on_a_line: bool) -> Link:
    """Pulses and carriers are found in what one fit leaves, and are taken out for the next."""
    spread = min(RESPONSE_REACH, -(-2 * reach // 3))
    centres, windows = runs_of(lesson.known, spread), runs_of(lesson.known, spread + reach)
    y, valid = lesson.y, mask_of(centres, len(lesson.known))
    for _ in range(FITS):
        link = _response(lesson, y, centres, spread, on_a_line)
        expected = link.response(lesson.x) + link.offset
        rest = (lesson.y - expected) * valid
        noise = covariance(rest, windows, reach)
        carrier = carrier_predictor(noise, len(y))
        cleaned, keep = without_pulses(rest, carrier)
        tones = carrier(cleaned) * valid if carrier else 0
        removed, left = (float(np.square(rest - each).sum()) for each in (cleaned, tones))
        if has_pulses := removed > PULSED_ABOVE * left:
            noise = covariance(cleaned, windows, reach) / keep[0, valid].mean()
        elif not carrier:
            break
        before, y = y, expected + (cleaned if has_pulses else rest) - tones
        if before is not lesson.y and np.square((y - before) * valid).sum() < 0.05 * (
            left - removed
        ):
            break
    return Link(link.response.taps, link.offset, noise, has_pulses)


def cleaned_for(
    link: Link | Guess, y: np.ndarray, blanks: bool
) -> tuple[np.ndarray, np.ndarray | None]:
    """Without the offset. If it `blanks`, also without pulses, and the share that is kept."""
    y = (y - link.offset) * (y != 0) if link.offset.any() else y
    return without_pulses(y, link.carrier) if blanks else (y, None)


def losses(link: Link | Guess, lesson: Lesson, floor: float, blanks: bool) -> np.ndarray:
    """Of the first round, and of one with perfect beliefs, which a guess does not have.

    Each is the mean logarithm of the squared error, so that pulses do not rule it.
    """
    y, keep = cleaned_for(link, lesson.y, blanks)
    places = np.flatnonzero(lesson.known)
    z, x = link.equaliser().filter(y).take(places, 1), lesson.x.take(places, 1)
    # Shrinking would lower the error, and gain nothing.
    gain = float((np.clip(z, -4, 4) * x).sum() / np.square(x).sum())
    errors = [z / np.float32(min(max(gain, 0.7), 1.4)) - x]
    if isinstance(link, Link):
        expected = link.response(lesson.x)
        rest = (y - (expected if keep is None else expected * keep)) * lesson.known
        errors.append(link.equaliser(0).filter(rest).take(places, 1))
    return np.array([np.log1p(power_of(e) / np.float32(floor)).mean() for e in errors])
