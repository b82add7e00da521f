"""Finds a first filter without knowing any symbol.

Whitening undoes carriers and colour, but not multipath's phase. Of all white outputs, the symbols
themselves are the least like a Gaussian, which a fixed-point iteration seeks (as FastICA does).
That leaves the delay and the turn open, which placing.py asks the decoder about.
"""

import numpy as np

from neuraldec.runtime.front_end.fitting import FILTER_REACH
from neuraldec.runtime.front_end.link import Equaliser, Guess
from neuraldec.runtime.front_end.piece import Piece
from neuraldec.runtime.front_end.signals import (
    Filter,
    as_one,
    carrier_predictor,
    correlate,
    covariance,
    without_pulses,
)

SYMBOLS_A_TAP, BLOCK = 60, 512
ITERATIONS, SETTLED = 24, 2e-4
LARGEST_POWER = 3.0  # that a symbol counts with, so that no pulse rules


def _scaled(taps: np.ndarray, y: np.ndarray, variance: float) -> Equaliser:
    """For symbols of unit power, under noise of that variance."""
    powers = np.square(Filter.centred(taps)(y)[:, ::3]).mean(0)
    power = float(np.median(powers[powers > 0])) * 1.3 if powers.any() else 1
    power = float(powers[(powers > 0) & (powers < 6 * power)].mean()) if powers.any() else 1
    return Equaliser(Filter.centred(taps * np.sqrt((1 + variance) / power)), variance)


def flat_guess(piece: Piece) -> Guess:
    planes = len(piece.y)
    only = _scaled(np.eye(planes)[:, :, None], piece.y, piece.working)
    return Guess(only, np.zeros((planes, 1), np.float32))


def _as_real(taps: np.ndarray) -> np.ndarray:
    """(length) of real or complex taps, as (planes, planes, length)."""
    if not np.iscomplexobj(taps):
        return taps[None, None]
    return np.array([[taps.real, -taps.imag], [taps.imag, taps.real]])


def _beyond_gaussian(z: np.ndarray) -> np.ndarray:
    """The gradient of z's kurtosis, less what a Gaussian would give: Newton's step.

    That is taken block by block, since the axis of BPSK may turn.
    """
    blocks = z.reshape(len(z), -1, BLOCK)
    power = np.square(blocks).mean(0)
    weights, small = np.minimum(power, np.float32(LARGEST_POWER)), blocks * (power < LARGEST_POWER)
    shaped = blocks * (weights.mean(1, keepdims=True) - weights)
    for plane in blocks:
        shaped += (small * plane).mean(2, keepdims=True) * (2 / len(z)) * plane
    return shaped.reshape(z.shape)


def _least_gaussian(y: np.ndarray, windows: np.ndarray, reach: int) -> tuple[np.ndarray, int]:
    """The taps, and where among them the strongest path lies."""
    planes, length = len(y), 2 * reach + 1
    products = as_one(windows.reshape(planes, length, planes, length).transpose(0, 2, 1, 3))
    powers, axes = np.linalg.eigh(products.conj() / planes)
    whitener = (axes / np.sqrt(np.maximum(powers, 1e-5 * powers.max() + 1e-12))) @ axes.conj().T
    unit = np.eye(length)[reach].astype(whitener.dtype)
    for _ in range(ITERATIONS):
        shaped = _beyond_gaussian(Filter.centred(_as_real(whitener @ unit))(y))
        new = whitener @ as_one(correlate(shaped, y, reach))
        new *= np.exp(-1j * np.angle(np.vdot(unit, new))) if planes == 2 else np.sign(unit @ new)
        new /= np.linalg.norm(new) + 1e-30
        moved, unit = 1 - abs(np.vdot(unit, new)), new
        if moved < SETTLED:
            break
    response = products.conj() @ (whitener @ unit)
    strongest = int(abs(response).argmax())
    sign = response[strongest].conj() / (abs(response[strongest]) + 1e-30)
    return whitener @ unit * sign, strongest - reach


def blind_guess(piece: Piece, y: np.ndarray) -> Guess | None:
    """From the piece's symbols, or from more of the stream. The strongest path has no delay."""
    y = y[:, y.any(0)]
    y = np.ascontiguousarray(y[:, y.shape[1] % BLOCK :])
    planes, count = y.shape
    if (reach := min(FILTER_REACH, count // (2 * SYMBOLS_A_TAP))) < 2:
        return None
    offset = y.mean(1, keepdims=True)
    y, centres = y - offset, np.array([[reach, count - reach]])
    carrier = carrier_predictor(covariance(y, centres, reach), planes)
    cleaned, keep = without_pulses(y, carrier)
    y = cleaned if (blanks := bool(keep.mean() < 0.995)) else y
    balance = np.eye(planes, dtype=np.float32)
    if not piece.alphabet.on_a_line:  # then I and Q are alike, but for the receiver's imbalance
        powers, axes = np.linalg.eigh(covariance(y, centres, 0))
        balance = ((axes / np.sqrt(np.maximum(powers, 1e-3))) @ axes.T).astype(np.float32)
    balanced = np.einsum("ab,bt->at", balance, y)
    taps, strongest = _least_gaussian(balanced, covariance(balanced, centres, reach), reach)
    only = _scaled(np.einsum("abj,bc->acj", _as_real(taps), balance), y, piece.working)
    return Guess(only, offset, blanks, carrier).delayed(-strongest, 1)
