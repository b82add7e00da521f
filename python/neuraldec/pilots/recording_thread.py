"""Writes pilots from a thread of its own, so that no disk can hold up a receiver."""

import queue
import threading
import time
from collections.abc import Callable

import numpy as np

from neuraldec.common.faults import FaultLog
from neuraldec.pilots.recordings import PilotWriter

FLUSH_SECONDS = 10.0
STOP_SECONDS = 10.0
MOST_WAITING_SYMBOLS = 1 << 24


class RecordingThread:
    """After the first error, which goes to `failed`, the recording is closed as it stands."""

    def __init__(
        self, writer: PilotWriter, n: int, faults: FaultLog, failed: Callable[[Exception], None]
    ) -> None:
        self._writer, self._faults, self._failed = writer, faults, failed
        self._most_waiting = max(MOST_WAITING_SYMBOLS // n, 2)
        self._waiting: queue.SimpleQueue[tuple[np.ndarray, np.ndarray] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="neuraldec-recorder", daemon=True)
        self._thread.start()

    def add(self, symbols: np.ndarray, bits: np.ndarray) -> None:
        if not self._thread.is_alive():
            self._faults.report("unrecorded", "a pilot came after the recording had failed")
        elif self._waiting.qsize() >= self._most_waiting:
            self._faults.report("unrecorded", "the disk is too slow, so a pilot was left out")
        else:
            self._waiting.put((symbols.copy(), bits))

    def close(self) -> None:
        """Waits for as long as the disk makes progress."""
        self._waiting.put(None)
        while self._thread.is_alive():
            before = self._waiting.qsize()
            self._thread.join(STOP_SECONDS)
            if self._thread.is_alive() and self._waiting.qsize() == before:
                return self._failed(OSError(f"{self._writer.data_path} does not answer"))

    def _run(self) -> None:
        for step in (self._write_until_closed, self._writer.flush):
            try:
                step()
            except Exception as error:
                self._failed(error)

    def _write_until_closed(self) -> None:
        flushed_at = time.monotonic()
        while True:
            try:
                if (pilot := self._waiting.get(timeout=FLUSH_SECONDS)) is None:
                    return
                self._writer.add(*pilot)
            except queue.Empty:
                pass
            # Rewriting the metadata takes longer as it grows, so it is done ever less often.
            if time.monotonic() > flushed_at + max(
                FLUSH_SECONDS, len(self._writer.annotations) / 1000
            ):
                self._writer.flush()
                flushed_at = time.monotonic()
