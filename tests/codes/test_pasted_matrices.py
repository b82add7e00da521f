"""Matrices as they are pasted from programs, papers and standards."""

import json
import re

import numpy as np
import pytest

from helpers import command, transmit
from neuraldec import get_code, load
from neuraldec.codes.matrix_files.alist import format_alist

H = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
SHIFTS = [[0, -1, 3, 1, 0, -1], [2, 4, -1, -1, 0, 0], [-1, 1, 2, 1, -1, 0]]


def rows(table, between, after):
    return after.join(between.join(map(str, row)) for row in table)


def read(tmp_path, text, **options):
    (tmp_path / "h.txt").write_text(text)
    return get_code(tmp_path / "h.txt", **options)


WAYS = {
    "json": lambda t: json.dumps(t),
    "tight json": lambda t: json.dumps(t, separators=(",", ":")),
    "indented json": lambda t: json.dumps({"H": t}, indent=2),
    "wrapped numpy": lambda t: np.array2string(np.array(t), max_line_width=12),
    "c": lambda t: "int H[3][7] = {{" + rows(t, ", ", "}, {") + "}};",
    "matlab": lambda t: f"H = [{rows(t, ' ', '; ')}];",
    "matlab with commas": lambda t: f"[{rows(t, ',', ';')}]",
    "bare matlab": lambda t: rows(t, " ", "; "),
    "continued rows": lambda t: "H = [ ...\n" + rows(t, " ", "; ...\n") + "];\n",
    "continued cells": lambda t: "H = [" + rows(t, " ... % more\n", ";\n") + "];\n",
    "latex": lambda t: "\\begin{bmatrix}\n" + rows(t, " & ", " \\\\\n") + "\n\\end{bmatrix}\n",
    "latex rows": lambda t: rows(t, "&", "\\\\ ") + "\\\\",
    "latex table": lambda t: (
        "H_2 = \\begin{tabular}{|c|c|}\\hline\n$"
        + rows(t, "$ & $", "$ \\\\ \\hline\n$")
        + "$\n\\end{tabular} \\tag{12}"
    ),
    "en dashes": lambda t: rows(t, " ", "\n").replace("-", "\u2013"),
    "bare dashes": lambda t: rows(t, "\t", "\n").replace("-1", "\u2014"),
    "accounting": lambda t: rows(t, ",", "\n").replace("-1", "(1)"),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_gives_the_same_matrix(way, tmp_path):
    assert np.array_equal(read(tmp_path, WAYS[way](H.tolist())).H, H)
    expected = read(tmp_path, rows(SHIFTS, " ", "\n"), lift=5).H
    assert np.array_equal(read(tmp_path, "% Z = 5\n" + WAYS[way](SHIFTS)).H, expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[1 0 ... 0 1]\n [0 1 ... 1 1]]", "line 1: ... stands for entries"),
        ("1 1 0 1\n...\n0 1 1 1\n", "line 2: ... stands for entries"),
        ("1 & \\cdots & 0 \\\\\n0 & 1 & 1", "line 1: \\cdots stands for"),
        ("1 & 1 & 0 \\\\\n0 & & 1", "line 2: a cell is empty"),
        ("Z = 5\n0 1 (2) 3\n1 2 3 0", "line 2: (2) is in parentheses"),
        ("1 1 0 (1)\n0 1 1 1", "line 1: -1 is neither"),
        ("[[1, 1, 0],\n [0, 1", "the file ends inside a row"),
        ("H = [[1, 1, 0], [0, 1, 1]]\nG = [[1, 1, 1]]", "line 2: there is more here than one"),
        ("[1 1 0; 1 0]", "2 entries where"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause, tmp_path):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read(tmp_path, text)


@pytest.mark.parametrize("head", ["# WiMAX, Z = 24\n", "576 144 24\n"])
def test_a_whole_matrix_that_names_its_lift_is_not_expanded_again(head, tmp_path):
    whole = get_code("wimax-576-432").H
    assert np.array_equal(read(tmp_path, head + rows(whole, " ", "\n")).H, whole)


def test_every_dvb_s2_address_table_gives_the_built_in_code(data, tmp_path):
    tables = re.split(r"^code .*\n", (data / "standards/dvb_s2.txt").read_text(), flags=re.M)[1:]
    assert len(tables) == 21
    for table in tables:
        code = read(tmp_path, table)
        ours = get_code(f"dvbs2-{code.n}-{code.k}").matrix
        assert np.array_equal(code.matrix.columns, ours.columns) and code.circulants.lift == 360


def test_dvb_t2s_table_stays_on_the_fast_kernel_in_any_format(data, tmp_path):
    text = (data / "matrices/dvb_t2_16200_9720.txt").read_text()
    code = read(tmp_path, format_alist(read(tmp_path, text).matrix))
    model = load("minsum", code=code, schedule="layered", scale=0.85)
    bits, y = transmit(model, 8, 3)
    assert (model.n, model.k) == (16200, 9720) and np.array_equal(model.decode(y), bits)
    assert code.circulants.staircase and model._weights[2]
    with pytest.raises(ValueError, match="is a row missing"):
        read(tmp_path, "\n".join(text.splitlines()[:-1]))


def test_a_users_code_is_decoded_until_it_converges(tmp_path):
    order = np.random.default_rng(0).permutation(576)  # which hides its circulants
    np.save(path := tmp_path / "mine.npy", get_code("wimax-576-288").H[:, order])
    trained = tmp_path / "mine.safetensors"
    assert command("train", "nnms", "--code", path, "--effort", 0.03, "-o", trained) == 0
    for name, options in (("bp", {"code": path}), (trained, {})):
        bits, y = transmit(load(name, **options), 1000, 2.0)
        lost = [
            (load(name, **options, iterations=count).decode(y) != bits).any(1).sum()
            for count in (None, 5, 200)
        ]
        assert lost[0] < lost[1] / 4 and lost[0] < 1.5 * lost[2] + 3, lost
    assert load("bp", code="bch-63-51").iterations == 5
