"""Received pilot frames and their bits, as a SigMF recording with one annotation a frame."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.common.files import check_writable, replacing

MOST_BYTES = 2 << 30
_BITS_KEY = "neuraldec:bits"


def recording_files(path: str | os.PathLike[str]) -> tuple[Path, Path]:
    base = str(Path(path).expanduser()).removesuffix(".sigmf-meta").removesuffix(".sigmf-data")
    return Path(f"{base}.sigmf-data"), Path(f"{base}.sigmf-meta")


class PilotWriter:
    """Symbols go to disk as they come; `flush` brings the metadata up to date."""

    def __init__(self, path: str | os.PathLike[str], model: str, overwrite: bool = False) -> None:
        self.data_path, self.meta_path = recording_files(path)
        check_writable(self.data_path)
        if not overwrite and (self.data_path.exists() or self.meta_path.exists()):
            raise FileExistsError(f"{self.data_path} exists: choose another name, or overwrite")
        self.model, self._symbols = model, 0
        self.annotations: list[dict[str, Any]] = []

    def add(self, symbols: np.ndarray, bits: np.ndarray) -> None:
        if 4 * (self._symbols + len(symbols)) > MOST_BYTES:
            raise ValueError(f"the recording has reached its limit of {MOST_BYTES >> 30} GB")
        with open(self.data_path, "ab" if self.annotations else "wb", buffering=0) as stream:
            data = symbols.astype("<f4").tobytes()
            if stream.write(data) != len(data):
                stream.truncate(4 * self._symbols)  # what came before stays readable
                raise OSError(f"{self.data_path} takes no more: is the disk full?")
        where = {"core:sample_start": self._symbols, "core:sample_count": len(symbols)}
        self.annotations.append(
            where | {"core:label": "pilot", _BITS_KEY: np.packbits(bits).tobytes().hex()}
        )
        self._symbols += len(symbols)

    def flush(self) -> None:
        """Plain JSON, since Debian does not package sigmf and a CMake install must record too."""
        if not self.annotations:
            return
        described = {
            "core:datatype": "rf32_le",
            "core:version": "1.2.0",
            "core:description": "Soft symbols of received pilot frames; positive is bit 1",
            "core:extensions": [{"name": "neuraldec", "version": "1.0.0", "optional": True}],
            "neuraldec:model": self.model,
        }
        sections = {"captures": [{"core:sample_start": 0}], "annotations": self.annotations}
        with replacing(self.meta_path) as stream:
            stream.write(json.dumps({"global": described} | sections).encode())


def read_pilots(path: str | os.PathLike[str], k: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Symbols (frames, n) and bits (frames, k)."""
    from sigmf import SigMFFile
    from sigmf.error import SigMFError

    data_path, meta_path = recording_files(path)
    if max(data_path.stat().st_size, meta_path.stat().st_size) > MOST_BYTES:
        raise ValueError(f"{data_path} is over the limit of {MOST_BYTES >> 30} GB")
    try:
        metadata = json.loads(meta_path.read_text(encoding="utf-8-sig"))
        pilots = [note for note in metadata["annotations"] if _BITS_KEY in note]
        if not pilots or metadata["global"]["core:datatype"] != "rf32_le":
            raise ValueError("it holds no pilots; record soft symbols with pilot_recorder")
        samples = SigMFFile(metadata, data_file=data_path, skip_checksum=True).read_samples()
        symbols, bits = np.empty((len(pilots), n), np.float32), np.empty((len(pilots), k), np.uint8)
        for i, note in enumerate(pilots):
            packed, start = bytes.fromhex(note[_BITS_KEY]), note["core:sample_start"]
            if note["core:sample_count"] != n or len(packed) != -(-k // 8):
                raise ValueError(
                    f"its frames have {note['core:sample_count']} symbols, "
                    f"not this model's {n} for {k} bits"
                )
            if not 0 <= start <= len(samples) - n:
                raise ValueError(f"the data ends before pilot {i + 1} does")
            symbols[i] = samples[start : start + n]
            bits[i] = np.unpackbits(np.frombuffer(packed, np.uint8), count=k)
    except (ValueError, KeyError, TypeError, SigMFError) as error:
        raise ValueError(f"{meta_path} is not a usable recording: {error}") from None
    return symbols, bits
