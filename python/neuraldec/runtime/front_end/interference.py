"""Pulse blanking, and the linear prediction of interfering tones that lets it see past them."""

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.front_end.filters import Filter, solve

PREDICTION_GAP = 8  # a tone is predicted from further away, so that a pulse does not predict itself
LEAST_TONE_SHARE = 0.1  # of the power that is predictable; a weaker tone cannot hide a pulse

_blank = kernels.function("nd_blank")


def tone_predictor(covariance: np.ndarray, planes: int) -> Filter | None:
    """The Wiener filter that predicts a sample from distant ones, or None if there is no tone."""
    length = len(covariance) // planes
    lags = np.tile(np.arange(length) - length // 2, planes)
    far, own = np.flatnonzero(abs(lags) > PREDICTION_GAP), np.flatnonzero(lags == 0)
    if not len(far):
        return None
    taps = np.zeros((planes, len(covariance)))
    taps[:, far] = solve(covariance[np.ix_(far, far)], covariance[np.ix_(own, far)])
    if (taps * covariance[own]).sum() < LEAST_TONE_SHARE * covariance[own, own].sum():
        return None
    return Filter.centred(taps.reshape(planes, planes, length))


def blank_pulses(y: np.ndarray, tones: Filter | None) -> tuple[np.ndarray, np.ndarray]:
    """Replaces pulses by the tones that lay under them. Also gives each sample's kept share."""
    kept, cleaned = np.empty((1, y.shape[1]), np.float32), y
    for _ in range(2 if tones else 1):
        residual = y - tones(cleaned) if tones else y
        _blank(residual, *residual.shape, kept)
        cleaned = y - (1 - kept) * residual
    return cleaned, kept
