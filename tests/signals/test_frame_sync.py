import numpy as np
import pytest
from gnuradio import neuraldec as nd

from flowgraphs import keyed, run, source, tag
from helpers import ROOT, run_python
from neuraldec.sync import FrameFinder, ccsds_sequence, word_bits

SHORT, LONG = "1ACFFC1D", "034776C7272895B0"


def stream(rng, word, frames, n, snr_db):
    """The rows of a continuous stream: each is the word and its frame."""
    bits = np.hstack([np.tile(word_bits(word), (frames, 1)), rng.integers(0, 2, (frames, n))])
    return (2 * bits - 1 + rng.normal(0, 10 ** (-snr_db / 20), bits.shape)).astype(np.float32)


@pytest.mark.parametrize("gain", [1, -0.001])
def test_at_0_db_under_one_frame_in_a_thousand_is_missed(gain, rng):
    rows = stream(rng, LONG, 10_000, 200, 0)
    words = FrameFinder(LONG, 200).push(rows.ravel()[100:] * np.float32(gain))[1]
    places = np.array([word.place + 100 for word in words])
    assert not (places % 264).any() and len(set(places)) == len(places) > 9999 - 10
    assert {word.inverted for word in words} == {gain < 0}


@pytest.mark.parametrize("word", [SHORT, LONG])
def test_no_frames_from_noise_silence_or_a_tone(word, rng, caplog):
    finder = FrameFinder(word, 200)
    noise = rng.standard_normal(5_000_000, np.float32)
    impulsive = rng.standard_t(1, 500_000).astype(np.float32)
    for y in (noise, impulsive, np.zeros(9999, "f4"), np.sin(np.arange(9999, dtype="f4"))):
        assert not finder.push(y)[1]
    assert not len(run(source(noise[:9999]), nd.frame_sync(word, 200), dtype="float32")[0])
    assert "no frame in 9999 symbols" in caplog.text


@pytest.mark.parametrize("max_items", [64, 10**6])
def test_it_rides_over_a_missed_word_and_a_flip_without_a_log_line(max_items, rng, caplog):
    rows = stream(rng, SHORT, 12, 100, 12)
    expected = rows[:, 32:].copy()
    rows[4, :32] = rng.standard_normal(32)
    rows[8:] *= -1
    sync = nd.frame_sync(SHORT, 100, length_tag="packet_len")
    y = source(rows.ravel(), [tag(132 + 40, "time", 7)])
    frames, tags = run(y, sync, dtype="float32", max_items=max_items)
    assert np.array_equal(frames, expected.ravel()) and sync.words_missed == 1
    assert keyed(tags, "frame_start") == {100 * i: i for i in range(12)}
    assert list(keyed(tags, "inverted").values()) == [False] * 8 + [True] * 4
    assert set(keyed(tags, "packet_len").values()) == {100} and keyed(tags, "time") == {108: 7}
    assert not caplog.text


def test_bursts_and_slips_are_found_and_a_word_in_the_data_is_not(rng):
    rows = stream(rng, LONG, 6, 300, 8)
    rows[1, 100:164] = rows[1, :64]
    gap = rng.standard_normal(1234, np.float32)
    y = np.concatenate([gap, *rows[:3], gap, rows[3][:-1], *rows[4:], gap])
    frames = FrameFinder(LONG, 300).push(y)[0]
    assert np.array_equal(frames[:, :-1], rows[:, 64:-1])


@pytest.mark.timeout(20)
def test_a_word_that_matches_everywhere_does_not_stall_it():
    assert len(FrameFinder("AAAAAAAA", 8160).push(np.tile(np.float32([1, -1]), 50_000))[1]) == 12


def test_the_randomiser_is_removed_in_front_of_a_decoder(rng):
    decoder = nd.nnms_decoder("nnms-wimax-576-288")
    bits = rng.integers(0, 2, (20, 288), np.uint8)
    coded = decoder.model.encode(bits) * (1 - 2.0 * ccsds_sequence(576))
    rows = np.hstack([np.tile(2.0 * word_bits(LONG) - 1, (20, 1)), coded])
    y = np.round(-30 * (rows + rng.normal(0, 0.6, rows.shape))).astype(np.int16).ravel()
    sync = nd.frame_sync(LONG, 576, randomizer="ccsds", format="int16", vectors=True)
    assert np.array_equal(run(source(y), sync, decoder, vlen=288)[0], bits)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("1ACFFC1G", 8), "hex"),
        (("1A", 8), "length"),
        ((SHORT, 0), "n"),
        ((SHORT, 8, "dvb"), "ccsds"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        nd.frame_sync(*arguments)


def test_the_stock_modem_example():
    output = run_python(ROOT / "examples" / "stock_modem.py", "--frames", 50, "--snr-db", 7)
    assert "found 50, and decoded 50 without" in output
