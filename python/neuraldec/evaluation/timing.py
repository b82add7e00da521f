"""How every speed is taken."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.runtime import Model

OPERATING_MARGIN_DB = 3.0
RUNS = 9

Run = Callable[[], float]  # does some work, and returns its speed


class Comparison(NamedTuple):
    """Median speeds in bits a second, of the kind that `work` names. A missing peer's is None."""

    work: str
    ours: float
    peer: str
    theirs: float | None
    ratios: Sequence[float] = ()  # of each pair of runs


def paired(work: str, ours: Run, peer: str, theirs: Run | None) -> Comparison:
    """The two take turns, and turns at going first, so that both meet the machine's moods."""
    if theirs is None:
        return Comparison(work, median(ours() for _ in range(RUNS)), peer, None)
    pairs = [(ours(), theirs()) if i % 2 else (theirs(), ours())[::-1] for i in range(RUNS)]
    own, other = (median(speeds) for speeds in zip(*pairs, strict=True))
    return Comparison(work, own, peer, other, [a / b for a, b in pairs])


def mean_time(work: Callable[[], object], seconds: float) -> float:
    """Of the calls that fill that time, after one to warm up."""
    work()
    began, calls = time.perf_counter(), 0
    while (spent := time.perf_counter() - began) < seconds or not calls:
        work()
        calls += 1
    return spent / calls


def best_time(work: Callable[[], object], seconds: float) -> float:
    """The least of at least three runs. It picks a peer's batch size, and is never reported."""
    work()
    times: list[float] = []
    while len(times) < 3 or sum(times) < seconds:
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


@contextmanager
def one_core() -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def operating_snr(model: Model) -> float:
    """An SNR at which the code works: the Shannon limit for its rate, plus a margin."""
    return float(10 * np.log10(4 ** (model.k / model.n) - 1) + OPERATING_MARGIN_DB)


def received(model: Model, frames: int, snr_db: float, **how: Any) -> np.ndarray:
    bits = np.random.default_rng(0).integers(0, 2, (frames, model.k), np.uint8)
    channel = ChannelStream(Channel(snr_db=snr_db), 0)
    if model.needs_feedback:
        noise = channel(np.zeros((frames, model.n)))
        return model.encode(bits, noise=noise, **how) + noise
    return channel(model.encode(bits, **how))


def frames_a_second(model: Model, frames: int, snr_db: float, seconds: float) -> float:
    """Float symbols in and bits out, with gain and noise estimated."""
    y = received(model, frames, snr_db)
    return frames / mean_time(lambda: model.decode(y), seconds)
