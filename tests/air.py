"""Bursts, and a dongle made of GNU Radio's own blocks rather than of the package's simulator."""

import numpy as np
from gnuradio import analog, blocks, channels
from gnuradio.neuraldec.measurements.arrays import collect, source

from neuraldec import load
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.shaper import Shaper
from neuraldec.link.packets import Packet, PacketFormat, PacketReceiver

MODEL = "nnms-wimax-576-432"
EVERY_FAULT = dict(offset=-43e3, drift=200, spike=1, echoes=[1, 0.7, 0.4], linewidth=100)


def bursts_of(payloads, rates, model=MODEL, modulation="qpsk"):
    format, shaper = PacketFormat(load(model), modulation), Shaper(rates, 1)
    return [shaper(format.build(Packet(*each))) for each in enumerate(payloads)]


def stock_dongle(x, rates, snr_db, offset=0, drift=0, spike=0, echoes=(1,), linewidth=0, apart=1):
    """For a signal of unit power. The echoes are `apart` symbols from one another."""
    rng, rate = np.random.default_rng(len(x)), rates.sample_rate
    taps = np.kron(echoes, np.eye(round(rates.sps * apart))[0]) / np.linalg.norm(echoes)
    x = np.pad(x, (123, 4000))
    steps = 2 * np.pi / rate * drift * np.arange(len(x)) / rate
    steps += rng.normal(0, (2 * np.pi * linewidth / rate) ** 0.5, len(x))
    oscillator = collect(source(steps.astype("f4")), analog.frequency_modulator_fc(1), dtype="c8")
    noise = (rates.sps * 10 ** (-snr_db / 10)) ** 0.5
    path = channels.channel_model(0, offset / rate, 1 + 40e-6, taps.tolist(), 1)
    y = collect(source(x.astype("c8")), path, blocks.multiply_const_cc(0.6j - 0.8), dtype="c8")
    y = y[: len(x)] * oscillator[: len(y)] + spike
    return (0.01 * (y + rng.normal(0, noise / 2**0.5, 2 * len(y)).view(complex))).astype("c8")


def received(samples, rates=None, model=MODEL, modulation="qpsk", step=50_000):
    receiver = PacketReceiver(PacketFormat(load(model), modulation), rates or Rates())
    parts = np.split(samples, range(step, len(samples), step))
    return [p for part in (*parts, None) for p in receiver.push(part)], receiver
