"""The stream's Viterbi search: its bits, its phase and its lock. See lib/trellis/stream.cpp."""

import math
from bisect import bisect_right
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.kernels.trellis import butterflies
from neuraldec.runtime.streams.gain_noise_tracker import BLOCK, Unweighed

SEGMENT, DELAY, RING, GROUPS = 24, 7, 8, 4  # as in the kernel
MOST_PHASES = 64
CALIBRATION_SEGMENTS = 1024
PENALTY = 30.0  # for gaining or losing lock, in variances of a segment's misfit on noise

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


class StreamViterbi:
    """With `align` it takes the LLRs as they were sent, and tries every phase of the pattern.

    Without, erasures must already stand where the pattern left symbols out.
    """

    def __init__(
        self,
        polys: tuple[int, ...],
        pattern: tuple[bool, ...],
        align: bool,
        noise: tuple[float, float] | None = None,
    ) -> None:
        streams, self._code = len(polys), butterflies(polys)
        mean, variance = noise or _misfit_of_noise(polys, pattern)
        # The calibration has no erasures of its own, so the kernel must put them in.
        sent = np.resize(pattern if align or noise else True, math.lcm(len(pattern), streams))
        sent = sent if not sent.all() else sent[:streams]
        self.sources = np.where(sent, sent.cumsum() - 1, -1).astype(np.int32)
        self.period_steps, self.period_symbols = len(sent) // streams, int(sent.sum())
        self.phases = phases = self.period_symbols if align else 1
        if phases > MOST_PHASES:
            raise ValueError(
                f"align would try {phases} phases of this pattern; the limit is {MOST_PHASES}"
            )
        self._sent_before = np.append(0, sent.cumsum())[
            ::streams
        ].tolist()  # each step of the period
        states = self._code.states
        self._state = kernels.struct(
            "StreamState",
            phases=phases,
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

    def places(self, step: int, phases: np.ndarray) -> np.ndarray:
        """(steps, streams) of segments at these phases, from this step of a period on.

        Each counts from the period's first symbol, and is -1 if the pattern left it out.
        """
        periods, steps = np.divmod(step + np.arange(len(phases) * SEGMENT), self.period_steps)
        sources = self.sources.reshape(self.period_steps, -1)[steps]
        starts = periods * self.period_symbols + np.repeat(phases, SEGMENT)
        return np.where(sources < 0, -1, sources + starts[:, None])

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
        count = max(self.steps_in(max(llrs - self.phases + 1, 0)) - step, 0) // SEGMENT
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
        periods = (DELAY + 1) * SEGMENT // self.period_steps + 2
        return self.push(np.zeros(periods * self.period_symbols, np.float32))
