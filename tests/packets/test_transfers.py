import hashlib
import io
from pathlib import Path

import numpy as np
import pytest

from neuraldec.common.faults import FaultLog
from neuraldec.link.transfer import Reception
from neuraldec.link.transfer.pieces import Part, Piece
from neuraldec.link.transfer.reception import MOST_OPEN

DATA, OTHER = (np.random.default_rng(seed).bytes(1000) for seed in (0, 1))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def packets(data, transfer=1, size=100):
    """The end, and then the data."""
    end = Piece(Part.END, transfer, len(data), hashlib.sha256(data).digest())
    parts = [Piece(Part.DATA, transfer, i, data[i : i + size]) for i in range(0, len(data), size)]
    return [piece.packed() for piece in (end, *parts)]


def hearing(heard, stream=None, name="copy", closes=True):
    reception = Reception(Path(name), FaultLog("", silent=True), stream)
    for packet in heard:
        reception.take(packet)
    if closes:
        reception.close()
    return reception.latest if closes else reception


@pytest.mark.parametrize("seed", range(20))
def test_any_order_of_overlapping_pieces_and_restarts_gives_the_file(seed):
    rng, name = np.random.default_rng(seed), "a [1]*.bin"
    heard = packets(DATA) + packets(DATA, size=int(rng.integers(1, 300))) + packets(OTHER, 2)[:-1]
    for run in np.array_split(rng.permutation(len(heard)), rng.integers(1, 6)):
        if hearing([heard[i] for i in run], name=name).is_delivered:
            break
    assert Path(name).read_bytes() == DATA


def test_damage_to_a_partial_file_or_its_journal_costs_only_those_pieces():
    hearing(packets(DATA)[:9])
    Path("copy.partial").write_bytes(DATA[:250] + b"edited" + DATA[256:])
    journal = Path("copy.partial.journal")
    journal.write_bytes(journal.read_bytes()[:-5])
    assert hearing(packets(DATA)[9:]).missing() == [(200, 299), (700, 799)]
    assert hearing(packets(DATA)[3::5]).is_delivered and Path("copy").read_bytes() == DATA
    assert [path.name for path in Path().iterdir()] == ["copy"]


@pytest.mark.parametrize("seed", range(10))
def test_a_journal_of_random_bytes_does_no_harm(seed):
    hearing(packets(DATA)[:5])
    journal, rng = Path("copy.partial.journal"), np.random.default_rng(seed)
    journal.write_bytes(journal.read_bytes()[: rng.integers(100)] + rng.bytes(rng.integers(200)))
    assert hearing(packets(DATA)).is_delivered and Path("copy").read_bytes() == DATA


def test_two_receivers_do_not_share_a_partial_file():
    first = hearing(packets(DATA)[:5], closes=False)
    assert hearing(packets(DATA)[5:]).partial == Path("copy.partial.1")
    first.close()


def test_a_file_that_came_out_wrong_is_not_gone_on_with():
    assert not hearing(packets(DATA)[:1] + packets(OTHER)[1:]).is_right
    assert hearing(packets(DATA)).is_delivered and Path("copy.partial").read_bytes() == OTHER


def test_a_transfer_survives_more_others_than_can_be_open():
    others = [packets(OTHER, transfer)[1] for transfer in range(2, 2 * MOST_OPEN)]
    assert hearing(packets(DATA)[:5] + others + packets(DATA)[5:]).is_delivered


@pytest.mark.parametrize(
    "before",
    [packets(OTHER, 2)[3:], packets(DATA[:500] + OTHER, 2)[:4]],
    ids=["whose start was missed", "that starts alike"],
)
def test_a_pipe_gets_the_transfer_that_completes_after_one(before):
    assert hearing(before + packets(DATA), stream := io.BytesIO()).is_delivered
    assert stream.getvalue() == DATA


def test_a_pipe_never_gets_a_mixture_and_the_whole_transfer_is_kept():
    latest = hearing(packets(OTHER, 2)[:4] + packets(DATA), stream := io.BytesIO())
    assert not latest.is_delivered and stream.getvalue() == OTHER[:300]
    assert latest.partial.read_bytes() == DATA
