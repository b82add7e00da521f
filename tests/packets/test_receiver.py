import hashlib
import struct
import tracemalloc
import zlib

import numpy as np
import pytest
from gnuradio import fec, filter
from gnuradio.filter import firdes

from air import EVERY_FAULT, MODEL, bursts_of, received, stock_dongle
from flowgraphs import run, source
from neuraldec import load
from neuraldec.link.air.dongle import Dongle, Faults
from neuraldec.link.air.phase import Track
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.resampling import Resampler, low_pass, root_raised_cosine, turned_back
from neuraldec.link.air.shaper import Shaper
from neuraldec.link.packets import PacketFormat, PacketReceiver

WIDE = Rates(200e3)


def through(rng, snr_db, rates=WIDE, count=12, size=500, model=MODEL, modulation="qpsk", **faults):
    payloads = [rng.bytes(size) for _ in range(count)]
    x = np.concatenate(bursts_of(payloads, rates, model, modulation))
    packets, _ = received(stock_dongle(x, rates, snr_db, **faults), rates, model, modulation)
    assert all(packet.data == payloads[packet.number] for packet in packets)
    return packets


@pytest.mark.parametrize(
    ("snr_db", "faults"),
    [
        (6.5, {}),
        (6.5, dict(offset=50e3)),
        (6.5, dict(offset=-50e3, drift=200)),
        (6.5, dict(offset=8.3e3, spike=1)),
        (6.5, dict(spike=30)),
        (8, dict(linewidth=100)),
        (12, dict(echoes=[1, 0.7, 0.4])),
        (12, dict(echoes=[1, 0.7, 0.4], apart=0.5)),
        (15, dict(echoes=[0.4, 1, 0, 0, 0, 0.6j])),
        (16, EVERY_FAULT),
        (40, EVERY_FAULT | dict(offset=20e3)),  # a filter at the band's edge then looks best
    ],
    ids=str,
)
def test_each_fault_is_overcome(snr_db, faults, rng):
    packets = through(rng, snr_db, **faults)
    assert len(packets) == 12
    assert packets[0].offset == pytest.approx(faults.get("offset", 0), abs=100)
    if "echoes" not in faults:
        assert np.mean([p.snr_db for p in packets]) == pytest.approx(snr_db - 0.2, abs=0.5)


@pytest.mark.parametrize(
    ("sample_rate", "symbol_rate", "offset"),
    [(2.048e6, 50e3, -49e3), (125e3, 50e3, 29e3), (250e3, 4800, 43e3), (2.4e6, 250e3, 250e3)],
)
def test_any_pair_of_rates(sample_rate, symbol_rate, offset, rng):
    rates = Rates(sample_rate, symbol_rate)
    packets = through(rng, 9, rates, count=3, offset=offset, drift=200, spike=1)
    assert len(packets) == 3 and packets[0].offset == pytest.approx(offset, abs=100)


def test_the_longest_packet_is_followed_through_drift_and_echoes(rng):
    assert through(rng, 20, count=1, size=65535, **EVERY_FAULT)


def test_the_clock_is_followed_to_the_end_of_every_burst_behind_an_equaliser(rng):
    x = np.concatenate(bursts_of([rng.bytes(1000) for _ in range(40)], WIDE, MODEL, "qpsk"))
    faults = Faults(snr_db=16, clock=200e-6, echoes=(1, 0.7, 0.4), linewidth=100)
    packets, _ = received(Dongle(faults, WIDE, np.std(x), 0)(x), WIDE)
    snrs_db = [packet.snr_db for packet in packets]
    assert len(packets) == 40 and min(snrs_db) > np.median(snrs_db) - 1.5


def test_bpsk_and_codes_that_work_near_0_db(rng):
    assert len(through(rng, 13, modulation="bpsk", **EVERY_FAULT)) == 12
    assert len(through(rng, -0.5, count=5, model="nnms-nr", offset=30e3)) == 5


def test_synchronisation_leaves_the_symbols_nearly_as_they_came(rng):
    model = load(MODEL)
    format, x = PacketFormat(model), model.encode(rng.integers(0, 2, (100, model.k)))
    samples = np.concatenate([Shaper(WIDE, 1)(format.around(0, part)) for part in np.split(x, 5)])
    samples = stock_dongle(samples, WIDE, 5, offset=25e3, drift=200, spike=1)
    y = np.concatenate([burst.soft for burst in PacketReceiver(format, WIDE).bursts_in(samples)])
    noise = np.var(y / np.mean(y * x.ravel()) - x.ravel())
    assert -5.1 < 10 * np.log10(noise) < -4.8


def test_the_output_does_not_depend_on_the_cuts(rng):
    rates = Rates(330e3)
    x = np.concatenate(bursts_of([rng.bytes(100) for _ in range(4)], rates))
    samples = stock_dongle(x, rates, 15, **EVERY_FAULT)
    whole, cut = (received(samples, rates, step=step)[0] for step in (10**7, 97))
    assert len(whole) == 4 and [p[:2] for p in whole] == [p[:2] for p in cut]
    assert np.allclose([p.snr_db for p in whole], [p.snr_db for p in cut], atol=0.05)


def test_a_cut_burst_is_counted_and_holds_up_no_later_one(rng):
    long, short, last = bursts_of([rng.bytes(9000), b"short", rng.bytes(300)], Rates())
    receiver = PacketReceiver(PacketFormat(load(MODEL)), Rates())
    packets = receiver.push(np.concatenate([long[:5000], short, last[:2000]]))
    assert [packet.data for packet in packets] == [b"short"] and receiver.tally.bad == 1
    assert not receiver.flush() and receiver.tally.bad == 2


def test_wild_samples_spoil_only_their_own_burst(rng):
    bursts = bursts_of([rng.bytes(200) for _ in range(4)], WIDE)
    bursts[1][3000:3400] = np.resize([np.nan, np.inf, 3e38, -1e30j], 400)
    assert {0, 2, 3} <= {p.number for p in received(np.concatenate(bursts), WIDE)[0]}


def test_it_says_why_nothing_came(rng):
    x = np.concatenate(bursts_of([b"x" * 300] * 3, Rates()))
    tone = np.exp(0.3j * np.arange(200_000)).astype("c8")
    for samples in (rng.standard_normal(2_000_000, "f4").view("c8"), tone, 0 * tone):
        assert "no burst was found" in received(samples)[1].trouble()
    assert "another model" in received(x, model="nnms-wimax-576-288")[1].trouble()
    assert "3 bursts of another format" in received(x, modulation="bpsk")[1].trouble()
    assert "all were damaged" in received(stock_dongle(x, Rates(), 2))[1].trouble()
    assert received(x, model="dhypernnms-wimax-576-432")[1].trouble() is None


def test_memory_stays_flat(rng):
    rates = Rates(2.4e6)
    samples, receiver = bursts_of([bytes(1000)], rates)[0], received(np.empty(0), rates)[1]
    tracemalloc.start()
    for _ in range(40):
        receiver.push(samples)
        receiver.push(0 * samples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert receiver.tally.good == 40 and peak < 8 * samples.nbytes


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        (dict(sample_rate=60e3), "2 to 20000 times"),
        (dict(sample_rate=1e9, symbol_rate=100), "2 to 20000 times"),
        (dict(symbol_rate=float("nan")), "symbol_rate"),
        (dict(max_offset=1000), "max_offset"),
    ],
)
def test_impossible_rates_are_refused(rates, cause):
    with pytest.raises(ValueError, match=cause):
        Rates(**rates)


def test_the_kernels_match_numpy(rng):
    x = rng.standard_normal(6000, "f4").view("c8")
    t, times = np.arange(len(x)), -3.25 + 2.5 * np.arange(1205)
    cycles = 0.3 + 0.21 * t + 1e-5 * t * t
    assert np.allclose(turned_back(x, 0.3, 0.21, 1e-5), x * np.exp(-2j * np.pi * cycles), atol=1e-4)
    gaps, response = times[:, None] - t, low_pass(9, 0.2)
    expected = (response(gaps) * (abs(gaps) <= 9)) @ x
    assert np.allclose(Resampler(response, 9, 4)(x, -3.25, 2.5, 1205), expected, atol=1e-4)


def test_the_pulse_is_gnu_radios():
    theirs = np.array(firdes.root_raised_cosine(1, 4, 1, 0.25, 49))
    ours = root_raised_cosine(np.arange(-24, 25) / 4, 0.25)
    assert np.allclose(ours / ours.sum(), theirs, atol=1e-5)


def test_the_trellis_follows_a_phase_better_than_the_references_alone(rng):
    x = (rng.choice([-1, 1], 24_000) * 0.5**0.5).astype("f4").view("c8")
    walk = np.exp(1j * rng.normal(0, 0.11, len(x)).cumsum())
    z = (x * walk + rng.normal(0, 0.25, 2 * len(x)).view(complex)).astype("c8")
    known = np.where(np.arange(len(x)) % 12, 0, x)
    track = Track(z, known, np.flatnonzero(known).astype("i4"))
    assert 1 / 3 < track.wander / 0.11**2 < 3
    plain, followed = (
        np.mean(np.sign(y.view("f4")) != np.sign(x.view("f4")))
        for y in (track.smoothed(z), track.symbols(z, known, (0.5**0.5,) * 2))
    )
    assert followed < 0.7 * plain


def test_a_burst_built_from_the_manual_with_gr_fec_is_received():
    def bits_of(data):
        return np.unpackbits(np.frombuffer(data, np.uint8))

    def pilot(text, count):
        return bits_of(hashlib.shake_128(text).digest(count))[:count]

    def checked(data, size, seed=0):
        return data + zlib.crc32(data, seed).to_bytes(4, "little")[:size]

    def coded(bits, polys):
        code = fec.cc_encoder_make(len(bits), 7, len(polys), polys, 0, fec.CC_TERMINATED)
        return run(source(bits), fec.encoder(code, 1, 1))[0]

    frame = bits_of(checked(checked(struct.pack("<HI", 5, 9), 2) + b"hello", 4).ljust(25, b"\0"))
    mark = zlib.crc32(np.packbits(coded(pilot(b"0:0", 200), [109, 79])), 200) >> 20
    header = checked(struct.pack("<II", 9, 1 | mark << 20), 3, zlib.crc32(b"2"))
    header = np.tile(coded(bits_of(header), [109, 79, 87]).reshape(-1, 3), 2).ravel()
    reals = np.concatenate([header, coded(frame, [109, 79])]) * 2.0 - 1
    data = (reals * (pilot(b"-1:1", len(reals)) * 2.0 - 1)).view(complex) / 2**0.5
    places = 192 + np.arange(len(data)) * 12 // 11
    symbols = pilot(b"-1:0", places[-1] + 17) * 2.0 - 1 + 0j
    symbols[places] = data
    pulse = filter.interp_fir_filter_ccf(4, firdes.root_raised_cosine(4, 4, 1, 0.35, 45))
    x = run(source(np.pad(symbols, (0, 32)).astype("c8")), pulse, dtype="complex64")[0]
    receiver = PacketReceiver(PacketFormat(load("viterbi", polys=[109, 79], k=200)), WIDE)
    packets = receiver.push(stock_dongle(x, WIDE, 15, **EVERY_FAULT))
    assert [packet[:2] for packet in packets] == [(9, b"hello")]


def test_a_run_of_cut_bursts_is_not_all_held():
    start, receiver = bursts_of([bytes(20_000)], Rates())[0][:1500], received(np.empty(0))[1]
    receiver.push(np.tile(start, 12))
    assert len(receiver.scanner.open_headers) == 8 and receiver.tally.bad == 4


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(100, 120))
def test_fuzzed_signals_give_only_packets_that_were_sent(seed):
    rng = np.random.default_rng(seed)
    rates, modulation = Rates(rng.uniform(100e3, 400e3)), rng.choice(["bpsk", "qpsk"])
    model = rng.choice([MODEL, "nnms-bch-31-16", "tinyturbo-lte"])
    payloads = [rng.bytes(rng.integers(200)) for _ in range(8)]
    bursts = bursts_of(payloads, rates, model, modulation)
    x = np.concatenate([b[: rng.integers(2 * len(b))] * 10 ** rng.uniform(-1, 1) for b in bursts])
    x += np.roll(x, 5000) * rng.choice([0, 0.5]) + rng.choice([0, 2]) * np.exp(
        0.2j * np.arange(len(x))
    )
    echoes, width = tuple(rng.normal(size=rng.integers(1, 6))), rng.choice([0, 100, 1000])
    faults = Faults(rng.uniform(-3, 40), rng.uniform(-6e4, 6e4), 200, 1, echoes, width, 1e-4)
    y = Dongle(faults, rates, 1, seed)(x) * np.float32(10 ** rng.uniform(-25, 25))
    y[rng.integers(len(y)) :][: rng.integers(3000)] = rng.choice([0, np.nan, 1e30])
    packets = received(y, rates, model, modulation, rng.integers(500, 50_000))[0]
    assert all(packet.data == payloads[packet.number] for packet in packets)
