"""Gathers tagged packets, for frames that each have a length of their own."""

from collections.abc import Callable

import numpy as np
import pmt

from neuraldec.common.faults import FaultLog

from ..scheduler.tags import Tag
from .cutter import Cutter

MOST_PACKET_VALUES = 1 << 24

Coded = tuple[np.ndarray, list[Tag]]


class Packets(Cutter):
    """`code` turns one whole packet into its output, and any tags of its own."""

    def __init__(
        self,
        code: Callable[[np.ndarray], Coded],
        faults: FaultLog,
        length_key: str | None,
        values_an_item: int = 1,
    ) -> None:
        if not length_key:
            raise ValueError("variable=True needs a length_tag")
        super().__init__(length_key=length_key, values_an_item=values_an_item)
        self._code, self._faults = code, faults
        self._parts: list[np.ndarray] = []
        self._tags: list[Tag] = []
        self._count, self._wanted = 0, 0
        self._done: list[Coded] = []

    def push(self, values: np.ndarray, tags: list[Tag]) -> list[Coded]:
        self.feed(values, tags)
        done, self._done = self._done, []
        return done

    def _add(self, values: np.ndarray, tags: list[Tag]) -> None:
        if not self._count:
            self._wanted = next(filter(None, map(self.packet_values, tags)), 0)
        if 0 < self._wanted <= MOST_PACKET_VALUES:
            self._parts.append(values.copy())
            self._tags += [tag.at(tag.offset + self._count) for tag in tags]
        elif len(values) and not self._count:
            cause = (
                f"of over {MOST_PACKET_VALUES} values"
                if self._wanted
                else f"without a {self.length_key} tag"
            )
            self._faults.report("dropped", f"dropped input {cause}")
        self._count += len(values)

    def _cut(self) -> None:
        if self._parts and self._count:
            try:
                self._done.append(self._coded(np.concatenate(self._parts)))
            except ValueError as error:
                self._faults.report("dropped", f"dropped a packet: {error}")
        self._parts, self._tags, self._count = [], [], 0

    def _coded(self, packet: np.ndarray) -> Coded:
        if len(packet) < self._wanted:
            raise ValueError(f"it was cut short, at {len(packet)} of {self._wanted} values")
        out, own = self._code(packet)
        tags = [
            t._replace(value=pmt.from_long(len(out))) if self.packet_values(t) else t
            for t in self._tags
        ]
        moved = [tag.at(tag.offset * len(out) // len(packet)) for tag in tags]
        return out, sorted(moved + own, key=lambda tag: tag.offset)

    def end(self) -> None:
        self._cut()
        super().end()
