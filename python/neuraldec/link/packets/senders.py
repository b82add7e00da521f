"""Turns packets into bursts: each once, or again and again until the receiver has it."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

import numpy as np

from neuraldec.common.faults import FaultLog
from neuraldec.feedback.session import Stopping
from neuraldec.feedback.wire import MOST_SAMPLES, Kind
from neuraldec.link.packets.arq_poller import ArqPoller, Status
from neuraldec.link.packets.bursts import PacketFormat
from neuraldec.link.packets.framing import Packet, frames_of
from neuraldec.runtime.decoders.feedback import Rounds

WINDOW = 64  # packets from the oldest that is not yet delivered
FIRST_PROBE_SECONDS, LAST_PROBE_SECONDS = 0.04, 1.0
GOODBYE_SECONDS = 0.2
MOST_ROUND_SYMBOLS = 1 << 21  # that are kept until the sender says which bursts belong together


class Sender:
    """Without feedback. `next_burst` gives complex symbols, or None if there are none now."""

    error: Exception | None = None
    resent = 0

    def __init__(self, format: PacketFormat) -> None:
        self.format, self.sent = format, 0
        self.waiting: deque[bytes] = deque()

    @property
    def busy(self) -> bool:
        return bool(self.waiting)

    def submit(self, data: bytes) -> None:
        self.format.check(data)
        self.waiting.append(data)

    def next_burst(self) -> np.ndarray | None:
        if not self.waiting:
            return None
        burst = self.format.build(Packet(self.sent, self.waiting[0]))
        self.sent += 1
        self.waiting.popleft()
        return burst

    def start(self) -> None:
        pass

    def stop(self) -> None:
        pass


class Resender(Sender):
    """With feedback. A thread of its own calls `wake` when there is a burst, or an error.

    A packet is sent again once a later burst has been heard without it, so no timer has to guess
    at the radio's delay. When nothing else can be sent, probes are that later burst.
    """

    def __init__(
        self,
        format: PacketFormat,
        wake: Callable[[], None],
        faults: FaultLog,
        endpoint: str,
        keys: str | os.PathLike[str] | None = None,
    ) -> None:
        super().__init__(format)
        self._wake, self._faults, self.asker = (
            wake,
            faults,
            ArqPoller(format, faults, endpoint, keys),
        )
        self._open: dict[int, tuple[bytes, int]] = {}  # each packet's data, and its last burst
        self._ready: deque[np.ndarray] = deque()
        self._bursts = self.delivered = self.restarts = self._receiver = 0
        self.longest = 0  # symbols of any burst so far
        self._probe_at, self._patience = 0.0, FIRST_PROBE_SECONDS
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    @property
    def busy(self) -> bool:
        return bool(self.waiting or self._open)

    def next_burst(self) -> np.ndarray | None:
        return self._ready.popleft() if self._ready else None

    def start(self) -> None:
        self.asker.endpoint.open()
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run, name="neuraldec-resender", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        if self._thread:
            self._stopping.set()
            self._thread.join()
            self._thread = None
            if not self.busy and self.asker.tell(Kind.END):
                self.asker.endpoint.socket.poll(round(1000 * GOODBYE_SECONDS))
        self.asker.endpoint.close()

    def _run(self) -> None:
        try:
            while True:
                self._serve(self._listen(pause=not self.waiting))
        except Stopping:
            pass
        except Exception as error:
            self.error = error
            self._wake()

    def _listen(self, pause: bool, burst: int = -1) -> Status:
        """Waits for a receiver, and forgets the packets that it has delivered."""
        while True:
            if self._stopping.wait(0.001 * pause if self.busy else 0.02):
                raise Stopping
            self.asker.ask(self.delivered, 0.02 * pause, burst)
            if status := self.asker.status:
                break
            pause = True
        if self._receiver not in (0, status.receiver):
            self.restarts += 1
            self._faults.report("restart", "the receiver has restarted")
        self._receiver = status.receiver
        while self.delivered < min(status.next_packet, self.sent):
            self.delivered += 1
            del self._open[self.delivered - 1]
            if not self.busy:
                self._wake()
        return status

    def _emit(self, build: Callable[[int], np.ndarray]) -> int:
        """Returns the burst's number."""
        number, self._bursts = self._bursts, self._bursts + 1
        self._ready.append(symbols := build(self.asker.session + number))
        self.longest = max(self.longest, len(symbols))
        self._wake()
        while self._ready:
            self._listen(pause=True)
        self._probe_at = time.monotonic() + self._patience
        return number

    def _probe(self) -> None:
        if time.monotonic() > self._probe_at:
            self._patience = min(1.5 * self._patience, LAST_PROBE_SECONDS)
            self._emit(lambda number: self.format.around(number, np.empty(0, np.float32)))

    def _due(self, status: Status) -> list[int]:
        """The packets that were lost, then as many new ones as there is room for."""
        lost = [
            number
            for number, (_, burst) in self._open.items()
            if burst < status.next_burst and number not in status.held
        ]
        fresh = min(len(self.waiting), self.delivered + WINDOW - self.sent)
        return lost + list(range(self.sent, self.sent + fresh))

    def _packet(self, number: int) -> Packet:
        """Notes that it goes in the next burst."""
        is_new = number == self.sent
        data = self.waiting[0] if is_new else self._open[number][0]
        self._open[number] = data, self._bursts
        self.sent, self.resent = self.sent + is_new, self.resent + (not is_new)
        if is_new:
            self.waiting.popleft()
        self._patience = FIRST_PROBE_SECONDS
        return Packet(self.asker.session + number, data)

    def _serve(self, status: Status) -> None:
        if due := self._due(status):
            packet = self._packet(due[0])
            self._emit(lambda number: self.format.build(packet, number))
        elif self._open:
            self._listen(pause=True)
            self._probe()


class DeepcodeResender(Resender):
    """For a feedback code. Many packets go together, with a burst and its echo for each round."""

    @cached_property
    def _start_rounds(self) -> Callable[..., Rounds]:
        return cast(Any, self.format.model).sender()

    def _serve(self, status: Status) -> None:
        model: Any = self.format.model
        most = min(MOST_SAMPLES // max(model.code.round_sizes), MOST_ROUND_SYMBOLS // model.n)
        most, frames, count = min(most, model.most_frames), [], 0
        for number in self._due(status):
            frames.append(frames_of(self._packet(number), model.k))
            if (count := count + len(frames[-1])) > most // 2:
                break
        if not frames:
            return self._probe() if self._open else None
        bits = np.concatenate(frames)
        parts = np.array_split(bits, -(-len(bits) // most))
        for part in parts:
            bursts = self._send_rounds(model, rounds := self._start_rounds(part))
            # A part that is lost on the way only makes its packets fail, and so go again.
            self.asker.tell(Kind.COMMIT, array=np.array([*bursts, *rounds.settings], np.uint64))
        told = self.asker.asked
        while self.asker.answered < told:
            self._listen(pause=True)
        return None

    def _send_rounds(self, model: Any, rounds: Rounds) -> list[int]:
        bursts = []
        for round in range(len(model.code.round_sizes)):
            burst, echo = self._exchange(rounds.symbols(round))
            rounds.hear(round, model.report(echo) if model.is_active and not round else echo)
            bursts.append(burst)
        return bursts

    def _exchange(self, symbols: np.ndarray) -> tuple[int, np.ndarray]:
        """Sends them until they are heard. Returns that burst's number, and what was heard."""
        while True:
            self._patience = FIRST_PROBE_SECONDS
            burst = self._emit(lambda number: self.format.around(number, symbols))
            asked = self.asker.asked
            while True:
                status, echo = self._listen(True, burst), self.asker.echo
                if echo and echo[0] == burst and echo[1].size == symbols.size:
                    return burst, echo[1].reshape(symbols.shape)
                if self.asker.answered > asked and status.next_burst > burst:
                    break
                if time.monotonic() > self._probe_at:
                    self._probe()
                    asked = self.asker.asked
