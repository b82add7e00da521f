import binascii

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neuraldec.common.faults import FaultLog
from neuraldec.evaluation.damage import damaged_packets
from neuraldec.link.packets import Packet, PacketReader, frames_of, packet_in
from neuraldec.link.transfer import Assembly
from neuraldec.link.transfer.assembly import Ranges
from neuraldec.link.transfer.pieces import MOST_BYTES, Part, Piece, piece_in


def test_the_bytes_are_as_documented():
    head = bytes([2, 0, 7, 1, 0, 0])
    body = head + binascii.crc32(head).to_bytes(4, "little")[:2] + b"hi"
    whole = body + binascii.crc32(body).to_bytes(4, "little")
    assert np.packbits(frames_of(Packet(263, b"hi"), 64)).tobytes() == whole + bytes(2)


@given(st.lists(st.binary(max_size=300), max_size=6), st.integers(1, 700), st.integers(1, 9))
def test_packets_come_back_however_their_frames_are_cut(payloads, k, step):
    packets, reader = [Packet(*each) for each in enumerate(payloads)], PacketReader(k)
    frames = np.concatenate([np.empty((0, k), np.uint8), *(frames_of(p, k) for p in packets)])
    parts = np.split(frames, range(step, len(frames), step))
    assert [packet for part in parts for packet in reader.push(part)] == packets
    assert not reader.flush() and not reader.tally.faults.counts


def test_the_longest_packet_fits_and_a_longer_is_refused(rng):
    packet = Packet(2**32 - 1, rng.bytes(65535))
    assert packet_in(frames_of(packet, 432)) == packet
    with pytest.raises(ValueError, match="at most 65535"):
        frames_of(Packet(0, bytes(65536)), 432)


def test_no_damaged_packet_is_delivered(rng):
    assert damaged_packets(30_000, rng) == (30_000, 0)


def test_bad_and_missing_packets_are_counted_and_hide_no_other(rng, caplog):
    packets = [Packet(i, rng.bytes(200)) for i in range(8)]
    frames = [frames_of(packet, 100) for packet in packets]
    frames[1][5, 5] ^= 1
    frames[3], frames[5], frames[6] = frames[3][:4], frames[5][:0], frames[6][:3]
    frames[7] = frames_of(last := Packet(7, b"short"), 100)
    reader = PacketReader(100)
    found = reader.push(np.concatenate(frames)) + reader.flush()
    assert found == [packets[0], packets[2], packets[4], last]
    assert (reader.tally.good, reader.tally.bad, reader.tally.missing) == (4, 3, 1)
    assert "packet 1 failed its CRC" in caplog.text and "packet 5 was not heard" in caplog.text


@pytest.mark.parametrize(("sureness", "mended"), [(1.0, 1), (30.0, 0)])
def test_llrs_mend_a_packet_whose_wrong_bits_are_doubtful(sureness, mended, rng):
    packets = [Packet(i, rng.bytes(100)) for i in range(3)]
    bits = np.concatenate([frames_of(packet, 52) for packet in packets])
    llrs, reader = 20.0 * (2.0 * bits - 1), PacketReader(52)
    llrs[22, 4:7] *= -sureness / 20
    llrs[30, :4] /= 40  # doubtful, but right
    found = [each for part in np.split(llrs, [25]) for each in reader.push(part > 0, part)]
    assert found == (packets if mended else packets[::2]) and reader.mended == mended


@pytest.mark.parametrize("seed", range(20))
def test_fuzzed_frames_give_only_packets_that_were_sent(seed):
    rng = np.random.default_rng(seed)
    k = int(rng.choice([1, 7, 16, 51, 432]))
    packets = [Packet(i, rng.bytes(rng.integers(60))) for i in range(30)]
    frames = [frames_of(packet, k) for packet in packets]
    for i in rng.choice(30, 15, replace=False):
        junk = rng.integers(0, 2, frames[i].shape, np.uint8)
        spoilt = junk, 0 * junk, 0 * junk + 1, frames[i][:-2], frames[i] ^ (rng.random(k) < 0.05)
        frames[i] = spoilt[rng.integers(5)]
    reader = PacketReader(k)
    found = reader.push(np.concatenate(frames)) + reader.flush()
    assert len(found) >= 15 and set(found) <= set(packets)


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 12)), max_size=12))
def test_ranges_are_a_set_of_bytes(spans):
    ranges, expected = Ranges(), set()
    for begin, length in spans:
        ranges.add(begin, begin + length)
        expected |= set(range(begin, begin + length))
    assert ranges.count == len(expected) and ranges.edges == sorted(set(ranges.edges))
    assert {i for a, b in ranges.gaps(5, 45) for i in range(a, b)} == set(range(5, 45)) - expected


def test_fuzzed_pieces_never_make_a_file_or_leave_its_folder(tmp_path, rng):
    assembly = Assembly(tmp_path / "wanted", FaultLog("test"))
    for _ in range(2000):
        part, place = rng.choice([1, 1, 1, 2, 3]), int(rng.integers(5000))
        packet = Piece(part, 1, place, b"../../name" + rng.bytes(rng.choice([22, 5]))).packed()
        assembly.take(packet[: rng.integers(60)] if rng.random() < 0.3 else packet)
    assembly.close()
    assert assembly.have.count and not assembly.is_right
    assert {path.name for path in tmp_path.iterdir()} == {
        "wanted.partial",
        "wanted.partial.journal",
    }
    assert piece_in(Piece(Part.DATA, 1, MOST_BYTES, b"x").packed()) is None
