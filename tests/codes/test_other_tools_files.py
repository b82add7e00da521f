"""Matrices as AFF3CT, MATLAB, SciPy and gr-fec write them, and bits that are not sent."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from gnuradio import gr

from helpers import command, transmit
from neuraldec import BlockCode, get_code, load

H = get_code("ft8").H
ROWS = [np.flatnonzero(row) for row in H]
GR_FEC = Path(gr.prefix(), "share/gnuradio/fec/ldpc")


def shift_table(code):
    blocks = code.circulants
    table = np.full((blocks.rows, blocks.columns), -1)
    table[blocks.edge_rows, blocks.edge_columns] = blocks.shifts
    return "".join(" ".join(map(str, row)) + "\n" for row in table)


AR4JA = get_code("ar4ja-2048-1024")
TABLE, SENT = shift_table(AR4JA), "1 " * 16 + "0 0 0 0\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"20 12 128\n\n{TABLE}\n{SENT}", {}),
        (f"20 12 128\n{TABLE}{SENT}", {}),
        (f"{TABLE}\n{SENT}", dict(lift=128)),
        (TABLE, dict(lift=128, punctured="2048-2559")),
    ],
    ids=range(4),
)
def test_aff3cts_line_of_sent_columns(text, options, tmp_path, rng):
    (tmp_path / "h.qc").write_text(text)
    code, bits = get_code(tmp_path / "h.qc", **options), rng.integers(0, 2, (3, 1024), np.uint8)
    assert (code.n, code.k) == (2048, 1024) and np.array_equal(
        code.encode(bits), AR4JA.encode(bits)
    )


def test_a_last_line_that_could_be_either_is_not_guessed(tmp_path):
    (tmp_path / "h.qc").write_text(TABLE + SENT)
    with pytest.raises(ValueError, match=r"line 13.*'20 12 128'"):
        get_code(tmp_path / "h.qc", lift=128)


def joined(rows, first=0, separator=" "):
    return "".join(separator.join(str(v + first) for v in row) + "\n" for row in rows)


PAIRS = np.argwhere(H)
INDICES = {
    "pairs from 0": joined(PAIRS),
    "pairs from 1": joined(PAIRS, 1, ","),
    "pairs by column": "row,col\n" + joined(PAIRS[np.argsort(PAIRS[:, 1])], 1, "\t"),
    "pairs after their size": "83 174\n" + joined(PAIRS),
    "pairs from 1 after their size": "83 174\n" + joined(PAIRS, 1),
    "pairs after a count": f"83 174 {len(PAIRS)}\n" + joined(PAIRS, 1),
    "as MATLAB prints them": "".join(f"  ({r + 1},{c + 1})   1\n" for r, c in PAIRS),
    "pairs as floats": "".join(f"{r:.2E} {c:.2E}\n" for r, c in PAIRS),
    "lists from 0": joined(ROWS),
    "lists from 1": joined(ROWS, 1),
    "lists padded with 0": joined([[*row, -1][:7] for row in ROWS], 1),
    "lists padded with -1": joined([[*row, -1][:7] for row in ROWS]),
    "lists after their size": "174 83\n" + joined(ROWS),
    "numbered lists": "".join(f"{i}: {joined([row])}" for i, row in enumerate(ROWS)),
}


@pytest.mark.parametrize("name", INDICES)
def test_the_places_of_the_ones(name, tmp_path):
    (tmp_path / "h.txt").write_text(INDICES[name])
    assert np.array_equal(get_code(tmp_path / "h.txt").H, H)


def test_lists_of_one_length_are_no_shift_table(tmp_path, caplog):
    wanted = get_code("array-121-80").H
    (tmp_path / "h.txt").write_text(joined(map(np.flatnonzero, wanted)))
    assert np.array_equal(get_code(tmp_path / "h.txt").H, wanted)
    get_code(tmp_path / "h.txt", lift=121)
    assert "leave the lift out" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (joined(PAIRS[:, ::-1]), "transposed"),
        (joined([*PAIRS, PAIRS[7]]), "line 523: .* twice"),
        ("NaN,3\n" + joined(PAIRS[1:]), "line 1: 'NaN 3' is no row"),
    ],
    ids=range(3),
)
def test_bad_places(text, cause, tmp_path):
    (tmp_path / "h.txt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        get_code(tmp_path / "h.txt")


@pytest.mark.parametrize("form", [np.float64, np.bool_, scipy.sparse.csc_matrix])
@pytest.mark.parametrize("how", [{}, dict(do_compression=True), dict(format="4"), None])
def test_matlab_and_matrix_market(form, how, tmp_path):
    stored, path = form(H * 1.0), tmp_path / ("h.mtx" if how is None else "h.mat")
    if how is None:
        scipy.io.mmwrite(str(path), stored * 1)
    else:
        scipy.io.savemat(path, {"Hs": stored, "Z": 1, "note": "FT8"}, **how)
    assert np.array_equal(get_code(path).H, H)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ValueError, match=r"h\.m"):
        get_code(path)


def test_a_matlab_file_with_several_matrices(tmp_path):
    G = get_code("ft8").encode(np.eye(91, dtype=np.uint8)) > 0
    scipy.io.savemat(tmp_path / "both.mat", {"G": G, "H": H})
    assert (
        get_code(tmp_path / "both.mat").k == get_code(tmp_path / "both.mat", generator=True).k == 91
    )
    scipy.io.savemat(tmp_path / "both.mat", {"A": G, "B": H})
    with pytest.raises(ValueError, match="name the matrix H; the file's are A, B"):
        get_code(tmp_path / "both.mat")


def test_gr_fecs_generator_matrix(caplog, tmp_path, rng):
    (path := tmp_path / "unnamed.alist").write_bytes(
        (GR_FEC / "n_0100_k_0058_gen_matrix.alist").read_bytes()
    )
    G = get_code(path).H
    assert "k=42" in caplog.text and "generator=True" in caplog.text
    caplog.clear()
    model, bits = load("bp", code=path, generator=True), rng.integers(0, 2, (9, 58), np.uint8)
    assert np.array_equal(model.encode(bits) > 0, bits @ G % 2)
    get_code(path, generator=False)
    assert not caplog.text


def test_no_real_parity_check_matrix_is_taken_for_a_generator(caplog, data):
    for path in [*data.glob("matrices/*"), *GR_FEC.glob("*gap*")]:
        get_code(path)
    assert not caplog.text


def test_the_light_checks_of_a_generator_are_found_again(rng, tmp_path):
    order = rng.permutation(174)
    G = (get_code("ft8").encode(np.eye(91, dtype=np.uint8)) > 0)[:, order]
    model = load("minsum", code=G, generator=True)
    assert model.code.H.sum() <= 1.02 * H.sum()
    bits = rng.integers(0, 2, (9, 91), np.uint8)
    assert np.array_equal(model.encode(bits) > 0, bits @ G % 2)


@pytest.mark.parametrize("message", ["first", "last"])
@pytest.mark.parametrize("name", ["bp", "minsum"])
def test_punctured_and_shortened_bits(name, message, rng):
    known = "0-99" if message == "first" else "476-575"
    how = dict(code="wimax-576-288", shortened=known, punctured=[300, 301], message=message)
    model = load(name, **how, schedule="layered", iterations=20)
    bits, y = transmit(model, 40, 3.5)
    assert (model.n, model.k) == (474, 188) and np.array_equal(model.decode(-y, invert=True), bits)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (dict(punctured=5), "such as '0-95,200'"),
        (dict(punctured="3-7"), "from 0 to 6"),
        (dict(punctured="0-4"), "leaves 2 bits"),
        (dict(shortened="0-3"), "every message bit"),
        (dict(shortened="0-4"), "tie the shortened"),
    ],
)
def test_bad_columns(options, cause):
    with pytest.raises(ValueError, match=cause):
        BlockCode(get_code("hamming-7-4").H, **options)


def test_a_users_code_is_trained_on_its_base_graph(tmp_path, capsys):
    (tmp_path / "my.qc").write_text(f"20 12 128\n{TABLE}{SENT}")
    how = "--code", tmp_path / "my.qc", "--shortened", "0-199", "--effort", 0.2
    assert command("train", "nnms", *how, "-o", tmp_path / "m") == 0
    model = load(tmp_path / "m")
    assert (model.family, model.n, model.k) == ("qcnnms", 1848, 824)
    bits, y = transmit(model, 300, 0.8)
    plain = load("minsum", code=model.code, schedule="layered", iterations=20, scale=0.75)
    ours, theirs = ((m.decode(y) != bits).any(axis=1).sum() for m in (model, plain))
    assert 2 * ours < theirs and "qcnnms" in capsys.readouterr().err
    how = "--init", tmp_path / "m", "--iterations", 2, "--effort", 0.002, "--snr-db", 3
    assert command("train", "shypernnms", *how, "-o", tmp_path / "hyper") == 0
    assert load(tmp_path / "hyper").decode(y[0]).shape == (824,)
