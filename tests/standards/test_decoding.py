import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import command, transmit
from neuraldec import Decoded, get_code, load
from neuraldec.runtime.core.loading import shipped_names
from neuraldec.runtime.decoders.circulant_kernel import CirculantKernel

SIZED = [name for name in shipped_names() if load(name).family == "qcnnms"]


def frame_errors(model, bits, y, *snr_db):
    return np.count_nonzero((model.decode(y, *snr_db) != bits).any(axis=1))


@pytest.mark.parametrize("name", SIZED)
def test_every_size_decodes_near_its_limit_and_at_30_db(name):
    model = load(name)
    near = 10 * np.log10(4 ** (model.k / model.n) - 1) + 1.5 + 2.5 * (model.k / model.n) ** 3
    for snr_db in (near + 45 / model.n**0.5, 30):
        bits, y = transmit(model, 5, snr_db)
        decoded = model.decode_with_status(0.01 * y)
        assert decoded.satisfied.all() and np.array_equal(decoded.values, bits)


@given(st.integers(1, 8448), st.floats(0.1, 0.9), st.sampled_from([1, 2, 4, 6, 8]))
def test_nr_takes_any_k_and_n(k, rate, qm):
    model = load("nnms-nr", k=k, n=(n := int(k / rate + 12) // qm * qm + qm), qm=qm)
    bits, y = transmit(model, 5, 30)
    assert (model.k, model.n) == (k, n) and np.array_equal(model.decode(y), bits)
    assert np.array_equal(model.decode(y, output="codeword"), y > 0)


def test_nr_skips_the_layers_that_were_not_sent():
    rows = [get_code("nr", k=8448, n=n).circulants.rows for n in (9504, 12672, 25344)]
    assert rows == [5, 13, 46]
    assert get_code("nr", k=8448, n=3840, rv=2).circulants.rows == 14


@pytest.mark.parametrize(
    ("name", "options", "snr_db", "frames"),
    [
        ("nnms-nr", dict(k=500, n=1500), -1.15, 1500),
        ("nnms-nr", dict(k=2000, n=2250), 6.3, 1000),
        ("nnms-wifi-1944-972", {}, 1.2, 800),
        ("nnms-ar4ja-2048-1024", {}, 1.1, 500),
    ],
)
def test_eight_bits_are_within_a_tenth_of_a_decibel_of_bp(name, options, snr_db, frames):
    model = load(name, **options)
    bp = load("bp", code=model.code, schedule="layered")
    theirs = frame_errors(bp, *transmit(model, frames, snr_db), snr_db)
    assert bp.iterations == model.iterations and theirs > 30
    assert frame_errors(model, *transmit(model, frames, snr_db + 0.1)) <= theirs


def test_nr_at_rate_one_third_is_far_past_any_single_scale():
    model = load("nnms-nr", k=2000, n=6000)
    ours = frame_errors(model, *transmit(model, 200, -1.5))
    for scale in (0.65, 0.7, 0.75, 0.8, 0.85):
        plain = load("minsum", code=model.code, schedule="layered", scale=scale)
        assert frame_errors(plain, *transmit(model, 200, -1.2)) > ours


@pytest.mark.parametrize("modulation", [None, "16qam"])
def test_transmissions_that_fail_alone_decode_together_at_their_own_gains(modulation, rng):
    how, snr_db = (dict(modulation=modulation), 8) if modulation else ({}, 2)
    bits, parts = rng.integers(0, 2, (20, 2000), np.uint8), []
    for n, rv, gain in ((2400, 0, 1), (2000, 2, 0.01)):
        model = load("nnms-nr", k=2000, n=n, rv=rv, qm=4, base_graph=1)
        x = model.encode(bits, **how)
        noise = rng.normal(size=(*x.shape, 2)) @ ([0.5**0.5, 0.5**0.5 * 1j] if how else [1, 0])
        parts.append(gain * (x + 10 ** (-snr_db / 20) * noise))
        assert not model.decode_with_status(parts[-1], **how).satisfied.any()
    both = load("nnms-nr", k=2000, n=[2400, 2000], rv=[0, 2], qm=4)
    assert np.array_equal(both.decode(np.hstack(parts), **how), bits)


def test_repeated_bits_are_added():
    once, often = (load("nnms-nr", k=100, n=n) for n in (500, 8000))
    assert frame_errors(once, *transmit(once, 50, -10)) == 50
    assert frame_errors(often, *transmit(often, 50, -10)) == 0


@pytest.mark.parametrize("name", ["nnms-nr", "nnms-ar4ja", "nnms-wifi", "nnms-wimax-576-432"])
def test_silence_and_noise_are_not_reported_as_decoded(name, rng):
    model = load(name)
    y = np.stack([np.zeros(model.n), np.full(model.n, np.nan), rng.normal(size=model.n)])
    assert not model.decode_with_status(y).satisfied.any()


def test_punctured_bits_do_not_favour_the_zero_word():
    model = load("nnms-nr", k=500, n=1500)
    bits, y = transmit(model, 1500, -1.4)
    of_words, of_zero = (
        frame_errors(model, bits, y),
        frame_errors(model, 0, -y * model.encode(bits)),
    )
    assert of_words > 200 and of_zero == pytest.approx(of_words, rel=0.05)


def test_the_finish_mends_a_short_punctured_code():
    plain, finished = (load("nnms-nr", k=40, n=120, finish=f) for f in (False, True))
    bits, y = transmit(plain, 600, -0.5)
    assert frame_errors(finished, bits, y) < 0.6 * frame_errors(plain, bits, y)


def test_a_saved_model_keeps_its_code(tmp_path):
    (model := load("nnms-nr", k=300, n=[480, 240], rv=[0, 3], qm=6)).save(tmp_path / "m")
    bits, y = transmit(model, 4, 5)
    assert np.array_equal(load(tmp_path / "m").decode(y), bits)
    assert load(tmp_path / "m", k=100).k == 100


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("nnms-nr", dict(k=9000), "at most 8448 bits.*segmentation"),
        ("nnms-nr", dict(k=4000, base_graph=2), "at most 3840"),
        ("nnms-nr", dict(k=100, n=301, qm=4), "whole number of symbols"),
        ("nnms-nr", dict(rv=4), "rv must be"),
        ("nnms-nr", dict(n=[1, 2, 3], rv=[0, 2]), "one length or"),
        ("nnms-nr", dict(n=10**9), "n must be"),
        ("nnms-nr", dict(k=100, lift=17), "lifting sizes"),
        ("nnms-nr", dict(message="last"), "does not apply"),
        ("nnms-dvbs2-64800-32401", {}, "it has 64800-16200, "),
        ("nnms-wifi-1944-972", dict(rv=1), "does not apply to Wi-Fi"),
        ("nnms-ar4ja", dict(k=4096), "has no code 2048-4096"),
        ("nnms-dvb-64800-32400", {}, "did you mean nnms-dvbs2-64800-32400"),
        ("minsum", dict(code="bch-63-51", rv=1), "does not apply"),
    ],
)
def test_mistakes_name_their_cause(name, options, cause):
    with pytest.raises((ValueError, FileNotFoundError), match=cause):
        load(name, **options)


def test_the_commands_know_the_sizes(capsys, tmp_path, rng):
    assert command("list", "dvbs2") == 0 and capsys.readouterr().out.count("nnms-dvbs2-") == 21
    assert command("info", "nnms-nr", "--k", 500, "--n", 1000) == 0
    assert "lifted by 64" in capsys.readouterr().out
    (tmp_path / "in").write_bytes(data := rng.bytes(500))
    how = "--k", 1000, "--n", 1800, "--qm", 6, "--rv", "0,2", "--modulation", "64qam", "--packed"
    assert command("encode", "nnms-nr", tmp_path / "in", tmp_path / "air", *how) == 0
    assert (tmp_path / "air").stat().st_size == 4 * 600 * 8
    assert command("decode", "nnms-nr", tmp_path / "air", tmp_path / "out", *how) == 0
    assert (tmp_path / "out").read_bytes() == data


def test_frames_that_saturate_and_fail_go_again_in_floats(monkeypatch):
    """Bytes alone have a floor here, ten times BP's."""
    model = load("nnms-wifi-648-324")
    bits, y = transmit(model, 60_000, 2.8)
    mended = frame_errors(model, bits, y)
    monkeypatch.setattr(CirculantKernel, "in_floats", lambda _, w, job: Decoded(0, False, 0))
    assert 3 * mended < frame_errors(model, bits, y) > 10


def test_the_tuned_baseline_is_found_on_a_steep_waterfall():
    tuned = load("tuned-minsum", code="dvbs2-16200-7200")
    bits, y = transmit(tuned, 40, 0.6)
    assert tuned.iterations == 30 and frame_errors(tuned, bits, y) <= 2


def test_llrs_that_spread_widely_are_taken_at_their_word(rng):
    """Under fading the usual LLR is large, though the frame only just decodes."""
    model, bits = load("nnms-wifi-1944-1620"), rng.integers(0, 2, (100, 1620), np.uint8)
    fading = np.hypot(*rng.normal(size=(2, 100, 1944))) / 2**0.5
    y = model.encode(bits) * fading + rng.normal(0, 10 ** (-11.3 / 20), fading.shape)
    assert (model.decode(y, 11.3, fading=fading) != bits).any(axis=1).sum() <= 3
