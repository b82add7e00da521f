"""The headers of WAV files: RIFF and RF64, with integer or float samples.

Python's own module reads no floats, and libsndfile nothing of a recording whose program never
filled in its size.
"""

import os
import stat
import struct
from collections.abc import Callable
from pathlib import Path

import numpy as np

from neuraldec.link.air.sample_files import PACKED_24, SampleFile

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
UNKNOWN = 0xFFFFFFFF  # as a size
ENDLESS = 0x7F000000  # a program that writes to a pipe claims at least this
MOST_HEADER_BYTES = 64 << 20
_FORMAT = struct.Struct("<HHIIHH")  # kind, channels, rate, bytes a second, bytes a sample, bits
_TYPES: dict[tuple[int, float], np.dtype] = {
    (PCM, 1): np.dtype("u1"),
    (PCM, 2): np.dtype("<i2"),
    (PCM, 3): PACKED_24,
    (PCM, 4): np.dtype("<i4"),
    (FLOAT, 4): np.dtype("<f4"),
    (FLOAT, 8): np.dtype("<f8"),
}
_WRITTEN = {"cs16": (PCM, 2), "cu8": (PCM, 1), "cf32": (FLOAT, 4)}


def _is_wav_start(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def starts_as_wav(path: str) -> bool:
    """A pipe is not looked into."""
    if not Path(path).expanduser().is_file():
        return False
    with open(Path(path).expanduser(), "rb") as stream:
        return _is_wav_start(stream.read(12))


def _layout(path: str, chunk: bytes) -> SampleFile:
    if len(chunk) < _FORMAT.size:
        raise ValueError("its samples are not described")
    kind, channels, rate, _, stride, _ = _FORMAT.unpack_from(chunk)
    kind = int.from_bytes(chunk[24:26], "little") if kind == EXTENSIBLE else kind
    if kind not in (PCM, FLOAT):
        raise ValueError(f"it is compressed, in format {kind}: convert it to PCM")
    if channels not in (1, 2):
        raise ValueError(f"it has {channels} channels; two are I and Q, and one is audio")
    if not rate or (dtype := _TYPES.get((kind, stride / channels))) is None:
        raise ValueError(f"it claims samples of {stride} bytes, at {rate} Hz")
    return SampleFile(path, dtype, float(rate), is_real=channels == 1)


def _header(path: str, read: Callable[[int], bytes]) -> tuple[SampleFile, int, int]:
    """Also the place and the stated size of the samples, before which the reading stops."""
    if not _is_wav_start(read(12)):
        raise ValueError("it does not start as one")
    place, chunks = 12, dict[bytes, bytes]()
    while True:
        name, size = struct.unpack("<4sI", read(8))
        place += 8
        if name == b"data":
            if size == UNKNOWN and b"ds64" in chunks:
                size = int.from_bytes(chunks[b"ds64"][8:16], "little")
            return _layout(path, chunks.get(b"fmt ", b"")), place, size
        size += size % 2
        if (place := place + size) > MOST_HEADER_BYTES or len(chunks) > 1000:
            raise ValueError(f"it has no samples in its first {MOST_HEADER_BYTES >> 20} MB")
        chunks[name if name in (b"fmt ", b"ds64") else b"%d" % place] = read(size)[:64]


def wav_file(path: str) -> SampleFile:
    """A pipe, or - for standard input, is read up to its samples, and stays open."""
    path = str(Path(path).expanduser())
    stream = open(os.dup(0) if path == "-" else path, "rb", 0)  # noqa: SIM115

    def read(count: int) -> bytes:
        data = bytearray()
        while len(data) < count:
            if not (more := stream.read(count - len(data))):
                raise ValueError("it ends before its samples begin")
            data += more
        return bytes(data)

    try:
        file, place, size = _header(path, read)
    except ValueError as error:
        stream.close()
        raise ValueError(f"{path} is not a usable WAV file: {error}") from None
    status = os.fstat(stream.fileno())
    if path == "-" or not stat.S_ISREG(status.st_mode):
        return file._replace(stream=stream, spans=((0, size if 0 < size < ENDLESS else None),))
    stream.close()
    # A size may also have wrapped round at 4 GB, or have stuck at a program's limit.
    is_stated = size and status.st_size - place - size < MOST_HEADER_BYTES
    return file._replace(spans=((place, place + size if is_stated else None),))


def new_wav(path: str, sample_rate: float, format: str | None, is_real: bool) -> SampleFile:
    """Nothing is written yet."""
    if (format or "cs16") not in _WRITTEN:
        raise ValueError(f"a WAV file's --format is {', '.join(_WRITTEN)}, and not {format}")
    kind, width = _WRITTEN[format or "cs16"]
    file = SampleFile(str(Path(path).expanduser()), _TYPES[kind, width], sample_rate)
    file = file._replace(is_real=is_real)
    if sample_rate % 1 or sample_rate * file.stride > UNKNOWN:
        raise ValueError(f"a WAV file's sample rate is whole, and cannot be {sample_rate:.10g}")
    rate, stride = int(sample_rate), file.stride
    described = _FORMAT.pack(kind, stride // width, rate, rate * stride, stride, 8 * width)

    def header(size: int | None) -> bytes:
        sizes = (UNKNOWN,) * 2 if size is None or size + 36 > UNKNOWN else (size + 36, size)
        parts = b"RIFF", sizes[0], b"WAVE", b"fmt ", 16, described, b"data", sizes[1]
        return struct.pack("<4sI4s4sI16s4sI", *parts)

    return file._replace(header=header)
