import io
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neuraldec import get_code
from neuraldec.codes.matrix_files import read_matrix
from neuraldec.codes.matrix_files.alist import format_alist

H = get_code("hamming-7-4").H
ALIST = format_alist(get_code("hamming-7-4").matrix)


def dense(separator=" ", cell="{}"):
    return "".join(separator.join(cell.format(v) for v in row) + "\n" for row in H)


def padded():
    lines = ALIST.splitlines()
    return "\n".join(lines[:4] + [line + " 0" * (4 - len(line.split())) for line in lines[4:]])


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


TEXTS = {
    "alist": ALIST,
    "padded alist": padded(),
    "alist with comments": "# Hamming 7 4\n" + ALIST.replace("\n", " % note\n\n"),
    "alist with tabs": ALIST.replace(" ", "\t"),
    "spaces": dense(),
    "csv": dense(","),
    "semicolons": "sep=;\n" + dense(";"),
    "title": "Parity-check matrix of the (7, 4) code\n" + dense("\t"),
    "quoted": dense(",", '"{}"'),
    "savetxt": dense(" ", "{:.18e}"),
    "decimal commas": dense(";", "{},00"),
    "run together": dense(""),
    "matlab": "H = [" + dense().replace("\n", ";\n") + "];",
    "printed": str(H),
    "pandas": ",0,1,2,3,4,5,6\n" + "".join(f"{i},{r}\n" for i, r in enumerate(dense(",").split())),
    "named columns": "a,b,c,d,e,f,g\n" + dense(","),
    "sizes first": "3 7\n" + dense(),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("name", TEXTS)
def test_text_as_people_save_it(name, encoding, tmp_path):
    for newline in ("\n", "\r\n", "\r"):
        (tmp_path / "h.txt").write_bytes(TEXTS[name].replace("\n", newline).encode(encoding))
        assert np.array_equal(get_code(tmp_path / "h.txt").H, H)


ROWS, COLUMNS = np.nonzero(H)
CSR = dict(
    format=np.array(b"csr"), shape=[3, 7], data=ROWS * 0 + 1, indices=COLUMNS, indptr=[0, 4, 8, 12]
)


@pytest.mark.parametrize(
    "content",
    [
        saved(np.save, H.astype(bool)),
        saved(np.savez, G=np.eye(2), H=H * 1.0),
        saved(np.savez_compressed, **CSR),
    ],
    ids=["npy", "npz", "scipy"],
)
def test_array_files(content, tmp_path):
    (tmp_path / "h").write_bytes(content)
    assert np.array_equal(get_code(tmp_path / "h").H, H)


@pytest.mark.parametrize(
    ("text", "lift"),
    [
        ("Z = 3\n0 1 -1\n- 2 0+1\n", None),
        ("3 2 3\n\n0 1 -1\n-1 2 0+1\n", None),
        ("0,1,-1\n-1,2,0+1", 3),
    ],
)
def test_shift_tables(text, lift, tmp_path):
    (tmp_path / "h.qc").write_text(text)
    eye = [np.roll(np.eye(3), shift, axis=1) for shift in range(3)]
    wanted = np.block([[eye[0], eye[1], 0 * eye[0]], [0 * eye[0], eye[2], eye[0] + eye[1]]])
    assert np.array_equal(get_code(tmp_path / "h.qc", lift).H, wanted)


def with_line(text, number, line):
    lines = text.splitlines()
    lines[number - 1] = line
    return "\n".join(lines).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (with_line(ALIST, 5, "9"), "line 5: column 1 lists 9"),
        (with_line(ALIST, 5, "2"), "line 12: row 1 lists column 1"),
        (with_line(ALIST, 6, "x"), "line 6: 'x' is not a whole number"),
        (with_line(ALIST, 5, "1 2"), "line 5: 2 entries"),
        (with_line(ALIST, 1, "99999999 3"), "line 1: a matrix has"),
        (ALIST[:-8].encode(), "line 13: the file ends"),
        (with_line(dense(), 2, "1 0 1"), "line 2: 3 entries"),
        (with_line(dense(), 1, "1 0 1 l 1 0 0"), "line 1: 'l'"),
        (b"0 5 -1\n1 2 3\n", "line 1: 5 is neither 0 nor 1; if this is a shift table"),
        (b"Z=4\n0 5 -1\n", "line 2: the shift 5"),
        (b"", "no numbers"),
        (with_line(dense(","), 1, "#DIV/0!,0,1,1,1,0,0"), "line 1: '#DIV/0!'"),
        (dense(",,").encode(), "line 1: a cell is empty"),
        (saved(np.save, np.array([[{}]])), "pickled"),
        (saved(np.savez, H=H)[:-30], "damaged"),
        (pickle.dumps(H), "binary"),
    ],
    ids=range(16),
)
def test_a_bad_file_gets_its_name_line_and_cause(content, cause, tmp_path):
    (tmp_path / "bad.txt").write_bytes(content)
    with pytest.raises(ValueError, match=rf"bad\.txt.*{cause}"):
        get_code(tmp_path / "bad.txt")


@given(
    st.lists(st.tuples(st.integers(0, len(ALIST) - 1), st.integers(0, 255)), min_size=1, max_size=3)
)
def test_a_damaged_alist_is_refused_or_unchanged(tmp_path_factory, changes):
    content, path = bytearray(ALIST.encode()), tmp_path_factory.mktemp("fuzz") / "h.alist"
    for place, value in changes:
        content[place] = value
    path.write_bytes(content)
    try:
        assert np.array_equal(read_matrix(path).dense(), H)
    except ValueError as error:
        assert "h.alist" in str(error)
