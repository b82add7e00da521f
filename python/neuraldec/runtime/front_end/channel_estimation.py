"""Least-squares channel estimation from training symbols, and its check on held-out ones."""

from typing import NamedTuple

import numpy as np

from neuraldec.runtime.front_end.equaliser import ChannelEstimate, Estimate
from neuraldec.runtime.front_end.filters import (
    correlate,
    covariance,
    mask_of,
    power_of,
    runs_of,
    solve,
)
from neuraldec.runtime.front_end.interference import blank_pulses, tone_predictor

FILTER_REACH, RESPONSE_REACH = 32, 16  # the equaliser's and the channel's taps, on either side
SYMBOLS_A_TAP = 10  # the least training; with less, the error of the estimate costs too much
RUN_A_REACH = 6  # a run of training symbols loses its ends, so it must be this much longer
HELD_OUT_RUN = 1024  # symbols; every fourth such run is held out
MOST_FITS, SETTLED = 4, 0.05  # refitting stops once it moves this share of the noise's power
LEAST_PULSE_SHARE = 0.12  # of the noise's power; blanking removes a little of Gaussian noise too
LOUDEST, GAIN_RANGE = 4, (0.7, 1.4)  # bounds on the gain correction, so that no pulse rules it
_QUARTER_TURN_SIGNS = np.array([[1, -1], [-1, 1]], np.int8).reshape(2, 1, 2, 1)


class Training(NamedTuple):
    """Training symbols: what was received, and what was sent where that is `known`."""

    y: np.ndarray
    x: np.ndarray
    known: np.ndarray

    @staticmethod
    def joined(parts: list["Training"]) -> "Training":
        if len(parts) == 1:
            return parts[0]
        return Training(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))

    def split(self) -> tuple["Training", "Training"]:
        """Three quarters to estimate from, and one to judge on."""
        places = np.flatnonzero(self.known)
        run, held = max(min(HELD_OUT_RUN, len(places) // 4), 1), np.zeros_like(self.known)
        for first in range(3 * run, len(places), 4 * run):
            held[places[first : first + run]] = True
        return self._replace(known=self.known & ~held), self._replace(known=held)

    def reach(self) -> int:
        """The longest equaliser that the amount of training, and its runs, can support."""
        lengths = np.diff(runs_of(self.known)).ravel()
        by_run = (lengths**2).sum() / lengths.sum() / RUN_A_REACH
        return int(min(FILTER_REACH, by_run, lengths.sum() / (2 * SYMBOLS_A_TAP * len(self.y))))


def quarter_turned(matrix: np.ndarray) -> np.ndarray:
    """The same correlations, had every symbol been multiplied by j."""
    rows, columns = len(matrix) // 2, matrix.shape[1] // 2
    blocks = matrix.reshape(2, rows, 2, columns)[::-1, :, ::-1]
    return (blocks * _QUARTER_TURN_SIGNS).reshape(matrix.shape)


def _least_squares(
    x: np.ndarray, y: np.ndarray, centres: np.ndarray, reach: int, is_collinear: bool
) -> ChannelEstimate:
    """The response and the DC offset alone."""
    planes, count = len(y), np.diff(centres).sum()
    mask = mask_of(centres, y.shape[1]).astype(np.float32)[None]
    x_mean, y_mean = correlate(mask, x, reach).ravel() / count, (y * mask).sum(1) / count
    inputs = covariance(x, centres, reach) - np.outer(x_mean, x_mean)
    cross = correlate(y * mask, x, reach).reshape(planes, -1) / count - np.outer(y_mean, x_mean)
    if planes == 2 and is_collinear:  # the other axis is not seen, and is taken to be like this one
        inputs, cross = (part + quarter_turned(part) for part in (inputs, cross))
    taps = solve(inputs, cross)
    offset = y_mean - (taps * x_mean).sum(1)
    return ChannelEstimate(taps.reshape(planes, planes, -1), offset[:, None], np.eye(planes), False)


def estimate_channel(training: Training, reach: int, is_collinear: bool) -> ChannelEstimate:
    """Pulses and tones are found in the residual of one fit, and are taken out for the next."""
    span = min(RESPONSE_REACH, -(-2 * reach // 3))
    centres, windows = runs_of(training.known, span), runs_of(training.known, span + reach)
    y, valid = training.y, mask_of(centres, len(training.known))
    for fit in range(MOST_FITS):
        found = _least_squares(training.x, y, centres, span, is_collinear)
        expected = found.response(training.x) + found.offset
        residual = (training.y - expected) * valid
        noise = covariance(residual, windows, reach)
        predictor = tone_predictor(noise, len(y))
        cleaned, kept = blank_pulses(residual, predictor)
        tones = predictor(cleaned) * valid if predictor else 0
        removed, left = (float(np.square(residual - each).sum()) for each in (cleaned, tones))
        if has_pulses := removed > LEAST_PULSE_SHARE * left:
            noise = covariance(cleaned, windows, reach) / kept[0, valid].mean()
        elif not predictor:
            break
        before, y = y, expected + (cleaned if has_pulses else residual) - tones
        if fit and np.square((y - before) * valid).sum() < SETTLED * (left - removed):
            break
    return ChannelEstimate(found.response.taps, found.offset, noise, has_pulses)


def cleaned_for(
    estimate: Estimate, y: np.ndarray, blanks: bool
) -> tuple[np.ndarray, np.ndarray | None]:
    """Removes DC. If it `blanks`, it also removes pulses, and gives each sample's kept share."""
    y = (y - estimate.offset) * (y != 0) if estimate.offset.any() else y
    return blank_pulses(y, estimate.tones) if blanks else (y, None)


def losses(estimate: Estimate, training: Training, floor: float, blanks: bool) -> np.ndarray:
    """The equaliser's loss without priors and, unless the estimate is blind, with perfect ones.

    Each is the mean logarithm of the squared error, so that pulses do not rule it.
    """
    y, kept = cleaned_for(estimate, training.y, blanks)
    places = np.flatnonzero(training.known)
    z, x = estimate.equaliser().filter(y).take(places, 1), training.x.take(places, 1)
    # The gain is corrected, since shrinking the output would lower the error and gain nothing.
    gain = float((np.clip(z, -LOUDEST, LOUDEST) * x).sum() / np.square(x).sum())
    errors = [z / np.float32(np.clip(gain, *GAIN_RANGE)) - x]
    if isinstance(estimate, ChannelEstimate):
        expected = estimate.response(training.x)
        residual = (y - (expected if kept is None else expected * kept)) * training.known
        errors.append(estimate.equaliser(0).filter(residual).take(places, 1))
    return np.array([np.log1p(power_of(e) / np.float32(floor)).mean() for e in errors])
