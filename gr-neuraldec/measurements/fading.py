"""Frames through GNU Radio's fading model and Symbol Sync, beside its own equalisers."""

from itertools import product
from typing import Any

import numpy as np
from gnuradio import analog, channels, digital, filter

from neuraldec import load
from neuraldec.evaluation.recordings import recovered

from .arrays import collect, source

SPS, ROLL_OFF, SETTLING_FRAMES = 2, 0.35, 3
FRAMING: dict[str, Any] = dict(sync="1ACFFC1D", randomizer="ccsds", modulation="qpsk")
DELAYS, POWERS = np.array([0, 1, 2.4]), np.array([1, 0.36, 0.09]) / 1.45  # in symbols
# The stock receivers that are tried: samples a symbol, taps, the CMA's step, the loop's bandwidth.
SHAPES, STEPS, BANDWIDTHS = ((1, 7), (1, 15), (2, 15)), (3e-4, 1e-3, 3e-3, 1e-2), (0.01, 0.04)


def _through(y: np.ndarray, *chain: Any) -> np.ndarray:
    return collect(source(y), *chain, dtype=np.complex64)


def frames_recovered(doppler: float, snr_db: float, frames: int, seed: int) -> list[int]:
    """By the decoder alone, behind the best stock equaliser, and with the front end."""
    model, qpsk = load("nnms-wifi-648-486"), digital.constellation_qpsk().base()
    rng = np.random.default_rng([seed, round(1 / doppler)])
    bits = rng.integers(0, 2, (frames + 2 * SETTLING_FRAMES, model.k), np.uint8)
    pulse = np.array(filter.firdes.root_raised_cosine(1, SPS, 1, ROLL_OFF, 11 * SPS + 1))
    pulse, seed = pulse / np.linalg.norm(pulse), int(rng.integers(1, 1 << 30))
    samples = _through(
        model.encode(bits, **FRAMING).ravel(),
        filter.interp_fir_filter_ccf(SPS, pulse),
        channels.selective_fading_model(
            8, doppler / SPS, False, 4, seed, 3 + SPS * DELAYS, POWERS**0.5, 16
        ),
        channels.channel_model(10 ** (-snr_db / 20), 0, 1.00002, [1], seed),
        filter.fir_filter_ccf(1, pulse),
        analog.agc_cc(2e-3, 1, 1),
    )
    timed = {
        sps: _through(
            samples, digital.symbol_sync_cc(digital.TED_GARDNER, SPS, 0.005, 1, 1, 0.005, sps)
        )
        for sps in (1, 2)
    }

    def count(y: np.ndarray, front_end: bool = False) -> int:
        decoded = model.decode(y, front_end=front_end, **FRAMING)
        return recovered(decoded, bits[SETTLING_FRAMES:-SETTLING_FRAMES])

    def behind_costas(y: np.ndarray) -> int:
        return max(count(_through(y, digital.costas_loop_cc(width, 4))) for width in BANDWIDTHS)

    stock = 0
    for (sps, taps), step in product(SHAPES, STEPS):
        cma = digital.adaptive_algorithm_cma(qpsk, step, 1).base()
        stock = max(
            stock, behind_costas(_through(timed[sps], digital.linear_equalizer(taps, sps, cma)))
        )
    return [behind_costas(timed[1]), stock, count(timed[1], front_end=True)]
