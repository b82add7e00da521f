"""The stream's Viterbi search: its bits, its phase and its lock. See lib/trellis/stream.cpp."""

import math
from bisect import bisect_right
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.kernels.trellis import butterflies
from neuraldec.runtime.streams.gain_noise_tracker import BLOCK, Unweighed
from neuraldec.sync.symmetries import Symmetry

SEGMENT, DELAY, RING, GROUPS = 24, 7, 8, 4  # as in the kernel
MOST_PHASES = 64
CALIBRATION_SEGMENTS = 1024
PENALTY = 30.0  # for gaining or losing lock, in variances of a segment's misfit on noise
# How QPSK came, for each of the kernel's variants.
VARIANTS = tuple(
    Symmetry(sign * turn, mirrored)
    for sign in (1, -1)
    for turn, mirrored in ((1, False), (-1j, False), (1, True), (1j, True))
)

_search = kernels.function("nd_viterbi_stream")
_search_symbols = kernels.function("nd_viterbi_symbols")


class Searched(NamedTuple):
    """A row or a value for each segment."""

    bits: np.ndarray
    phase: np.ndarray
    locked: np.ndarray
    misfit: np.ndarray


@lru_cache(maxsize=32)
def _misfit_of_noise(polys: tuple[int, ...], pattern: tuple[bool, ...]) -> tuple[float, float]:
    """Its mean, and the variance that a segment adds to its sum, in units of that mean."""
    search = StreamViterbi(polys, pattern, False, (1.0, 1.0))
    noise = 8 * np.random.default_rng(0).standard_normal(
        CALIBRATION_SEGMENTS * SEGMENT * len(polys)
    )
    misfit = search.push(noise.astype(np.float32)).misfit
    mean = max(float(misfit.mean()), 1e-6)
    sums = misfit[: len(misfit) // 8 * 8].reshape(-1, 8).sum(1)
    return mean, float(np.var(sums / mean)) / 8


def is_transparent(polys: tuple[int, ...]) -> bool:
    """Whether inverted symbols are the code of the inverted bits."""
    return all(abs(poly).bit_count() % 2 for poly in polys)


@lru_cache(maxsize=32)
def _variants(polys: tuple[int, ...], pattern: tuple[bool, ...]) -> int:
    """How many the code can tell apart. At DVB-S's rate 5/6, a mirrored stream is valid too."""
    if not is_transparent(polys):
        return len(VARIANTS)
    search = StreamViterbi(tuple(map(abs, polys)), pattern, False, (1.0, 1.0))
    mirrored_zeros = np.tile(np.array([-8, 8], np.float32), RING * SEGMENT * len(polys))
    return 4 if search.push(mirrored_zeros).misfit.any() else 2


class StreamViterbi:
    """With `align` it takes the LLRs as they were sent, and tries every phase of the pattern.

    Without, erasures must already stand where the pattern left symbols out. If they are the I and Q
    of QPSK, `align` also tries its `VARIANTS`, and a phase is then variant * shifts + shift.
    """

    def __init__(
        self,
        polys: tuple[int, ...],
        pattern: tuple[bool, ...],
        align: bool,
        noise: tuple[float, float] | None = None,
        is_qpsk: bool = False,
    ) -> None:
        streams, self._code = len(polys), butterflies(polys)
        mean, variance = noise or _misfit_of_noise(polys, pattern)
        # The calibration has no erasures of its own, so the kernel must put them in.
        sent = np.resize(pattern if align or noise else True, math.lcm(len(pattern), streams))
        sent = sent if not sent.all() else sent[:streams]
        self.variants = _variants(polys, pattern) if align and is_qpsk else 1
        sent = np.tile(sent, 2) if self.variants > 1 and sent.sum() % 2 else sent
        self.sources = np.where(sent, sent.cumsum() - 1, -1).astype(np.int32)
        self.period_steps, self.period_symbols = len(sent) // streams, int(sent.sum())
        self.shifts = shifts = self.period_symbols if align else 1
        self.phases = phases = shifts * self.variants
        if shifts > MOST_PHASES:
            raise ValueError(
                f"align would try {shifts} phases of this pattern; the limit is {MOST_PHASES}"
            )
        self._sent_before = np.append(0, sent.cumsum())[
            ::streams
        ].tolist()  # each step of the period
        states = self._code.states
        self._state = kernels.struct(
            "StreamState",
            phases=phases,
            variants=self.variants,
            period_steps=self.period_steps,
            period_symbols=self.period_symbols,
            noise_misfit=mean,
            change_penalty=PENALTY * variance,
            sources=self.sources,
            metrics=np.tile(np.arange(states, dtype=np.int32), phases),
            survivors=np.zeros((phases, RING, GROUPS, states), np.int32),
            best=np.zeros(phases, np.int32),
            path=np.full(RING * GROUPS + 1, -1, np.int32),
            choice_costs=np.tile(np.array([0, PENALTY * variance], "f4"), phases),
            choices=np.zeros((RING, 2 * phases + 1), np.int32),
            last_lock=np.zeros(2, np.int32),
        )
        self._held = np.empty(0, np.float32)  # from the start of a period
        self.segments = 0  # that have been searched

    def steps_in(self, symbols: int) -> int:
        """How many whole steps that many symbols fill, at phase 0."""
        periods, rest = divmod(symbols, self.period_symbols)
        return periods * self.period_steps + bisect_right(self._sent_before, rest) - 1

    def places(self, step: int, phases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The symbols of segments at these phases, from this step of a period on, and their signs.

        Both are (steps, streams). A place counts from the period's first symbol, and is -1 if the
        pattern left it out.
        """
        periods, steps = np.divmod(step + np.arange(len(phases) * SEGMENT), self.period_steps)
        sources = self.sources.reshape(self.period_steps, -1)[steps]
        variants, shifts = np.divmod(np.repeat(phases, SEGMENT)[:, None], self.shifts)
        places, signs = (
            sources + (periods[:, None] * self.period_symbols + shifts),
            np.ones(1, "f4"),
        )
        if variants.any():
            places ^= variants & 1
            negated = (places & (variants ^ variants >> 1)) ^ variants >> 2
            signs = (1 - 2 * (negated & 1)).astype(np.float32)
        return np.where(sources < 0, -1, places), signs

    def push(self, llrs: np.ndarray) -> Searched:
        """The segments that these LLRs decide, which lie DELAY behind those that they complete."""
        held = np.concatenate([self._held, llrs])
        used, arguments = self._plan(len(held))
        _search(self._code, self._state, held, *arguments)
        return self._done(held[used:].copy(), *arguments[3:])

    def push_symbols(self, symbols: Unweighed) -> Searched:
        """The same, for symbols that the kernel turns into LLRs as it goes."""
        held, count = self._held, len(self._held) + symbols.blocks * BLOCK
        used, arguments = self._plan(count)
        left = np.empty(count - used, np.float32)
        _search_symbols(
            self._code, self._state, *symbols, held, len(held), left, len(left), *arguments
        )
        return self._done(left, *arguments[3:])

    def _plan(self, llrs: int) -> tuple[int, tuple[Any, ...]]:
        """How many of these LLRs a search is done with, and its kernel's last arguments."""
        step = self.segments * SEGMENT % self.period_steps
        ahead = self.shifts - 1 + (self.variants > 1)
        count = max(self.steps_in(max(llrs - ahead, 0)) - step, 0) // SEGMENT
        bits = np.empty((count, SEGMENT), np.uint8)
        others = (np.empty(count, dtype) for dtype in (np.int32, np.uint8, np.float32))
        used = (step + count * SEGMENT) // self.period_steps * self.period_symbols
        return used, (count, self.segments % RING, step, bits, *others)

    def _done(self, left: np.ndarray, *results: np.ndarray) -> Searched:
        early = max(DELAY - self.segments, 0)
        self._held, self.segments = left, self.segments + len(results[0])
        bits, phase, locked, misfit = (result[early:] for result in results)
        return Searched(bits, phase, locked.view(bool), misfit)

    def flush(self) -> Searched:
        """Decides all that is left, and a few segments of nothing after it."""
        periods = (DELAY + 1) * SEGMENT // self.period_steps + 2 + (self.variants > 1)
        return self.push(np.zeros(periods * self.period_symbols, np.float32))
