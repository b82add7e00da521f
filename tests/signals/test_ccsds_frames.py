"""From a spacecraft's soft symbols to checked frames, by the block and by the command."""

import binascii
import re

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd

from flowgraphs import Feed, finish, keyed, run, running, source, through_pdus
from helpers import command, wait_until
from neuraldec import load
from neuraldec.cli import progress

CCSDS = dict(sync="ccsds", randomizer="ccsds")
FLAGS = "--sync", "ccsds", "--randomizer", "ccsds", "--crc", "ccsds"
SPOILT = 2  # the frame that is sent with a wrong CRC


def a_pass(model, ebn0_db, count=6, taps=(1,), modulation=None):
    """The good frames, and a stream that is weak and upside down, between stretches of noise."""
    rng = np.random.default_rng(0)
    payloads = [rng.bytes(model.k // 8 - 2) for _ in range(count)]
    frames = [
        each + (binascii.crc_hqx(each, 0xFFFF) ^ (i == SPOILT)).to_bytes(2, "big")
        for i, each in enumerate(payloads)
    ]
    bits = np.unpackbits(np.frombuffer(b"".join(frames), np.uint8)).reshape(count, -1)
    sent = np.convolve(np.pad(model.encode(bits, **CCSDS).ravel(), (1234, 600)), taps, "same")
    y = sent + rng.normal(0, (model.n / model.k / 2) ** 0.5 * 10 ** (-ebn0_db / 20), len(sent))
    y = (1j * y.reshape(-1, 2) @ [1, 1j]).astype("c8") if modulation else y.astype("f4")
    return frames[:SPOILT] + frames[SPOILT + 1 :], -0.05 * y


def stores_of(top, decoder):
    stores = [blocks.message_debug() for _ in range(3)]
    for port, store in zip(("out", "failed", "stats"), stores, strict=True):
        top.msg_connect(decoder, port, store, "store")
    return stores


def messages(store):
    return [store.get_message(i) for i in range(store.num_messages())]


def received(y, decoder):
    top = gr.top_block()
    top.connect(source(y), decoder)
    stores = stores_of(top, decoder)
    top.start()
    finish(top)
    return map(messages, stores)


def data_of(pdu):
    return bytes(pmt.u8vector_elements(pmt.cdr(pdu)))


@pytest.mark.parametrize(
    ("name", "options", "ebn0_db", "how"),
    [
        ("tinyturbo-ccsds", dict(rate="1/6"), 0.4, {}),
        ("tinyturbo-ccsds", dict(rate="1/4"), 1, dict(modulation="qpsk")),
        ("tinyturbo-ccsds", dict(rate="1/2", k=8920), 1.5, dict(format="int8")),
        ("nnms-ar4ja-2048-1024", {}, 3, {}),
        ("nnms-ccsds-8160-7136", {}, 4.5, {}),
        ("trellis-ccsds-k7", dict(termination="streaming", k=1784), 6, {}),
    ],
)
def test_the_block_sorts_frames_and_measures_them(name, options, ebn0_db, how):
    frames, y = a_pass(load(name, **options), ebn0_db, modulation=how.get("modulation"))
    y = np.round(500 * y).clip(-127, 127).astype(np.int8).view(np.uint8) if "format" in how else y
    good, bad, stats = received(y, decoder := nd.ccsds_decoder(name, **options, **how))
    assert list(map(data_of, good)) == frames
    (failed,) = (pmt.to_python(pmt.car(pdu)) for pdu in bad)
    assert (failed["number"], failed["crc_ok"]) == (SPOILT, False)
    assert [pmt.to_python(stats[-1])[key] for key in ("good", "bad")] == [5, 1]
    assert decoder.tally.ebn0_db == pytest.approx(ebn0_db, abs=0.5 if "k7" in name else 0.2)


def test_the_block_takes_a_loaded_model_and_a_front_end():
    model = load("tinyturbo-ccsds", rate="1/3")
    frames, y = a_pass(model, 4, 14, taps=(0.5, 0.75, -0.43))
    alone = next(received(y, nd.ccsds_decoder(model, warn=False)))
    good, bad, _ = received(y, nd.ccsds_decoder(model, front_end=True))
    assert len(alone) < 7 and list(map(data_of, good)) == frames and len(bad) == 1


def test_a_new_model_keeps_the_blocks_crc():
    decoder = nd.ccsds_decoder(load("tinyturbo-ccsds"), crc=16)
    for model in ("tinyturbo-ccsds", load("maxlog", code="ccsds-turbo")):
        decoder.set_model(model)
        assert decoder.model.crc.name == "16"


def test_a_live_stream_gives_its_frames_without_ending():
    frames, y = a_pass(load("tinyturbo-ccsds"), 3)
    top, feed, decoder = gr.top_block(), Feed(np.float32), nd.ccsds_decoder()
    top.connect(feed, decoder)
    good = stores_of(top, decoder)[0]
    with running(top):
        feed.items += y.tolist()
        wait_until(lambda: good.num_messages() == len(frames), 20)
    assert list(map(data_of, messages(good))) == frames


def test_without_a_crc_right_frames_of_the_lowest_rate_count_as_good(caplog):
    y = a_pass(load("tinyturbo-ccsds", rate="1/6"), 0.3)[1]
    y[23_500:33_000] = np.random.default_rng(0).permutation(y[23_500:33_000])
    good, bad, _ = received(y, nd.ccsds_decoder(rate="1/6", crc=None))
    assert (len(good), len(bad)) == (5, 1) and not caplog.text


def test_frames_that_have_no_crc_are_named_as_the_cause(caplog):
    y = a_pass(load("tinyturbo-ccsds"), 3)[1]
    assert len(next(received(y, nd.ccsds_decoder(crc="16")))) == 0
    assert 'do not end in crc="16"' in caplog.text


def test_the_stream_decoder_tags_crc_ok():
    y = a_pass(load("tinyturbo-ccsds"), 3)[1]
    tags = run(source(y), nd.stream_decoder("tinyturbo-ccsds", crc="ccsds", status=True, **CCSDS))[
        1
    ]
    assert keyed(tags, "crc_ok") == {1784 * i: i != SPOILT for i in range(6)}


def test_the_pdu_decoder_takes_the_lunar_frame_as_gr_dslwp_passes_it_on(data):
    options = dict(k=1784, rate="1/4", randomizer="ccsds", packed=True)
    y = np.fromfile(data / "recordings/dslwp_harbin.f32", np.float32)
    ((_, frame),) = through_pdus([y], nd.pdu_decoder("tinyturbo-ccsds", **options))
    assert frame.tobytes() == (data / "recordings/dslwp_expected.bin").read_bytes()


@pytest.mark.parametrize(
    ("name", "options", "ebn0_db", "flags"),
    [
        ("tinyturbo-ccsds", dict(rate="1/4"), 1, ["--rate", "1/4", "--format", "int8"]),
        ("tinyturbo-ccsds", dict(rate="1/6"), 0.5, ["--rate", "1/6", "--front-end"]),
        ("nnms-ar4ja-2048-1024", {}, 3, []),
        ("nnms-ccsds-8160-7136", {}, 4.5, ["--format", "int8"]),
    ],
)
def test_the_command_writes_the_good_frames_as_cadus(
    name, options, ebn0_db, flags, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(progress, "FIRST_SECONDS", 0)
    frames, y = a_pass(load(name, **options), ebn0_db)
    (np.round(400 * y).clip(-127, 127).astype("i1") if "int8" in flags else y).tofile(
        tmp_path / "y"
    )
    assert command("decode", name, tmp_path / "y", tmp_path / "pass.cadu", *FLAGS, *flags) == 0
    marker, told = bytes.fromhex("1ACFFC1D"), capsys.readouterr().err
    assert (tmp_path / "pass.cadu").read_bytes() == b"".join(marker + each for each in frames)
    measured = re.search(r"\n5 good frames, 1 bad, Eb/N0 (\S+) dB\n$", told)[1]
    assert "100 % of" in told
    assert float(measured) == pytest.approx(ebn0_db, abs=0.25)


def test_the_commands_other_choices(tmp_path, caplog):
    a_pass(load("tinyturbo-ccsds"), 3)[1].tofile(tmp_path / "y")

    def size(target, *flags):
        status = command(
            "decode", "tinyturbo-ccsds", tmp_path / "y", tmp_path / target, *FLAGS, *flags
        )
        return None if status else (tmp_path / target).stat().st_size

    assert size("all.cadu", "--keep-bad") == 6 * 227 and size("named.bin", "--cadu") == 5 * 227
    assert size("released.cadu", "--packed") == 6 * 223
    assert size("good.bin", "--packed", "--no-keep-bad") == 5 * 223
    assert size("none.cadu", "--randomizer", "none") is None
    assert 'They decode with randomizer="ccsds"' in caplog.text
    assert not (tmp_path / "none.cadu").exists()
