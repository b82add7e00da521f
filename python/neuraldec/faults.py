"""Reporting things that go wrong in a stream without stopping it."""

import logging
from collections import Counter

log = logging.getLogger("neuraldec")


class FaultLog:
    """Counts each kind of fault. It logs the first ten, then ever fewer, so none floods the log."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.counts: Counter[str] = Counter()

    def report(self, kind: str, detail: str) -> None:
        self.counts[kind] += 1
        count = self.counts[kind]
        if count <= 10 or count.bit_count() == 1:
            log.warning("%s: %s%s", self.source, detail, f" ({count} so far)" if count > 1 else "")
