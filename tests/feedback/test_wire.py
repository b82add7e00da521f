import zlib

import numpy as np
import pytest

from neuraldec.feedback.wire import MOST_BYTES, Kind, Message, WireError, pack, unpack

MESSAGES = [
    Message(Kind.HELLO, 7, 0, (bytes(range(32)), 2**63, 5)),
    Message(Kind.WELCOME, 7, 0, (bytes(32), 9)),
    Message(Kind.REFUSE, 7, 0, (2,)),
    Message(Kind.SAMPLES, 7, 1, (9,), np.float32([1.5, -2])),
    Message(Kind.BEGIN, 7, 1, (0, 3, 0.5, 11)),
    Message(Kind.COMMIT, 7, 2, (), np.uint64([11, 2**40])),
    Message(Kind.END, 7, 3),
]


@pytest.mark.parametrize("message", MESSAGES, ids=lambda message: message.kind.name)
def test_messages_come_back(message):
    again = unpack(pack(message))
    assert again[:4] == message[:4]
    assert np.array_equal(again.array, message.array)


def test_the_documented_layout():
    body = (
        b"NDFB\x01\x04"
        + (7).to_bytes(8, "little")
        + b"\1\0\0\0"
        + b"\x09"
        + bytes(7)
        + b"\0\0\xc0\x3f\0\0\0\xc0"
    )
    assert pack(MESSAGES[3]) == body + zlib.crc32(body).to_bytes(4, "little")


def test_damage_never_passes_and_a_forgery_never_crashes_the_parser(rng):
    accepted = 0
    for _ in range(4000):
        good = pack(MESSAGES[rng.integers(len(MESSAGES))])
        data = bytearray(good[: rng.integers(1, len(good) + 9)] + rng.bytes(rng.integers(2) * 4))
        data[rng.integers(len(data))] ^= rng.integers(1, 256)
        with pytest.raises(WireError):
            unpack(bytes(data))
        forged = bytes(data[:-4]) + zlib.crc32(data[:-4]).to_bytes(4, "little")
        try:
            assert len(pack(unpack(forged))) == len(forged)
            accepted += 1
        except WireError:
            pass
    assert 0 < accepted < 4000


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (bytes(MOST_BYTES + 1), "too long"),
        (pack(MESSAGES[6]).replace(b"NDFB\1", b"NDFB\2"), "version 2"),
        (pack(MESSAGES[3]._replace(array=np.float32([np.nan]))), "NaN"),
    ],
    ids=range(3),
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(WireError, match=cause):
        unpack(data)
