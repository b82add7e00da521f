"""The constellations that have a name. Each has unit mean power, and points[i] has the label i."""

from collections.abc import Callable
from functools import partial

import numpy as np

# EN 302 307-1, 5.4. The rings' radii, as multiples of the innermost, depend on the code rate.
_RADII_16 = {
    2 / 3: [3.15],
    3 / 4: [2.85],
    4 / 5: [2.75],
    5 / 6: [2.70],
    8 / 9: [2.60],
    9 / 10: [2.57],
}
_RADII_32 = {
    3 / 4: [2.84, 5.27],
    4 / 5: [2.72, 4.87],
    5 / 6: [2.64, 4.64],
    8 / 9: [2.54, 4.33],
    9 / 10: [2.53, 4.30],
}
# Short frames carry less than their nominal rate.
_NOMINAL = {11880 / 16200: 3 / 4, 12600 / 16200: 4 / 5, 13320 / 16200: 5 / 6}
# Each label's ring, and its angle in 48ths of a turn.
_APSK_16 = "1111111111110000", [6, -6, 18, -18, 2, -2, 22, -22, 10, -10, 14, -14, 6, -6, 18, -18]
_APSK_32 = (
    "11111111222222221010101022222222",
    [
        *(6, 10, -6, -10, 18, 14, -18, -14, 3, 9, -6, -12, 18, 12, -21, -15),
        *(2, 6, -2, -6, 22, 18, -22, -18, 0, 6, -3, -9, 21, 15, 24, -18),
    ],
)
_PSK_8 = np.array([1, 0, 4, 5, 2, 7, 3, 6])  # in eighths of a turn


def _apsk(
    layout: tuple[str, list[int]], radii: dict[float, list[float]], rate: float
) -> np.ndarray:
    rate = _NOMINAL.get(rate, rate)
    rings = np.array([1, *radii[min(radii, key=lambda listed: abs(listed - rate))]])
    return rings[list(map(int, layout[0]))] * np.exp(2j * np.pi * np.array(layout[1]) / 48)


def _gray_places(bits: int) -> np.ndarray:
    places = np.arange(1 << bits)
    return np.argsort(places ^ places >> 1)


def _nr_qam(bits: int, rate: float) -> np.ndarray:
    """TS 38.211, 5.1: the bits go to I and Q in turn, and 0 is positive."""
    signs = 1 - 2 * (np.arange(1 << bits)[:, None] >> np.arange(bits)[::-1] & 1)
    axes = np.zeros((1 << bits, 2))
    for depth, pair in enumerate(np.split(signs, bits // 2, axis=1)[::-1]):
        axes = pair * (2**depth - axes)
    return axes @ [1, 1j]


def _wifi_qam(bits: int, rate: float) -> np.ndarray:
    """IEEE 802.11: the first half of the bits are I's Gray code, and 1 is positive."""
    levels = 2 * _gray_places(bits // 2) + 1 - (1 << bits // 2)
    return (levels[:, None] + 1j * levels).ravel()


_MAKERS: dict[str, Callable[[float], np.ndarray]] = {
    "bpsk": lambda rate: np.array([-1, 1 + 0j]),
    "qpsk": partial(_wifi_qam, 2),
    "nr-qpsk": partial(_nr_qam, 2),
    "dvbs2-qpsk": partial(_nr_qam, 2),
    "8psk": lambda rate: np.exp(2j * np.pi * _PSK_8 / 8),
    "16psk": lambda rate: np.exp(2j * np.pi * _gray_places(4) / 16),
    "16apsk": partial(_apsk, _APSK_16, _RADII_16),
    "32apsk": partial(_apsk, _APSK_32, _RADII_32),
    **{f"{1 << bits}qam": partial(_nr_qam, bits) for bits in (4, 6, 8, 10)},
    **{f"wifi-{1 << bits}qam": partial(_wifi_qam, bits) for bits in (4, 6, 8, 10)},
}
NAMES = tuple(_MAKERS)


def named_points(name: str, rate: float) -> np.ndarray:
    points = _MAKERS[name](rate)
    return points / np.sqrt(np.mean(abs(points) ** 2))
