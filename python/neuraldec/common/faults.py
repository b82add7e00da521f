"""Reporting things that go wrong in a stream without stopping it."""

import logging
from collections import Counter

log = logging.getLogger("neuraldec")


class FaultLog:
    """Counts each kind of fault. It logs the first ten, then ever fewer, so none floods the log."""

    def __init__(self, source: str, silent: bool = False) -> None:
        self.source, self._silent = source, silent
        self.counts: Counter[str] = Counter()

    def report(self, kind: str, detail: str) -> None:
        self.counts[kind] += 1
        count = self.counts[kind]
        if not self._silent and (count <= 10 or count.bit_count() == 1):
            log.warning("%s: %s%s", self.source, detail, f" ({count} so far)" if count > 1 else "")
