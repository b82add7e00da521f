"""The standards' encoders against other people's codewords."""

import numpy as np
import pytest

from neuraldec import get_code, load
from neuraldec.codes.standards import STANDARDS, sizes_of


def lines(data, name):
    return [line.split() for line in (data / "vectors" / f"{name}.txt").read_text().splitlines()]


def bits(text, count):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[: int(count)]


def check(model, message, sent):
    assert np.array_equal(model.encode(message) > 0, sent)
    assert np.array_equal(model.decode(2.0 * sent - 1), message)


@pytest.mark.parametrize(
    ("file", "count"), [("wifi_80211n", 48), ("ccsds_ldpc", 9), ("ft8_174_91", 8)]
)
def test_codes_of_fixed_sizes(file, count, data):
    rows = lines(data, file)
    assert len(rows) == count
    for name, k, n, message, sent in rows:
        name = name.replace("-tc", "").replace("ft8-174-91", "ft8")
        check(load(f"nnms-{name}"), bits(message, k), bits(sent, n))


def test_nr_picks_the_graph_and_the_lift_and_matches_the_rate(data):
    for graph, lift, k, n, message, sent in lines(data, "nr_rate_matched"):
        model = load("nnms-nr", k=int(k), n=int(n))
        assert (model.code.tying.graph[2], model.code.circulants.lift) == (graph, int(lift))
        check(model, bits(message, k), bits(sent, n))


@pytest.mark.parametrize("graph", [1, 2])
def test_nr_at_all_51_lifts(graph, data):
    rows = lines(data, f"nr_bg{graph}_mother")
    assert len(rows) == 51
    for *sizes, message, word in rows:
        lift, fillers, padded, length = map(int, sizes)
        k = padded - fillers
        sent = np.delete(bits(word, length), range(max(k - 2 * lift, 0), padded - 2 * lift))
        model = load("nnms-nr", k=k, n=len(sent), base_graph=graph, lift=lift)
        check(model, bits(message, k), sent)


def test_nr_redundancy_versions_and_interleaver(data):
    for *sizes, sent in lines(data, "nr_rv_qm"):
        graph, lift, rv, qm, n = map(int, sizes)
        mother = next(row for row in lines(data, f"nr_bg{graph}_mother") if int(row[0]) == lift)
        message = bits(mother[4], int(mother[2]) - int(mother[1]))
        model = load("nnms-nr", k=len(message), n=n, base_graph=graph, lift=lift, rv=rv, qm=qm)
        assert np.array_equal(model.encode(message) > 0, bits(sent, n))


@pytest.mark.parametrize("name", [f"{s}-{size}" for s in STANDARDS for size in sizes_of(s)])
def test_every_word_meets_every_check(name, rng):
    """Some have no outside vector. The punctured bits are found by decoding."""
    code = get_code(name)
    message = rng.integers(0, 2, (11, code.k), np.uint8)
    sent = code.encode(message) > 0
    assert f"{code.n}-{code.k}" in name
    assert np.array_equal(sent[:, code.message_positions - code.sent[0]], message)
    found = load("bp", code=code).decode_with_status(2.0 * sent[8:] - 1, 10, output="codeword")
    assert found.satisfied.all() and np.array_equal(found.values, sent[8:])


@pytest.mark.parametrize(("file", "standard"), [("ccsds_ar4ja_qc", "ar4ja"), ("ccsds_c2", "ccsds")])
def test_tables_without_a_vector_equal_the_outside_ones(file, standard, data, tmp_path):
    for section in (data / "standards" / f"{file}.txt").read_text().split("code ")[1:]:
        (tmp_path / "h.txt").write_text("code " + section)
        size = "-".join(section.split()[0].split("-")[-2:])
        theirs, ours = get_code(tmp_path / "h.txt").matrix, get_code(f"{standard}-{size}").matrix
        assert np.array_equal(theirs.rows, ours.rows) and np.array_equal(
            theirs.columns, ours.columns
        )


def test_real_ft8_frames(data):
    heard = np.load(data / "recordings" / "ft8_over_the_air.npz")
    llrs, words = heard["llr_x8"] / 8, np.unpackbits(heard["codeword"], axis=1)[:, :174]
    found = load("nnms-ft8", finish=True).decode_with_status(llrs, input="llr", output="codeword")
    right = (found.values == words).all(axis=1)
    assert len(right) == 1122 and right.sum() >= 825
    # Nearly all of the rest are words that fit the LLRs better than the one that was sent.
    assert np.count_nonzero(((2.0 * found.values - 2.0 * words) * llrs).sum(axis=1) < 0) <= 5
