"""NumPy's .npy and .npz, and SciPy's sparse .npz. Pickled arrays are refused."""

import io
import math
import zipfile
import zlib

import numpy as np

from neuraldec.codes.matrix_files.found import MatrixFile
from neuraldec.codes.matrix_files.tables import parse_table
from neuraldec.codes.matrix_files.text import Line
from neuraldec.codes.sparse import MOST_DENSE_ENTRIES, SparseMatrix


def _read_npy(data: bytes) -> np.ndarray:
    stream = io.BytesIO(data)
    first_version = np.lib.format.read_magic(stream) == (1, 0)
    formats = np.lib.format
    read = formats.read_array_header_1_0 if first_version else formats.read_array_header_2_0
    shape, _, dtype = read(stream)
    if dtype.hasobject:
        raise ValueError("the array holds pickled objects, which are never loaded")
    if math.prod(shape) * dtype.itemsize > len(data):
        raise ValueError(f"the file is too short for its {shape} array")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _read_npz(data: bytes) -> dict[str, np.ndarray]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
        if not members:
            raise ValueError("this archive holds no arrays; save a spreadsheet as CSV")
        if sum(member.file_size for member in members) > MOST_DENSE_ENTRIES:
            raise ValueError(f"the arrays unpack to over {MOST_DENSE_ENTRIES >> 20} MB")
        return {m.filename.removesuffix(".npy"): _read_npy(archive.read(m)) for m in members}


def _from_scipy(arrays: dict[str, np.ndarray]) -> SparseMatrix:
    layout = str(arrays["format"].astype(str))
    if layout == "coo":
        rows, columns = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
    elif layout in ("csr", "csc"):
        major = np.searchsorted(arrays["indptr"], np.arange(len(arrays["indices"])), "right") - 1
        rows, columns = (major, arrays["indices"])[:: 1 if layout == "csr" else -1]
    else:
        raise ValueError(f"save the sparse matrix as csr, csc or coo, not {layout}")
    if not np.isin(arrays["data"], (0, 1)).all():
        raise ValueError("the sparse matrix holds values other than 0 and 1")
    m, n = arrays["shape"].tolist()
    return SparseMatrix.from_ones(m, n, rows[arrays["data"] == 1], columns[arrays["data"] == 1])


def chosen_array(names: list[str], wanted: str) -> str:
    """Of the names of a file's matrices."""
    if wanted not in names and len(names) != 1:
        raise ValueError(f"name the matrix {wanted}; the file's are {', '.join(names) or 'none'}")
    return wanted if wanted in names else names[0]


def from_array(array: np.ndarray, lift: int | None) -> SparseMatrix:
    if lift and array.ndim == 2:
        rows = enumerate(array.tolist(), start=1)
        return parse_table([Line(number, [str(v) for v in row]) for number, row in rows], lift)
    return SparseMatrix.from_dense(array)


def read_arrays_file(data: bytes, lift: int | None, wanted: str = "H") -> MatrixFile:
    try:
        if not data.startswith(b"PK"):
            return MatrixFile(from_array(_read_npy(data), lift))
        arrays = _read_npz(data)
        if {"format", "shape", "data"} <= arrays.keys():
            return MatrixFile(_from_scipy(arrays))
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, IndexError) as error:
        raise ValueError(f"the file is damaged ({error})") from None
    name = chosen_array([n for n, a in arrays.items() if a.ndim == 2 or n == wanted], wanted)
    return MatrixFile(from_array(arrays[name], lift), variable=name)


def read_arrays(data: bytes, lift: int | None) -> SparseMatrix:
    return read_arrays_file(data, lift).matrix
