"""A crowded band, at an Es/N0 of 15 dB and with the receiver's default settings."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import analog
from gnuradio import neuraldec as nd

from air import EVERY_FAULT, MODEL, bursts_of, received, stock_dongle
from flowgraphs import run, source
from neuraldec import Channel, ChannelStream, load
from neuraldec.evaluation.report.crowded_band import Steps, lost, pulses_in_band
from neuraldec.link.air import dongle
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.resampling import root_raised_cosine
from neuraldec.link.air.selectivity import selective_pulse
from neuraldec.runtime.front_end.llr_network import LlrNetwork
from neuraldec.runtime.front_end.stored import shipped

RATES, EDGE = Rates(400e3), 33750  # of our own band


def packets_through(spoil, rng, count, rates=RATES, snr_db=15, modulation="qpsk", **faults):
    payloads = [rng.bytes(1000) for _ in range(count)]
    x = np.concatenate(bursts_of(payloads, rates, MODEL, modulation))
    y = spoil(stock_dongle(x, rates, snr_db, **faults) * 100)
    packets, receiver = received(y.astype("c8"), rates, MODEL, modulation)
    assert all(packet.data == payloads[packet.number] for packet in packets)
    return packets, receiver


def narrow_fm(count, rate, centre, rng):
    """Of unit power, and 12 kHz wide."""
    t = np.arange(count) / rate
    voice = sum(np.sin(2 * np.pi * f * t + rng.uniform(0, 6)) for f in (440, 1130, 2900)) / 3
    steps = 2 * np.pi * (centre + 3e3 * voice) / rate
    return run(source(steps.astype("f4")), analog.frequency_modulator_fc(1), dtype="complex64")[0]


@pytest.mark.parametrize(
    ("sample_rate", "offset", "apart"),
    [
        (400e3, 0, EDGE + 15e3),
        (400e3, 0, -60e3),
        (400e3, 0, 75e3),
        (400e3, 30e3, -EDGE - 15e3),
        (400e3, -45e3, -EDGE - 15e3),
        (1e6, 10e3, 250e3),  # which decimation would fold onto us
    ],
)
def test_a_neighbour_that_is_30_db_stronger_costs_no_packet(sample_rate, offset, apart, rng):
    def spoil(y):
        return y + 10**1.5 * narrow_fm(len(y), sample_rate, offset + apart, rng)

    assert len(packets_through(spoil, rng, 5, Rates(sample_rate), offset=offset)[0]) == 5


@pytest.mark.parametrize("rolloff", [0.15, 0.35, 1])
def test_the_matched_filter_is_selective_and_still_matched(rolloff):
    t = np.arange(-48, 49) / 8
    ours, pulse = selective_pulse(rolloff, 6)(t), root_raised_cosine(t, rolloff)
    response, f = abs(np.fft.rfft(ours, 4096)), np.fft.rfftfreq(4096, 1 / 8)
    assert response[f > (1 + rolloff) / 2 + 0.15].max() < 10 ** (-65 / 20) * response[0]
    assert -10 * np.log10((ours @ pulse) ** 2 / (ours @ ours) / (pulse @ pulse)) < 0.03


@pytest.mark.parametrize("modulation", ["qpsk", "bpsk"])
@pytest.mark.parametrize("mirror", [np.conj, lambda y: y.imag + 1j * y.real])
def test_a_mirrored_spectrum_is_decoded_and_pointed_out(mirror, modulation, rng, caplog):
    packets, _ = packets_through(mirror, rng, 3, snr_db=18, modulation=modulation, **EVERY_FAULT)
    assert len(packets) == 3 and packets[0].offset == pytest.approx(43e3, abs=100)
    # A BPSK burst is its own mirror image.
    assert caplog.text.count("I and Q are swapped") == (modulation == "qpsk")


@pytest.mark.parametrize("rates", [{}, dict(sample_rate=200e3, symbol_rate=50e3)])
def test_both_burst_receivers_take_a_mirrored_spectrum(rates, rng, caplog):
    model = load(MODEL)
    bits = rng.integers(0, 2, (32, model.k), np.uint8)
    sending = nd.encoder(model), nd.burst_transmitter(model, **rates)
    x = np.pad(run(source(bits), *sending, dtype="complex64")[0], 2000)
    y = (x + rng.normal(0, 0.05, 2 * len(x)).view(complex)).conj().astype("c8")
    decoded = run(source(y), nd.burst_receiver(model, **rates), nd.decoder(model), vlen=model.k)[0]
    assert np.array_equal(decoded, bits) and "I and Q are swapped" in caplog.text


def pulses(count, rng):
    """The front end's: 12 symbols long, of deviation 3, for 4 % of the time."""
    return ChannelStream(Channel(snr_db=200, pulses=0.04), rng)(np.zeros(count, "c8"))


def in_band(y, rng):
    spread = np.kron(pulses(len(y) // 8 + 1, rng), np.eye(8)[0])[: len(y)]
    return y + np.convolve(spread, root_raised_cosine(np.arange(-48, 49) / 8, 0.35), "same")


def wideband(y, rng, deviation):
    is_on = (abs(pulses(len(y) // 8 + 1, rng)) > 1e-6).repeat(8)[: len(y)]
    return y + is_on * rng.normal(0, deviation / 2**0.5, 2 * len(y)).view(complex)


@pytest.mark.parametrize(
    "spoil",
    [in_band, lambda y, rng: wideband(y, rng, 3), lambda y, rng: wideband(y, rng, 3 * 8**0.5)],
    ids=["in band", "3 in the samples", "3 behind the matched filter"],
)
def test_nine_packets_in_ten_come_through_pulses(spoil, rng):
    assert len(packets_through(lambda y: spoil(y, rng), rng, 50, offset=7e3)[0]) >= 45


def test_soft_blanking_saves_packets_that_the_network_alone_loses():
    tried = [Steps(scaler=LlrNetwork(shipped().network)), Steps()]
    faults = replace(dongle.EVERY_FAULT, snr_db=20)
    alone, with_both = lost(pulses_in_band, faults, tried, 30, seed=3)
    assert with_both < alone
