"""The decoder finds its own frames. The streams are put together here, and not by our encoders."""

import numpy as np
import pytest
from gnuradio import neuraldec as nd

from flowgraphs import keyed, run, source, tag, through_pdus
from helpers import command, streaming
from neuraldec import load
from neuraldec.modulation import constellation_of
from neuraldec.sync import randomizer_sequence

WORD, WIFI = "1ACFFC1D", "nnms-wifi-648-486"
MARKER = np.unpackbits(np.frombuffer(bytes.fromhex(WORD), np.uint8))
SYMMETRIES = [(turn, mirrored) for turn in (1, 1j, -1, -1j) for mirrored in (False, True)]


def marked(rows, randomizer="ccsds"):
    randomised = rows ^ randomizer_sequence(randomizer, rows.shape[1])
    return np.hstack([np.tile(MARKER, (len(rows), 1)), randomised])


def transmission(model, frames, rng, snr_db, modulation=None, randomizer="ccsds"):
    """Messages, and their frames end to end, so that a frame may start inside a symbol."""
    bits = rng.integers(0, 2, (frames, model.k), np.uint8)
    coded = marked((model.encode(bits) > 0).view(np.uint8), randomizer).reshape(1, -1)
    if not modulation:
        return bits, (2.0 * coded[0] - 1 + rng.normal(0, 10 ** (-snr_db / 20), coded.size)).astype(
            "f4"
        )
    x = constellation_of(modulation, model.k / model.n).map(coded)[0]
    noise = rng.normal(0, 10 ** (-snr_db / 20) / 2**0.5, (len(x), 2)) @ [1, 1j]
    return bits, (x + noise).astype(np.complex64)


def turned(y, turn, mirrored):
    return (turn * (y.conj() if mirrored else y)).astype(np.complex64)


@pytest.mark.parametrize(("turn", "mirrored"), SYMMETRIES)
@pytest.mark.parametrize(
    ("modulation", "snr_db"),
    [("bpsk", 4), ("qpsk", 7), ("8psk", 12), ("16qam", 14), ("32apsk", 18)],
)
def test_every_rotation_and_mirroring(modulation, snr_db, turn, mirrored, rng):
    bits, y = transmission(model := load(WIFI), 12, rng, snr_db, modulation)
    y = 300 * turned(y[77:], turn, mirrored)
    decoded = model.decode_with_status(y, modulation=modulation, sync=WORD, randomizer="ccsds")
    assert np.array_equal(decoded.values, bits[1:]) and decoded.syndrome_ok.all()
    assert abs(decoded.snr_db.mean() - snr_db) < 1


@pytest.mark.parametrize("max_items", [100, 10**6])
@pytest.mark.parametrize("front_end", [False, True])
def test_the_block_follows_a_slip_a_jump_of_phase_and_a_restart(front_end, max_items, rng, caplog):
    bits, y = transmission(model := load(WIFI), 40, rng, 8, "qpsk")
    rows, gap = y.reshape(40, -1), rng.normal(0, 0.3, (5555, 2)) @ [1, 1j]
    parts = [rows[:10].ravel()[:-1], rows[10:20], 1j * rows[20:30], gap, rows[30:].conj()]
    y = np.concatenate([np.ravel(part) for part in parts]).astype(np.complex64)
    how = dict(sync=WORD, randomizer="ccsds", modulation="qpsk", front_end=front_end)
    decoder = nd.stream_decoder(model, status=True, synchronous=True, **how)
    given = source(y, [tag(340 + 16 + 162, "time", 7), tag(5, "packet_len", 9)])
    out, tags = run(given, decoder, max_items=max_items)
    assert np.array_equal(out, bits.ravel()) and not caplog.text
    assert keyed(tags, "frame_start") == {486 * i: i for i in range(40)}
    assert keyed(tags, "time") == {486 + 243: 7} and not keyed(tags, "packet_len")
    assert list(keyed(tags, "mirrored").values()) == [False] * 30 + [True] * 10
    if not front_end:
        assert list(keyed(tags, "rotation").values()) == [0] * 20 + [90] * 10 + [0] * 10


def test_it_costs_under_a_tenth_of_a_decibel():
    model, lost = load("nnms-wimax-576-288"), {}
    for snr_db in (2.2, 2.1):
        bits, y = transmission(model, 20_000, np.random.default_rng(1), snr_db, randomizer=None)
        lost[snr_db] = (model.decode(y.reshape(len(bits), -1)[:, 32:]) != bits).any(1).sum()
        if snr_db == 2.2:
            found = {row.tobytes() for row in model.decode(y, sync=WORD)}
            synced = sum(row.tobytes() not in found for row in bits)
    assert 100 < lost[2.2] <= synced < lost[2.1], (lost, synced)


def test_a_weak_stream_gives_the_same_however_it_is_cut(rng):
    model = load("nnms-ar4ja-2048-1024")
    y = transmission(model, 60, rng, 1.5)[1][500:]
    whole = model.decode(y, sync=WORD, randomizer="ccsds")
    decoder = nd.stream_decoder(model, sync=WORD, randomizer="ccsds", warn=False)
    assert len(whole) == 59 and np.array_equal(
        run(source(y), decoder, max_items=333)[0], whole.ravel()
    )


@pytest.mark.parametrize("randomizer", ["ccsds", "ccsds17", "ccsds-tc"])
def test_our_encoders_agree_with_that_stream(randomizer, rng, tmp_path):
    model, how = load(WIFI), dict(sync=WORD, randomizer=randomizer)
    bits, y = transmission(model, 3, rng, 300, randomizer=randomizer)
    bits.tofile(tmp_path / "bits")
    flags = "--sync", WORD, "--randomizer", randomizer
    assert command("encode", WIFI, *flags, tmp_path / "bits", tmp_path / "y") == 0
    encoded = [
        model.encode(bits, **how),
        np.fromfile(tmp_path / "y", np.float32),
        run(source(bits.ravel()), nd.stream_encoder(model, **how), dtype="float32")[0],
        run(source(bits), nd.encoder(model, **how), dtype="float32", vlen=680)[0],
        through_pdus([bits.ravel()], nd.pdu_encoder(model, **how))[0][1],
    ]
    assert all(np.array_equal(each.ravel(), y.round()) for each in encoded)


@pytest.mark.parametrize(
    ("name", "marker"),
    [("nnms-ar4ja-2048-1024", "034776c7272895b0"), ("nnms-ccsds-8160-7136", WORD)],
)
def test_ccsds_names_the_marker_of_the_code(name, marker):
    sent = load(name).encode(np.zeros(load(name).k, np.uint8), sync="ccsds") > 0
    assert np.packbits(sent[: -load(name).n]).tobytes() == bytes.fromhex(marker)


def test_a_word_as_gnu_radio_writes_its_access_codes(rng):
    bits, y = transmission(model := load(WIFI), 3, rng, 8, randomizer=None)
    assert np.array_equal(model.decode(y, sync="".join(map(str, MARKER))), bits)


def test_frame_sync_gives_soft_bits_from_complex_symbols(rng):
    for modulation in ("qpsk", "16qam"):
        bits, y = transmission(load(WIFI), 6, rng, 15, modulation)
        sync = nd.frame_sync(WORD, 648, "ccsds", modulation=modulation)
        out, tags = run(source(turned(y, -1j, True)), sync, nd.stream_decoder(WIFI))
        assert np.array_equal(out, bits.ravel())
        assert set(keyed(tags, "rotation").values()) == {270} and all(
            keyed(tags, "mirrored").values()
        )


def test_a_wrong_word_or_randomiser_is_named(rng, caplog, tmp_path, capsys):
    y = transmission(model := load(WIFI), 20, rng, 8)[1]
    y.tofile(tmp_path / "y")
    assert model.decode(y, sync="FAF320AB").shape == (0, 486)
    assert not len(run(source(y), nd.stream_decoder(model, sync="FAF320AB"))[0])
    assert caplog.text.count("no sync word FAF320AB in 13600 symbols") == 2
    assert command("decode", WIFI, "--sync", "FAF320AB", tmp_path / "y", tmp_path / "out") != 0
    assert "no sync word FAF320AB" in capsys.readouterr().err and not (tmp_path / "out").exists()
    run(source(y), nd.stream_decoder(model, sync=WORD))
    assert 'They decode with randomizer="ccsds"' in caplog.text


def nrz_m(bits):
    return np.cumsum(bits) % 2


@pytest.mark.parametrize(("turn", "mirrored"), SYMMETRIES)
@pytest.mark.parametrize("puncture", [None, "1101", "110110", "1101100110", "11010101100110"])
def test_a_k7_stream_in_any_rotation_of_qpsk(puncture, turn, mirrored, rng):
    bits = rng.integers(0, 2, (6, 808), np.uint8)
    levels = nrz_m(np.append(marked(bits), rng.integers(0, 2, 840))).astype(np.uint8)
    x = load("viterbi", termination="truncated", k=len(levels), puncture=puncture).encode(levels)
    mirrored &= puncture != "1101100110"  # at that rate, the mirrored stream is valid too
    y = (x + rng.normal(0, 0.25, len(x)))[101:]
    y = turned(y[: len(y) // 2 * 2].view(complex), turn, mirrored)
    model, how = streaming(k=808, puncture=puncture), dict(modulation="qpsk", differential=True)
    assert bits[3].tobytes() == (model.decode(y, sync=WORD, randomizer="ccsds", **how))[2].tobytes()
    for output in ("bits", "llr"):
        decoded = model.decode(y, align=True, output=output, **how) > 0
        assert marked(bits)[1:].tobytes() in decoded.tobytes()


@pytest.mark.parametrize("front_end", [False, True])
def test_the_k7_block_follows_jumps_of_phase(front_end, rng):
    model, bits = streaming(k=992), rng.integers(0, 2, (24, 992), np.uint8)
    x = load("viterbi", termination="truncated", k=24 * 1024).encode(marked(bits).ravel())
    rows = (x + rng.normal(0, 0.4, len(x))).view(complex).reshape(8, -1)
    y = np.concatenate([turned(row, *each) for row, each in zip(rows, SYMMETRIES, strict=True)])
    how = dict(modulation="qpsk", sync=WORD, randomizer="ccsds", front_end=front_end)
    decoder = nd.stream_decoder(model, status=True, **how)
    out, tags = run(source(y), decoder, max_items=500)
    rows = {row.tobytes(): i for i, row in enumerate(out.reshape(-1, 992))}
    middles = [992 * rows[row.tobytes()] for row in bits[1::3]]
    assert all(keyed(tags, "syndrome_ok")[place] for place in middles)
    assert [keyed(tags, "mirrored")[place] for place in middles] == [False, True] * 4
    if not front_end:
        assert [keyed(tags, "rotation")[p] for p in middles] == [0, 0, 90, 90, 180, 180, 270, 270]


@pytest.mark.parametrize("front_end", [[], ["--front-end"]])
@pytest.mark.parametrize(("turn", "mirrored"), SYMMETRIES)
def test_meteor_in_one_command(turn, mirrored, front_end, data, tmp_path):
    pairs = np.fromfile(data / "recordings/meteor_symbols.s8", np.int8).astype(np.float32)
    y = turned(pairs.view(np.complex64), turn, mirrored).view(np.float32)
    np.clip(y, -128, 127).astype(np.int8).tofile(tmp_path / "y.s8")
    flags = "--polys ccsds-uninverted --termination streaming --k 8160 --format int8 "
    flags += "--modulation qpsk --sync ccsds --randomizer ccsds --packed"
    paths = tmp_path / "y.s8", tmp_path / "frames"
    assert command("decode", "trellis-ccsds-k7", *flags.split(), *front_end, *paths) == 0
    assert paths[1].read_bytes() == (data / "recordings/meteor_expected.bin").read_bytes()
