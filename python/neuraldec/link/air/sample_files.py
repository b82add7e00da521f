"""Recordings of samples, raw or SigMF: how they are laid out, and their number types."""

import json
import re
import tarfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from neuraldec.common.checks import one_of, real, whole
from neuraldec.common.iq import interleaved, paired
from neuraldec.pilots.recordings import recording_files

RAW_FORMATS = {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}
PACKED_24 = np.dtype("V3")  # little-endian, as in WAV
MOST_METADATA_BYTES = 64 << 20
_SUFFIXES = {"sc16": "cs16", "ci16": "cs16", "sc8": "cs8", "ci8": "cs8", "u8": "cu8"}
_SIGMF_TYPES = re.compile(r"([cr])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_([lb]e))?")


class SampleFile(NamedTuple):
    """`spans` are the bytes that hold samples; an end of None is the file's."""

    path: str
    dtype: np.dtype  # of either part of a sample
    sample_rate: float | None = None
    channels: int = 1
    spans: tuple[tuple[int, int | None], ...] = ((0, None),)
    is_real: bool = False  # audio, which has no Q
    stream: Any = None  # a pipe that is open already, since its header had to be read
    header: Callable[[int | None], bytes] | None = None  # to write, before so many bytes of samples

    @property
    def stride(self) -> int:
        """Bytes from one sample of a channel to its next."""
        return (2 - self.is_real) * self.channels * self.dtype.itemsize

    def _range(self) -> tuple[float, float]:
        """The middle of an integer type, and its half width."""
        half = (2 ** (8 * self.dtype.itemsize) - 1) / 2
        return (half, half) if self.dtype.kind == "u" else (0, half - 0.5)

    def samples_of(self, data: bytes, channel: int = 0) -> np.ndarray:
        """As complex64, or float32 if they are real. Integers have a full scale of one."""
        if self.dtype == PACKED_24:
            widened = np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), [(0, 0), (1, 0)])
            return self._replace(dtype=np.dtype("<i4")).samples_of(widened.tobytes(), channel)
        parts = np.frombuffer(data, self.dtype).reshape(-1, self.channels, 2 - self.is_real)
        with np.errstate(over="ignore", invalid="ignore"):
            parts = np.ascontiguousarray(parts[:, channel], np.float32)
        if self.dtype.kind != "f":
            middle, half = self._range()
            parts = (parts - np.float32(middle)) * np.float32(1 / half)
        return (parts if self.is_real else paired(parts))[:, 0]

    def bytes_of(self, samples: np.ndarray) -> bytes:
        parts = samples if self.is_real else interleaved(samples)
        if self.dtype.kind != "f":
            middle, half = self._range()
            parts = np.rint(parts.clip(-1, 1) * half + middle)
        return parts.astype(self.dtype, copy=False).tobytes()


def is_sigmf(path: str) -> bool:
    return path.endswith((".sigmf", ".sigmf-meta", ".sigmf-data"))


def raw_file(path: str, format: str | None = None) -> SampleFile:
    """Without a `format` the name's ending says, and is otherwise taken for cf32."""
    suffix = Path(path).suffix.lower().lstrip(".")
    named = _SUFFIXES.get(suffix, suffix)
    if not format and suffix in ("wav", "gz", "xz", "zst", "zip", "flac", "mp3", "ogg"):
        raise ValueError(f"{path} is not raw samples: convert it to {', '.join(RAW_FORMATS)}")
    format = one_of("format", format or (named if named in RAW_FORMATS else "cf32"), RAW_FORMATS)
    return SampleFile(str(Path(path).expanduser()), np.dtype(RAW_FORMATS[format]))


def new_sigmf(path: str, sample_rate: float, format: str | None, **capture: float) -> SampleFile:
    """Writes the metadata. `capture` may give the frequency."""
    data_path, meta_path = recording_files(path.removesuffix(".sigmf"))
    file = raw_file(str(data_path), format)._replace(sample_rate=sample_rate)
    order = "_le" * (file.dtype.itemsize > 1)
    described = {
        "core:datatype": f"c{file.dtype.kind}{8 * file.dtype.itemsize}{order}",
        "core:sample_rate": sample_rate,
        "core:version": "1.2.0",
    }
    first = {"core:sample_start": 0} | {f"core:{name}": value for name, value in capture.items()}
    meta_path.write_text(json.dumps({"global": described, "captures": [first], "annotations": []}))
    return file


def _described(text: bytes, path: Path, first: int, size: int) -> SampleFile:
    """`size` bytes from `first` on are the dataset."""
    metadata = json.loads(text)
    described = metadata["global"]
    if not (kind := _SIGMF_TYPES.fullmatch(described["core:datatype"])):
        raise ValueError(f"its datatype {described['core:datatype']!r} is not SigMF's")
    if kind[1] == "r":
        raise ValueError("its samples are real, and a radio's are complex")
    order = ">" if kind[3] == "be" else "<"
    dtype = np.dtype(f"{order}{kind[2][0]}{int(kind[2][1:]) // 8}")
    rate = described.get("core:sample_rate")
    rate = None if rate is None else real("core:sample_rate", rate, 1, 1e12)
    channels = whole("core:num_channels", described.get("core:num_channels", 1), 1, 256)
    file, end = SampleFile(str(path), dtype, rate, channels), first + size
    end -= whole("core:trailing_bytes", described.get("core:trailing_bytes", 0), 0, size)
    spans, begin, skipped = [], first, 0
    for capture in metadata.get("captures", []):
        if header := whole("core:header_bytes", capture.get("core:header_bytes", 0), 0, size):
            start = whole("core:sample_start", capture["core:sample_start"], 0, size)
            place = first + skipped + start * file.stride
            spans.append((begin, min(place, end)))
            begin, skipped = place + header, skipped + header
    return file._replace(spans=(*spans, (begin, end)))


def _in_archive(path: Path) -> SampleFile:
    with tarfile.open(path, "r:") as archive:
        members = {member.name: member for member in archive if member.isreg()}
        names = [name for name in members if name.endswith(".sigmf-meta")]
        if len(names) != 1 or members[names[0]].size > MOST_METADATA_BYTES:
            raise ValueError(f"it holds {len(names)} recordings: unpack it, and name one")
        text: Any = archive.extractfile(members[names[0]])
        data = members[names[0].removesuffix("meta") + "data"]
        return _described(text.read(), path, data.offset_data, data.size)


def sigmf_file(name: str) -> SampleFile:
    """Plain JSON is read, since the sigmf package maps a whole dataset, and Debian lacks it."""
    data_path, meta_path = recording_files(name)
    archive = Path(name.removesuffix(".sigmf") + ".sigmf").expanduser()
    try:
        if not meta_path.exists() and archive.is_file():
            return _in_archive(archive)
        if meta_path.stat().st_size > MOST_METADATA_BYTES:
            raise ValueError(f"its metadata is over {MOST_METADATA_BYTES >> 20} MB")
        text = meta_path.read_bytes()
        if dataset := json.loads(text)["global"].get("core:dataset"):
            data_path = meta_path.with_name(Path(dataset).name)
        return _described(text, data_path, 0, data_path.stat().st_size)
    except KeyError as error:
        raise ValueError(f"{name} is not a usable SigMF recording: it lacks {error}") from None
    except (ValueError, TypeError, AttributeError, RecursionError, tarfile.TarError) as error:
        raise ValueError(f"{name} is not a usable SigMF recording: {error}") from None
