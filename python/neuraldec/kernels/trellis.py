"""BCJR, turbo and Viterbi decoding. A `walk` is the record of a `codes.trellis.TrellisPass`."""

from functools import lru_cache
from typing import Any

import numpy as np

from neuraldec.kernels.binding import Record, function, struct

_turbo = function("nd_turbo")
_viterbi = function("nd_viterbi")
_viterbi_frames = function("nd_viterbi_frames")

LEAST_MEMORY = 6  # a shorter register is lengthened, so that its states fill the lanes


def turbo(
    walks: tuple[Record, Record],
    k: int,
    z: np.ndarray,
    precision: np.ndarray,
    weights: np.ndarray,
    exact: bool,
    systematic: np.ndarray | None = None,
    stop_above: float = np.inf,
    prior: np.ndarray | None = None,
    corrections: np.ndarray | None = None,
    crc: Any = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Posterior LLRs (frames, k), and the half-iterations used, from z = 2y / variance."""
    posterior, used = np.empty((len(z), k), np.float32), np.empty(len(z), np.int32)
    job = struct(
        "TurboJob",
        frames=len(z),
        k=k,
        n=z.shape[1],
        halves=len(weights),
        exact=exact,
        crc_target=crc.target if crc else 0,
        stop_above=stop_above,
        z=z,
        precision=precision,
        prior=prior,
        systematic=systematic,
        weights=weights,
        corrections=corrections,
        crc=crc.columns if crc else None,
        posterior=posterior,
        used=used,
    )
    _turbo(*walks, job)
    return posterior, used


def bcjr(
    walk: Record,
    k: int,
    z: np.ndarray,
    precision: np.ndarray,
    exact: bool = True,
    prior: np.ndarray | None = None,
) -> np.ndarray:
    one_pass = np.ones((1, 3), np.float32)
    return turbo((walk, walk), k, z, precision, one_pass, exact, prior=prior)[0]


def viterbi(walk: Record, llrs: np.ndarray, pinned: np.ndarray) -> np.ndarray:
    """Input bits (rows, steps) from (rows, steps, streams); `pinned` marks ends in state 0."""
    bits = np.empty(llrs.shape[:2], np.uint8)
    _viterbi(walk, llrs, pinned, *bits.shape, bits)
    return bits


@lru_cache(maxsize=32)
def butterflies(polys: tuple[int, ...]) -> Record:
    """A feed-forward code, for the kernels that have one state a lane."""
    memory = max(LEAST_MEMORY, *(abs(poly).bit_length() - 1 for poly in polys))
    registers = np.arange(2 << memory).reshape(2, -1, 2).transpose(0, 2, 1).reshape(4, 1, -1)
    taps = registers & np.abs(polys)[:, None]
    ones = (sum(taps >> bit for bit in range(memory + 1)) & 1) ^ (np.array(polys)[:, None] < 0)
    signs = np.pad(512 * ones - 256, ((0, 0), (0, len(polys) % 2), (0, 0)))
    return struct(
        "Butterflies",
        states=1 << memory,
        streams=len(polys),
        symmetric=all(abs(poly) & 1 and abs(poly) >> memory for poly in polys),
        signs=np.ascontiguousarray(
            signs.reshape(4, -1, 2, 1 << memory - 1).swapaxes(2, 3), np.int16
        ),
    )


def viterbi_frames(polys: tuple[int, ...], llrs: np.ndarray, steps: int, k: int) -> np.ndarray:
    """Bits (frames, k) of terminated or truncated frames, which is quickest for 64 states."""
    bits = np.empty((len(llrs), k), np.uint8)
    _viterbi_frames(butterflies(polys), llrs, *llrs.shape, steps, k, bits)
    return bits
