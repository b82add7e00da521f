"""Merges the front end's frames with those that the decoder found by itself, by their places."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from neuraldec.runtime.core.model import Decoded
from neuraldec.runtime.synced.frames import Found
from neuraldec.sync.finder import Run
from neuraldec.sync.symmetries import Symmetry


class Frame(NamedTuple):
    place: int  # of its word's first bit
    symmetry: Symmetry
    score: float
    passed: bool
    source: Decoded
    row: int
    soft: np.ndarray | None = None  # of all the source's rows, if the decoder found them by itself


class FrameMerger:
    """Places count bits. Of two frames within half a `period`, one that passed is kept."""

    def __init__(self, period: int) -> None:
        self._period, self._last_place = period, -period
        self.plain: list[Frame] = []  # that wait for the front end to get so far
        self._merged: list[Frame] = []

    def add_plain(self, found: Found, passed: np.ndarray) -> None:
        words = ((run, word) for run in found.runs for word in run.words())
        for row, (run, word) in enumerate(words):
            status = word.score, passed.item(row), found.decoded, row, found.soft
            self.plain.append(Frame(word.place, run.symmetry, *status))

    def merge(self, frames: list[Frame], until: int, prefers_plain: bool) -> None:
        """The front end has no others that start before `until`."""
        half = self._period // 2
        count = sum(each.place + half * bool(frames) < until for each in self.plain)
        plain, self.plain = self.plain[:count], self.plain[count:]
        lists = (frames, plain) if prefers_plain else (plain, frames)
        ranked = [(each, 2 * each.passed + rank) for rank in (0, 1) for each in lists[rank]]
        kept: list[tuple[Frame, int]] = []
        for frame, rank in sorted(ranked, key=lambda pair: pair[0].place):
            if kept and frame.place < kept[-1][0].place + half:
                kept[-1] = (frame, rank) if rank > kept[-1][1] else kept[-1]
            elif frame.place >= self._last_place + half:
                kept.append((frame, rank))
        self._merged += [frame for frame, _ in kept]
        self._last_place = kept[-1][0].place if kept else self._last_place

    def collect(self) -> list[Found]:
        frames, self._merged, found = self._merged, [], []
        for _, group in groupby(frames, lambda frame: id(frame.source)):
            own = list(group)
            runs = [Run(e.place, self._period, e.symmetry, np.array([e.score])) for e in own]
            rows, passed = [each.row for each in own], np.array([each.passed for each in own])
            soft = None if own[0].soft is None else own[0].soft[rows]
            found.append(Found(own[0].source.rows(rows), runs, passed, bypassed=soft))
        return found
