"""Real recordings, each with a way to count the frames that a decoder recovers from it."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from neuraldec.evaluation.trisat import MENDED_BYTES, Pass
from neuraldec.runtime import Model, load


def recovered(decoded: np.ndarray, frames: np.ndarray, mended_bytes: int = 0) -> int:
    """How many of these rows of bits are among those, but for so many wrong bytes."""
    if not mended_bytes:
        rows = {row.tobytes() for row in decoded.reshape(-1, frames.shape[1])}
        return sum(frame.tobytes() in rows for frame in frames)
    wrong = np.packbits(decoded, axis=1)[:, None] != np.packbits(frames, axis=1)
    return int((wrong.sum(2) <= mended_bytes).any(0).sum())


class Recording(NamedTuple):
    """`symbols` have a median size of one. `decode` takes them, and `front_end`."""

    name: str
    symbols: np.ndarray
    frames: np.ndarray
    mended_bytes: int  # by an outer code
    decode: Callable[[np.ndarray, bool], np.ndarray]
    is_aligned: bool

    def recovered_from(self, y: np.ndarray, front_end: bool) -> int:
        decoded = self.decode(y, front_end)
        if self.is_aligned and not self.mended_bytes:  # a message may come more than once
            return int((decoded[: len(self.frames)] == self.frames).all(1).sum())
        return recovered(decoded, self.frames, self.mended_bytes)


def _k7(polys: Any, k: int, termination: str = "streaming") -> Model:
    return load("trellis-ccsds-k7", polys=polys, k=k, termination=termination)


def _recording(
    name: str, y: np.ndarray, octets: Any, mended_bytes: int, model: Model, **how: Any
) -> Recording:
    is_stream = "sync" in how

    def decode(y: np.ndarray, front_end: bool) -> np.ndarray:
        rows = y if is_stream else y[: len(y) // model.n * model.n].reshape(-1, model.n)
        return model.decode(rows, front_end=front_end, **how)

    frames = np.unpackbits(np.atleast_2d(octets), axis=1)[:, : model.k]
    y = y.ravel().astype(np.complex64 if np.iscomplexobj(y) else np.float32)
    return Recording(
        name, y / np.median(abs(y[y != 0])), frames, mended_bytes, decode, not is_stream
    )


def lunar_frames(folder: Path) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each station that heard one frame of DSLWP-B, with its symbols and the frame's bits."""
    for path in sorted(folder.glob("dslwp_*.f32")):
        bits = np.unpackbits(np.fromfile(folder / "dslwp_expected.bin", np.uint8))
        yield path.stem.removeprefix("dslwp_").title(), np.fromfile(path, np.float32), bits


def recordings(folder: Path) -> Iterator[Recording]:
    """Those that the folder holds, under the file names below."""
    ccsds: dict[str, Any] = dict(sync="ccsds", randomizer="ccsds")

    def read(name: str, dtype: type = np.uint8) -> np.ndarray:
        return np.fromfile(folder / name, dtype)

    if (folder / "trisat_symbols.f32").exists():
        trisat, model = Pass(folder), _k7("nasa-dsn", 2040)
        yield _recording("TRISAT", trisat.symbols, trisat.words, MENDED_BYTES, model, **ccsds)
    if (path := folder / "lilacsat1_pulses.npz").exists():
        stored, model = np.load(path), _k7("ccsds", 896)
        y, octets = stored["symbols"], stored["frames"]
        yield _recording("LilacSat-1", y, octets, 0, model, sync="ccsds", differential=True)
    if (folder / "meteor_symbols.s8").exists():
        y = read("meteor_symbols.s8", np.int8).reshape(-1, 2) @ np.array([1, 1j])
        octets, model = read("meteor_expected.bin"), _k7("ccsds-uninverted", 8160)
        yield _recording("Meteor-M", y, octets, 3 * MENDED_BYTES, model, modulation="qpsk", **ccsds)
    if (folder / "voyager1_symbols.f32").exists():
        octets = np.packbits(read("voyager1_bits.u8")[:3600].reshape(-1, 200), axis=1)
        y, model = read("voyager1_symbols.f32", np.float32), _k7("nasa-dsn", 200)
        yield _recording("Voyager 1, by 200 bits", y, octets, 0, model)
    if (folder / "ao73_frame.f32").exists():
        y = read("ao73_frame.f32", np.float32).reshape(65, 80).T.ravel()[65:]
        model = _k7([79, -109], 2560, "terminated")
        yield _recording("AO-73", y, read("ao73_expected.bin"), MENDED_BYTES, model)
    if (path := folder / "ft8_over_the_air.npz").exists():
        stored = np.load(path)
        yield _recording("FT8", stored["llr_x8"], stored["codeword"], 0, load("nnms-ft8"))
    for station, y, bits in lunar_frames(folder):
        model = load("tinyturbo-ccsds", k=1784, rate="1/4")
        yield _recording(f"DSLWP-B, {station}", y, np.packbits(bits), 0, model, randomizer="ccsds")
