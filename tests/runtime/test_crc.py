import binascii
import copy

import numpy as np
import pytest

from helpers import measure
from neuraldec import Crc, Decoded, load


def checked_frames(model, frames, snr_db, **how):
    rng = np.random.default_rng(0)
    bits = model.crc.append(rng.integers(0, 2, (frames, model.k - model.crc.width)))
    sent = model.encode(bits, **how)
    return bits, (sent + rng.normal(0, 10 ** (-snr_db / 20), sent.shape)).astype(np.float32)


@pytest.mark.parametrize(
    ("name", "check"), [("ccsds", "29b1"), ("16", "31c3"), ("24a", "cde703"), ("24b", "23ef52")]
)
def test_the_catalogues_check_values(name, check):
    crc = Crc(name, 72 + 4 * len(check))
    message = crc.append(np.unpackbits(np.frombuffer(b"123456789", np.uint8)))
    assert np.packbits(message).tobytes() == b"123456789" + bytes.fromhex(check)
    assert (
        crc.check(message[None]).all() and not crc.check(message ^ np.eye(crc.k, dtype="u1")).any()
    )


def test_a_long_frame_agrees_with_the_standard_library():
    octets = np.random.default_rng(0).bytes(1113)
    frame = octets + binascii.crc_hqx(octets, 0xFFFF).to_bytes(2, "big")
    assert Crc("ccsds", 8920).check(np.unpackbits(np.frombuffer(frame, np.uint8))[None]).all()


@pytest.mark.parametrize(
    ("name", "options", "snr_db"),
    [
        ("tinyturbo-ccsds", dict(crc="ccsds"), 0.7),
        ("tinyturbo-lte", dict(k=104, crc="24a"), -1.5),
        ("turbo", dict(code="lte", k=104, crc="24b"), -1.5),
        ("nnms-nr", dict(k=200, n=400, crc="16"), 1),
        ("nnms-ft8", dict(crc="ft8", finish=True, order=2), 1),
        ("trellis-ccsds-k7", dict(k=200, crc="ccsds"), 1),
        ("deepturbo-757", dict(crc="16", iterations=2), -0.5),
    ],
)
def test_crc_ok_says_which_frames_are_right(name, options, snr_db):
    model = load(name, **options)
    bits, y = checked_frames(model, 40, snr_db)
    y[0] = 0  # which decodes to zeros, and most CRCs of zeros are zero
    right = (model.decode(y) == bits).all(axis=1)
    assert 3 < right.sum() < 37
    for output in model.OUTPUTS:
        assert np.array_equal(model.decode_with_status(y, output=output).crc_ok, right)
    assert model.decode_with_status(y[:0]).crc_ok.shape == (0,)


def test_the_status_still_unpacks_as_four_and_keeps_crc_ok():
    model = load("tinyturbo-lte", crc="16")
    decoded = model.decode_with_status(checked_frames(model, 3, 5)[1])
    values, satisfied, _, _ = decoded
    assert (
        satisfied is None and load("tinyturbo-lte").decode_with_status(np.ones(132)).crc_ok is None
    )
    copies = decoded._replace(snr_db=None), copy.deepcopy(decoded)
    for each in (*copies, Decoded.joined([decoded.rows([0]), decoded.rows([1, 2])])):
        assert each.crc_ok.tolist() == [True] * 3 and np.array_equal(each.values, values)


@pytest.mark.parametrize(
    ("k", "how"), [(1056, {}), (1056, dict(precision="float")), (40, dict(backend="torch"))]
)
def test_a_crc_stops_the_iterations_sooner(k, how):
    model = load("tinyturbo-lte", k=k, crc="24a", **how)
    bits, y = checked_frames(model, 20, 1.5 if k == 40 else 0)
    own, without, never = (
        model.with_options(**options).decode_with_status(y)
        for options in ({}, dict(crc=None), dict(early_stop=False))
    )
    assert np.array_equal(own.values, bits) and never.crc_ok.all()
    assert own.iterations.mean() < without.iterations.mean() - 0.4 and never.iterations.min() == 6


def test_a_crc_lets_harq_leave_out_a_transmission_that_was_missed():
    model = load("tinyturbo-lte", k=512, n=900, rv=[0, 2], crc="24b")
    bits, y = checked_frames(model, 10, 3.5)
    y[:, 900:] = np.random.default_rng(1).choice([-1, 1], (10, 900)) * abs(y[:, :900][:, ::-1])
    assert np.array_equal(model.decode(y), bits)


def test_a_streaming_code_is_checked_behind_its_sync_word():
    model = load("trellis-ccsds-k7", termination="streaming", k=200, crc="ccsds")
    bits = checked_frames(model, 8, 0)[0]
    bits[3, 5] ^= 1
    y = model.encode(bits, sync="ccsds").ravel()
    assert model.decode_with_status(y, sync="ccsds").crc_ok.tolist() == [i != 3 for i in range(8)]
    with pytest.raises(ValueError, match="crc needs sync"):
        model.decode(y)


def test_osd_recovers_more_real_ft8_frames_with_the_crc(data):
    stored = np.load(data / "recordings/ft8_over_the_air.npz")
    llrs, listed = stored["llr_x8"] / np.float32(8), np.unpackbits(stored["codeword"], 1)[:, :91]
    plain, chosen = (
        load("nnms-ft8", crc="ft8", finish=finish).decode_with_status(llrs, input="llr")
        for finish in (False, True)
    )
    right = (chosen.values == listed).all(axis=1)
    assert right.sum() > 830 and chosen.crc_ok[right].all()
    # Those that also meet every parity check without OSD are other stations' messages.
    assert (chosen.crc_ok & ~right & ~plain.crc_ok).sum() <= 3


def test_few_hopeless_frames_pass_although_osd_looks_for_one_that_does():
    options = dict(crc="ft8", finish=True, order=2)
    wrong, undetected = (
        measure("nnms-ft8", -3, 1500, how=dict(count=count), **options).frame_errors
        for count in ("message", "undetected")
    )
    assert wrong > 1400 and undetected <= 6


def test_a_message_needs_room_for_its_crc():
    with pytest.raises(ValueError, match="no room"):
        load("nnms-bch-31-16", crc="16")
