"""Blind equalisation by kurtosis (Shalvi and Weinstein), with FastICA's fixed-point iteration.

Whitening undoes tones and coloured noise, but not the phase of multipath. Of all white outputs, the
symbols themselves are the least like a Gaussian. That leaves the delay and the rotation open, which
alignment.py asks the decoder about.
"""

import numpy as np

from neuraldec.runtime.front_end.block import SymbolBlock
from neuraldec.runtime.front_end.channel_estimation import FILTER_REACH
from neuraldec.runtime.front_end.equaliser import BlindEstimate, Equaliser
from neuraldec.runtime.front_end.filters import Filter, complex_taps, correlate, covariance
from neuraldec.runtime.front_end.interference import blank_pulses, tone_predictor

SYMBOLS_A_TAP = 60  # fourth moments need several times as many as least squares
SEGMENT = 512  # symbols over which the axis of BPSK is taken to hold still
ITERATIONS, SETTLED = 24, 2e-4  # the most steps, and the change of the taps that ends them
LARGEST_POWER = 3.0  # with which a symbol counts, so that no pulse rules
PULSE_POWER = 6 * 1.3  # times the median power, above which a symbol is left out of the mean
LEAST_BLANKED = 0.005  # the share that shows pulses, and not just the tails of the noise


def _normalised(taps: np.ndarray, y: np.ndarray, variance: float) -> Equaliser:
    """Scaled for symbols of unit power, under noise of that variance."""
    powers = np.square(Filter.centred(taps)(y)[:, ::3]).mean(0)
    powers, power = powers[powers > 0], 1.0
    if len(powers):
        power = float(powers[powers < PULSE_POWER * float(np.median(powers))].mean())
    return Equaliser(Filter.centred(taps * np.sqrt((1 + variance) / power)), variance)


def flat_estimate(block: SymbolBlock) -> BlindEstimate:
    """A gain alone, for a channel without memory."""
    planes = len(block.y)
    equaliser = _normalised(np.eye(planes)[:, :, None], block.y, block.threshold_variance)
    return BlindEstimate(equaliser, np.zeros((planes, 1), np.float32))


def _as_real(taps: np.ndarray) -> np.ndarray:
    """(length) of real or complex taps, as (planes, planes, length)."""
    if not np.iscomplexobj(taps):
        return taps[None, None]
    return np.array([[taps.real, -taps.imag], [taps.imag, taps.real]])


def _kurtosis_step(z: np.ndarray) -> np.ndarray:
    """The gradient of z's kurtosis, less what a Gaussian would give: Newton's step."""
    segments = z.reshape(len(z), -1, SEGMENT)
    power = np.square(segments).mean(0)
    weights = np.minimum(power, np.float32(LARGEST_POWER))
    small, step = (
        segments * (power < LARGEST_POWER),
        segments * (weights.mean(1, keepdims=True) - weights),
    )
    for plane in segments:
        step += (small * plane).mean(2, keepdims=True) * (2 / len(z)) * plane
    return step.reshape(z.shape)


def _least_gaussian(y: np.ndarray, windows: np.ndarray, reach: int) -> tuple[np.ndarray, int]:
    """The taps, and where among them the strongest path lies."""
    planes, length = len(y), 2 * reach + 1
    products = complex_taps(windows.reshape(planes, length, planes, length).transpose(0, 2, 1, 3))
    powers, axes = np.linalg.eigh(products.conj() / planes)
    whitener = (axes / np.sqrt(np.maximum(powers, 1e-5 * powers.max() + 1e-12))) @ axes.conj().T
    unit = np.eye(length)[reach].astype(whitener.dtype)
    for _ in range(ITERATIONS):
        step = _kurtosis_step(Filter.centred(_as_real(whitener @ unit))(y))
        new = whitener @ complex_taps(correlate(step, y, reach))
        new *= np.exp(-1j * np.angle(np.vdot(unit, new))) if planes == 2 else np.sign(unit @ new)
        new /= np.linalg.norm(new) + 1e-30
        moved, unit = 1 - abs(np.vdot(unit, new)), new
        if moved < SETTLED:
            break
    response = products.conj() @ (whitener @ unit)
    strongest = int(abs(response).argmax())
    sign = response[strongest].conj() / (abs(response[strongest]) + 1e-30)
    return whitener @ unit * sign, strongest - reach


def blind_estimate(block: SymbolBlock, y: np.ndarray) -> BlindEstimate | None:
    """From the block's symbols, or from more of the stream. The strongest path has no delay."""
    y = y[:, y.any(0)]
    y = np.ascontiguousarray(y[:, y.shape[1] % SEGMENT :])
    planes, count = y.shape
    if (reach := min(FILTER_REACH, count // (2 * SYMBOLS_A_TAP))) < 2:
        return None
    offset = y.mean(1, keepdims=True)
    y, centres = y - offset, np.array([[reach, count - reach]])
    tones = tone_predictor(covariance(y, centres, reach), planes)
    cleaned, kept = blank_pulses(y, tones)
    y = cleaned if (blanks := bool(kept.mean() < 1 - LEAST_BLANKED)) else y
    balance = np.eye(planes, dtype=np.float32)
    if not block.constellation.is_collinear:  # then I and Q differ only by the receiver's imbalance
        powers, axes = np.linalg.eigh(covariance(y, centres, 0))
        balance = ((axes / np.sqrt(np.maximum(powers, 1e-3))) @ axes.T).astype(np.float32)
    balanced = np.einsum("ab,bt->at", balance, y)
    taps, strongest = _least_gaussian(balanced, covariance(balanced, centres, reach), reach)
    taps = np.einsum("abj,bc->acj", _as_real(taps), balance)
    equaliser = _normalised(taps, y, block.threshold_variance)
    return BlindEstimate(equaliser, offset, blanks, tones).delayed(-strongest, 1)
