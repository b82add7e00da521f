"""The front end on channels that move, and on streams whose frames it must find."""

import numpy as np
import pytest
from gnuradio import neuraldec as nd

from flowgraphs import run, source
from helpers import ROOT, run_python, streaming
from impairments import WIMAX, impaired, wrong
from neuraldec import Channel, ChannelStream, FrontEnd, load
from neuraldec.evaluation.recordings import recordings, recovered
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.tracking import kalman
from neuraldec.runtime.front_end.tracking.kalman import REACH, Soft, equalised, tracked

WIFI = load("nnms-wifi-648-486")
SYNC = dict(sync="1ACFFC1D", randomizer="ccsds")


def moving(x, pace, snr_db, rng, offset=0):
    """Echoes of 0.7 and 0.35, which turn by `pace` and -0.7 times that, in cycles a symbol."""
    shape, x, t = x.shape, x.ravel(), np.arange(x.size)
    first, second, carrier = (np.exp(2j * np.pi * f * t) for f in (pace, -0.7 * pace, offset))
    y = carrier * (x + 0.7 * first * np.roll(x, 1) + 0.35 * second * np.roll(x, 3)) / 1.27
    noise = rng.normal(0, 10 ** (-snr_db / 20), (len(x), 2))
    y = y + noise @ [1, 1j] / 2**0.5 if np.iscomplexobj(x) else y.real + noise[:, 0]
    return y.astype(x.dtype).reshape(shape)


@pytest.mark.parametrize("pace", [3e-5, 1e-4])
def test_echoes_that_turn_without_pilots_or_a_sync_word(pace, rng):
    bits, front_end = rng.integers(0, 2, (600, WIFI.k), np.uint8), FrontEnd()
    y = moving(WIFI.encode(bits, modulation="qpsk"), pace, 11, rng)
    assert wrong(WIFI.decode(y, modulation="qpsk"), bits).mean() > 0.9
    decoded = WIFI.decode_with_status(y, modulation="qpsk", front_end=front_end)
    failed = wrong(decoded.values, bits)
    assert failed.mean() <= 0.03 and not (failed & decoded.syndrome_ok).any()
    assert front_end.summary() == "follows a channel that moves"


@pytest.mark.parametrize(
    ("model", "modulation", "snr_db", "offset"),
    [
        (WIFI, None, 11, 0),
        (WIFI, "16qam", 19, 0),
        (WIFI, "qpsk", 11, 5e-4),
        (streaming(k=992), "qpsk", 10, 0),
        (load("nnms-bch-63-51"), None, 13, 0),
    ],
)
def test_other_codes_and_constellations_in_a_flowgraph(model, modulation, snr_db, offset, rng):
    bits = rng.integers(0, 2, (100_000 // model.n, model.k), np.uint8)
    y = moving(model.encode(bits, modulation=modulation, **SYNC), 1e-4, snr_db, rng, offset)
    how = dict(SYNC, modulation=modulation or "real", front_end=True, synchronous=True)
    decoded = run(source(y.ravel()[11:]), nd.stream_decoder(model, **how))[0]
    assert recovered(decoded, bits) >= 0.95 * len(bits)


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_frames_are_not_read_late_or_upside_down_when_another_path_takes_over(modulation, rng):
    """Either mistake turns a frame of this code into nearly another codeword."""
    bits = rng.integers(0, 2, (300, WIFI.k), np.uint8)
    x, t = WIFI.encode(bits, modulation=modulation), np.linspace(0, 9, 300)[:, None]
    y = -np.cos(t) * x + 1j * np.sin(t) * np.roll(x, 1)
    decoded = WIFI.decode_with_status(
        impaired(y.astype("c8"), "", 14, rng), modulation=modulation, front_end=True
    )
    assert wrong(decoded.values, bits).mean() < 0.02


def test_the_kalman_equaliser_meets_the_textbook_bounds(rng):
    """The matched filter's if all the other symbols are known, and else the linear MMSE one's."""
    taps, noise = np.array([0.3, 1, 0.5j]), 0.05
    x = np.exp(0.5j * np.pi * (rng.integers(0, 4, 20_000) + 0.5)).astype("c8")
    y = np.convolve(x, taps, "same") + rng.normal(0, (noise / 2) ** 0.5, (len(x), 2)) @ [1, 1j]
    y, qpsk = y.astype("c8"), scaled_constellation(WIFI.constellation("qpsk"))
    error = np.mean(noise / (abs(np.fft.fft(taps, 256)) ** 2 + noise))
    start = kalman.Channel(np.pad(taps, REACH - 1).astype("c8"), noise)
    for (z, variances), bound in (
        (equalised(y[None], Soft(x[None], np.zeros((1, len(x)), "f4"))), noise / 1.34),
        (tracked(y, 0 * x, qpsk, start, 1)[0], error / (1 - error)),
    ):
        assert 0.95 * bound < np.mean(abs(z - x) ** 2) < 1.25 * bound
        assert 0.9 * bound < np.median(variances) < 1.25 * bound


@pytest.mark.parametrize("modulation", [None, "qpsk"])
def test_a_tone_pulses_and_echoes_behind_the_marker_from_a_random_place(modulation, rng):
    bits = rng.integers(0, 2, (601, WIMAX.k), np.uint8)
    x = WIMAX.encode(bits, modulation=modulation, sync="ccsds")
    y = impaired(x, "multipath carrier pulses", 12, rng).ravel()[rng.integers(40, 300) :]
    how = dict(sync="ccsds", modulation=modulation)
    assert recovered(WIMAX.decode(y, **how), bits) < 6
    decoded = WIMAX.decode(y, front_end=True, **how)
    assert recovered(decoded, bits) >= 0.97 * 600 and len(decoded) <= 600


@pytest.mark.parametrize(
    ("pace", "model"), [(0, WIFI), (1e-4, WIFI), (0, load("tinyturbo-lte", k=208))]
)
def test_frames_that_end_inside_a_symbol_as_from_a_stock_modulator(pace, model, rng):
    bits = rng.integers(0, 2, (200, model.k), np.uint8)
    x = model.constellation("8psk").map(model.encode(bits, **SYNC).reshape(1, -1) > 0)
    decoded = model.decode(moving(x, pace, 18, rng), modulation="8psk", front_end=True, **SYNC)
    assert (32 + model.n) % 3 and recovered(decoded, bits) >= 196 and len(decoded) <= 200


def test_bursts_slips_and_flips_behind_echoes(rng):
    bits = rng.integers(0, 2, (200, WIMAX.k), np.uint8)
    rows = WIMAX.encode(bits, **SYNC).reshape(5, -1)
    parts = [np.zeros(7001), rows[0], rows[1][:-3], -rows[2], np.zeros(50_000), rows[3], [0] * 99]
    y = impaired(np.concatenate([*parts, rows[4], np.zeros(900)], dtype="f4"), "multipath", 12, rng)
    decoded = WIMAX.decode(y, front_end=True, **SYNC)
    assert recovered(decoded, bits) >= 198 and len(decoded) <= 201
    decoder = nd.stream_decoder(WIMAX, front_end=True, synchronous=True, **SYNC)
    assert np.array_equal(run(source(y), decoder, max_items=1000)[0], decoded.ravel())


@pytest.mark.parametrize("modulation", [None, "qpsk"])
def test_no_frames_come_from_noise_silence_or_nonsense(modulation, rng):
    noise = rng.normal(size=(60_000, 2)) @ [1, 1j]
    y = np.concatenate(
        [noise, 0 * noise, noise * np.nan, 1e37 * noise, np.exp(0.3j * np.arange(60_000))]
    )
    y = y.astype("c8") if modulation else y.real.astype("f4")
    assert not len(WIMAX.decode(y, sync="ccsds", modulation=modulation, front_end=True))


@pytest.mark.parametrize("name", ["nnms-bch-63-51", "nnms-bch-63-45", "nnms-ft8"])
def test_noise_passes_no_more_often_than_without_it(name, rng):
    model = load(name)
    noise = rng.standard_normal((150_000 // model.n, model.n), np.float32)
    alone, helped = (model.decode_with_status(noise, front_end=on).syndrome_ok for on in (0, 1))
    assert helped.sum() <= alone.sum()


@pytest.mark.parametrize("added", [None, Channel(snr_db=5), Channel(snr_db=10, pulses=0.04)])
def test_no_recording_loses_frames_to_it(added, data):
    for recording in recordings(data / "recordings"):
        y = ChannelStream(added, 1)(recording.symbols) if added else recording.symbols
        alone, helped = (recording.recovered_from(y, on) for on in (False, True))
        assert helped >= alone - (alone**0.5 / 2 + 1) * bool(added), (recording.name, alone, helped)
        assert added or alone >= 0.45 * len(recording.frames)


def test_the_fading_example():
    output = run_python(ROOT / "examples" / "fading_modem.py", "--frames", 100, "--seed", 1)
    plain, helped = (int(line.split()[-3]) for line in output.splitlines())
    assert plain < 80 and helped >= 97
