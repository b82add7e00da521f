import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import run_python
from neuraldec import BlockCode, get_code, load
from neuraldec.codes.sparse import SparseMatrix

OUTSIDE = {
    **{f"bch-{n}-{k}": f"BCH_N{n}_K{k}.txt" for n, k in [(31, 16), (63, 36), (63, 45), (63, 51)]},
    **{
        f"polar-{n}-{k}": f"POLAR_N{n}_K{k}.txt"
        for n, k in [(64, 32), (64, 48), (128, 64), (128, 86), (128, 96)]
    },
    **{
        f"array-{n}-{k}": f"LDPC_N{n}_K{k}.alist"
        for n, k in [(49, 24), (121, 60), (121, 70), (121, 80)]
    },
    "ccsds-128-64": "CCSDS_N128_K64.alist",
}


@pytest.mark.parametrize("name", OUTSIDE)
def test_constructions_equal_the_outside_matrices(name, data):
    assert np.array_equal(get_code(name).H, get_code(data / "matrices" / OUTSIDE[name]).H)


@pytest.mark.parametrize(
    "name", [*OUTSIDE, "bch-127-106", "wimax-576-288", "wimax-576-432", "hamming-7-4"]
)
def test_named_codes_have_their_size_and_encode_codewords(name, rng):
    code = get_code(name)
    assert name.endswith(f"-{code.n}-{code.k}")
    bits = rng.integers(0, 2, (20, code.k), np.uint8)
    words = code.encode(bits) > 0
    assert not (words.astype(int) @ code.H.T % 2).any()
    assert np.array_equal(words[:, code.message_positions], bits)


@pytest.mark.parametrize(("name", "table"), [("wimax-576-288", "1/2"), ("wimax-576-432", "3/4A")])
def test_wimax_is_the_standards_code(name, table, data):
    text = (data / "standards" / "wimax_80216e.txt").read_text()
    rows = text.split(f"code wimax-{table} ")[1].split("\n\n")[0].splitlines()[1:]

    def block(shift):
        return np.zeros((24, 24)) if shift == "-" else np.roll(np.eye(24), int(shift) // 4, axis=1)

    assert np.array_equal(get_code(name).H, np.block([list(map(block, r.split())) for r in rows]))


def test_bch_127_106_holds_its_published_generator():
    generator = np.array([int(bit) for bit in f"{0o11554743:0127b}"[::-1]])
    assert not (get_code("bch-127-106").H @ generator % 2).any()


def test_ccsds_reproduces_the_outside_vector():
    bits = np.unpackbits(np.arange(8, dtype=np.uint8))[None]
    word = np.packbits(get_code("ccsds-128-64").encode(bits) > 0)
    assert word.tobytes().hex() == "0001020304050607" + "3499988794e16256"


@given(st.integers(0, 10**6), st.sampled_from(["first", "last", "gr-fec"]))
def test_any_matrix_gives_an_encoder_of_its_whole_code(seed, layout):
    rng = np.random.default_rng(seed)
    H = (rng.random((rng.integers(1, 8), 10)) < 0.35).astype(np.uint8)
    H[0, 0] = 1
    H = np.vstack([H, H[0] ^ H[-1]])
    every = np.arange(1024)[:, None] >> np.arange(10) & 1
    code = BlockCode(H, message=layout)
    words = code.encode(every[: 1 << code.k, : code.k].astype(np.uint8)) > 0
    assert {tuple(w) for w in words} == {tuple(w) for w in every if not (H @ w % 2).any()}


def test_a_long_rank_deficient_matrix_without_structure_encodes(rng):
    n, m = 6000, 3000
    rows = np.concatenate([rng.permutation(n) % 750 + 750 * band for band in range(4)])
    code = BlockCode(SparseMatrix.from_ones(m, n, rows, np.tile(np.arange(n), 4)))
    assert code.k == n - m + 3  # the rows of each band add up to all ones
    bits = rng.integers(0, 2, (3, code.k), np.uint8)
    words = code.encode(bits) > 0
    assert not (words @ code.H.T.astype(np.float32) % 2).any()
    assert np.array_equal(words[:, code.message_positions], bits)


DVB_SIZE = """
import sys, numpy as np, neuraldec
from helpers import resident_mb, transmit
from neuraldec.codes.matrix_files.alist import format_alist
from neuraldec.codes.sparse import SparseMatrix
rng, m = np.random.default_rng(0), 32400
rows = [rng.permutation(m) % 6480 * 5 + i for i in range(5)] + [np.arange(m), np.arange(1, m)]
columns = [np.arange(m)] * 5 + [m + np.arange(m), m + np.arange(m - 1)]
matrix = SparseMatrix.from_ones(m, 2 * m, np.concatenate(rows), np.concatenate(columns))
open(sys.argv[1], "w").write(format_alist(matrix))
model = neuraldec.load("minsum", code=sys.argv[1], iterations=20, scale=0.8)
bits, y = transmit(model, 3, 4)
print((model.decode(y) == bits).all(), (model.code.message_positions == np.arange(m)).all())
print(resident_mb("VmHWM"))
"""


def test_a_dvb_s2_size_matrix_works_in_under_a_gigabyte(tmp_path):
    prelude = f"import sys; sys.path.insert(0, {__file__.rpartition('/codes')[0]!r})"
    *checks, megabytes = run_python("-c", prelude + DVB_SIZE, tmp_path / "long.alist").split()
    assert checks == ["True", "True"]
    assert float(megabytes) < 1000


def test_puncturing_leaves_out_the_zeros_of_the_pattern(rng):
    whole, short = (load("nnms-wimax-576-288", puncture=p) for p in (None, "11101"))
    bits = rng.integers(0, 2, (5, 288), np.uint8)
    assert np.array_equal(short.encode(bits), whole.encode(bits)[:, np.arange(576) % 5 != 3])
    assert np.array_equal(short.decode(short.encode(bits)), bits)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("bch-63-50", "k of"),
        ("polar-32-16", "no built-in polar"),
        (np.eye(4), "transposed"),
        ([[0, 2]], "only 0 and 1"),
    ],
)
def test_impossible_codes_are_explained(source, cause):
    with pytest.raises(ValueError, match=cause):
        get_code(source)
