"""GNU Radio's own DVB-S2 transmitter and constellations, into our blocks."""

import numpy as np
import pytest
from gnuradio import blocks, digital, dtv
from gnuradio import neuraldec as nd

from flowgraphs import keyed, run, source, tag, through_pdus
from neuraldec.codes.standards import sizes_of

RATES = ["1_4", "1_3", "2_5", "1_2", "3_5", "2_3", "3_4", "4_5", "5_6", "8_9", "9_10"]
DVB = dict(zip(sizes_of("dvbs2"), RATES + RATES[:-1], strict=True))


def dtv_frame(size):
    frame = dtv.FECFRAME_NORMAL if size.startswith("64800") else dtv.FECFRAME_SHORT
    return frame, getattr(dtv, f"C{DVB[size]}")


def noisy(x, snr_db, rng):
    noise = rng.normal(size=(len(x), 2)) @ [1, 1j] * np.sqrt(np.mean(abs(x) ** 2) / 2)
    return (0.02 * (x + noise * 10 ** (-snr_db / 20))).astype(np.complex64)


@pytest.mark.parametrize("size", DVB)
def test_what_gr_dtv_encodes_is_decoded(size, rng):
    n, k = map(int, size.split("-"))
    bits = rng.integers(0, 2, 2 * k, np.uint8)
    coded = run(source(bits), dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2, *dtv_frame(size), dtv.MOD_OTHER))[
        0
    ]
    name = f"nnms-dvbs2-{size}"
    assert np.array_equal(run(source(bits), nd.stream_encoder(name, output="bits"))[0], coded)
    deviation = 0.7 / np.sqrt(4 ** (k / n) - 1) if k / n < 0.7 else 0.4
    y = (2.0 * coded - 1 + rng.normal(0, deviation, 2 * n)).astype(np.float32)
    assert np.array_equal(run(source(y), nd.stream_decoder(name))[0], bits)


@pytest.mark.parametrize(
    ("size", "name", "qm", "snr_db"),
    [
        ("16200-7200", "dvbs2-qpsk", 2, 1.0),
        ("64800-38880", "8psk", 3, 5.5),
        ("16200-9720", "8psk", 3, 6.0),
        ("64800-48600", "8psk", 3, 7.91),
        ("64800-43200", "16apsk", 4, 8.97),
        ("16200-13320", "16apsk", 4, 12.0),
        ("64800-48600", "32apsk", 5, 12.73),
        ("16200-12600", "32apsk", 5, 14.0),
    ],
)
def test_its_interleaver_and_modulator_just_above_the_standards_snr(size, name, qm, snr_db, rng):
    frame, theirs = dtv_frame(size), getattr(dtv, f"MOD_{name.removeprefix('dvbs2-').upper()}")
    bits = rng.integers(0, 2, 2 * int(size.split("-")[1]), np.uint8)
    x = run(
        source(bits),
        dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2, *frame, dtv.MOD_OTHER),
        dtv.dvbs2_interleaver_bb(*frame, theirs),
        dtv.dvbs2_modulator_bc(*frame, theirs, dtv.INTERPOLATION_OFF),
        dtype="complex64",
    )[0]
    how = dict(model=f"nnms-dvbs2-{size}", modulation=name, qm=qm)
    ours = run(source(bits), nd.stream_encoder(**how), dtype="complex64")[0]
    assert np.allclose(ours * abs(x[0] / ours[0]), x, atol=1e-5)
    found, tags = run(source(noisy(x, snr_db + 0.2, rng)), nd.stream_decoder(**how, status=True))
    assert np.array_equal(found, bits)
    assert list(keyed(tags, "snr_db").values()) == pytest.approx([snr_db + 0.2] * 2, abs=0.7)


@pytest.mark.parametrize(
    "constellation",
    [
        digital.constellation_16qam(),
        digital.constellation_8psk(),
        digital.constellation_dqpsk(),
        digital.qam_constellation(64, True, "gray"),
    ],
    ids=["16qam", "8psk", "dqpsk", "64qam"],
)
def test_a_gnu_radio_constellation_means_what_it_does_to_the_stock_modulator(constellation, rng):
    bits, name = rng.integers(0, 2, 20 * 972, np.uint8), "nnms-wifi-1944-972"
    labels = constellation.pre_diff_code() if constellation.apply_pre_diff_code() else range(256)
    x = run(
        source(bits),
        nd.stream_encoder(name, output="bits"),
        blocks.pack_k_bits_bb(constellation.bits_per_symbol()),
        digital.map_bb(list(labels)),
        digital.chunks_to_symbols_bc(constellation.points()),
        dtype="complex64",
    )[0]
    y = noisy(x, 3 * constellation.bits_per_symbol() - 1.5, rng)
    assert np.array_equal(
        run(source(y), nd.stream_decoder(name, modulation=constellation))[0], bits
    )


def test_every_form_takes_a_frame_that_does_not_fill_its_last_symbol(rng):
    bits, how = rng.integers(0, 2, (7, 100), np.uint8), dict(k=100, n=301, modulation="16qam")
    x = run(source(bits), nd.encoder("nnms-nr", **how), dtype="complex64", vlen=76)[0]
    y = noisy(x.ravel(), 12, rng)
    found = run(source(y.reshape(7, 76)), nd.nnms_decoder("nnms-nr", **how), vlen=100)[0]
    assert np.array_equal(found, bits)
    chain = nd.stream_encoder("nnms-nr", **how), nd.stream_decoder("nnms-nr", **how)
    found, tags = run(source(bits.ravel(), [tag(0, "packet_len", 700)]), *chain, max_items=130)
    assert np.array_equal(found, bits.ravel()) and keyed(tags, "packet_len") == {0: 700}
    chain = nd.pdu_encoder("nnms-nr", **how), nd.pdu_decoder("nnms-nr", **how)
    [(status, found)] = through_pdus([bits.ravel()], *chain)
    assert np.array_equal(found, bits.ravel()) and status["syndrome_ok"]


def test_a_forgotten_interleaver_is_named_as_a_cause(rng, caplog):
    bits, name = rng.integers(0, 2, 3 * 9720, np.uint8), "nnms-dvbs2-16200-9720"
    chain = (
        nd.stream_encoder(name, modulation="8psk", qm=3),
        nd.stream_decoder(name, modulation="8psk"),
    )
    run(source(bits), *chain)
    assert "3 of 3 frames failed" in caplog.text and "bit interleaver (qm)" in caplog.text


@pytest.mark.parametrize(
    ("block", "model", "options", "cause"),
    [
        (nd.stream_decoder, "trellis-ccsds-k7", dict(termination="streaming"), "streaming code"),
        (nd.pdu_decoder, "trellis-ccsds-k7", dict(variable=True), "frames of one length"),
        (nd.stream_decoder, "mind-757", {}, "adapt=False"),
        (nd.nnms_decoder, "nnms-ft8", dict(input="llr"), "is symbols"),
        (nd.nnms_decoder, "nnms-ft8", dict(format="int8"), "are real"),
        (nd.encoder, "nnms-ft8", dict(output="bits"), "output is symbols"),
        (nd.encoder, "turboae-continuous", {}, "not bits"),
        (nd.stream_encoder, "nnms-bch-63-51", dict(modulation="qpsk"), "whole symbols"),
        (nd.stream_decoder, "nnms-ft8", dict(modulation="17qam"), "did you mean"),
    ],
)
def test_what_cannot_go_with_a_constellation_is_refused_at_once(block, model, options, cause):
    with pytest.raises(ValueError, match=cause):
        block(model, **{"modulation": "16qam"} | options)
