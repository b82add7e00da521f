"""BCJR, turbo and Viterbi decoding. A walk is the record of a `codes.trellis.Walk`."""

import numpy as np

from neuraldec.kernels.binding import Record, function, struct

_turbo = function("nd_turbo")
_viterbi = function("nd_viterbi")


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
        stop_above=stop_above,
        z=z,
        precision=precision,
        prior=prior,
        systematic=systematic,
        weights=weights,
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
