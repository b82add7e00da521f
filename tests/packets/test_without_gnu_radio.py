"""The link on the package's own dongle. These also run under NumPy 2, and on ARM."""

from dataclasses import replace

import numpy as np
import pytest

from neuraldec import load
from neuraldec.link.air.dongle import EVERY_FAULT, Dongle, Faults
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.shaper import Shaper
from neuraldec.link.packets import Packet, PacketFormat, PacketReceiver


def test_the_simulated_dongle_has_the_noise_and_linewidth_that_it_states():
    rates, ones = Rates(400e3), np.ones(400_000, "c8")
    noisy = Dongle(Faults(10, spike=2), rates, 1, 0)(0 * ones)
    assert noisy.var() == pytest.approx(0.8, rel=0.02) and abs(noisy.mean()) == pytest.approx(
        2, 0.01
    )
    y = Dongle(Faults(200, offset=1e3, linewidth=100), rates, 1, 0)(ones)[100::8]
    steps = np.angle(y[1:] * y[:-1].conj())
    assert steps.var() == pytest.approx(2 * np.pi * 100 / 50e3, rel=0.03)
    assert steps.mean() == pytest.approx(2 * np.pi / 50, rel=0.03)


@pytest.mark.parametrize("number", [float, np.float64])
@pytest.mark.parametrize("modulation", ["qpsk", "bpsk"])
def test_packets_cross_every_fault_in_single_precision(modulation, number, rng):
    format, rates = PacketFormat(load("nnms-wimax-576-432"), modulation), Rates(number(400e3))
    payloads, shaper = [rng.bytes(500) for _ in range(5)], Shaper(rates, number(0.35))
    x = np.concatenate([shaper(format.build(Packet(*each))) for each in enumerate(payloads)])
    y = Dongle(replace(EVERY_FAULT, snr_db=number(18)), rates, number(0.35), 0)(x)
    assert x.dtype == y.dtype == np.complex64
    receiver = PacketReceiver(format, rates)
    assert [packet.data for packet in receiver.push(y) + receiver.flush()] == payloads
