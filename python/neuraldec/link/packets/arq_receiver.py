"""The receiver's side of selective-repeat ARQ: it puts packets in order, and answers."""

import os
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from neuraldec.common.faults import FaultLog
from neuraldec.feedback.sockets import Endpoint
from neuraldec.feedback.wire import MOST_SAMPLES, Kind, Message, Refusal, WireError, pack, unpack
from neuraldec.link.air.scanner import Heard
from neuraldec.link.packets.arq_poller import digest_of
from neuraldec.link.packets.framing import NUMBERS, PacketReader
from neuraldec.link.packets.receiver import PacketReceiver, Received
from neuraldec.link.packets.senders import MOST_ROUND_SYMBOLS, WINDOW

BUSY_SECONDS = 1.0  # for which a sender keeps the receiver to itself


class ArqReceiver:
    """Calls `deliver` once for each packet, in order. A packet is acknowledged only after that."""

    def __init__(
        self,
        receiver: PacketReceiver,
        deliver: Callable[[Received], None],
        endpoint: str,
        keys: str | os.PathLike[str] | None = None,
    ) -> None:
        self._receiver, self._deliver = receiver, deliver
        self._faults, self._digest = receiver.tally.faults, digest_of(receiver.format)
        self._id, self._lock = secrets.randbits(63) + 1, threading.Lock()
        self._thread: threading.Thread | None = None
        self.error: Exception | None = None
        self.asked_at = 0.0
        self._meet(None, 0)
        self._endpoint = Endpoint("decoder", endpoint, keys)
        self._endpoint.open()  # a port in use is reported before the flowgraph runs

    def _meet(self, session: int | None, oldest: int) -> None:
        self._session, self._next_packet, self._next_burst = session, oldest, 0
        self._held: dict[int, Received] = {}
        self._rounds: dict[int, Heard] = {}
        # Of a feedback code's packets, which come in no order until they are filed.
        self._reader = PacketReader(self._receiver.format.model.k, FaultLog("", silent=True))
        self._reader.tally.start_from((session or 0) + oldest)
        self._receiver.tally.start_from(session or 0)
        self.sender_is_done = False

    def start(self) -> None:
        if not self._endpoint.is_open:
            self._endpoint.open()
        self._thread = threading.Thread(target=self._run, name="neuraldec-inbox", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        thread, self._thread = self._thread, None
        if thread:
            thread.join()
        self._endpoint.close()

    def take(self, burst: Heard) -> None:
        packet = self._receiver.packet_in(burst)
        with self._lock:
            if self._session is None or (number := self._own(burst.header.number)) >= 1 << 30:
                return self._faults.report("stranger", "heard a burst whose sender has not asked")
            if packet:
                self._file(packet)
            elif self._receiver.format.in_rounds and burst.header.frames and not burst.lost.any():
                self._keep_round(number, burst._replace(soft=burst.soft[: burst.header.frames]))
            self._next_burst = number + 1
            return None

    def _own(self, number: int) -> int:
        return (number - (self._session or 0)) % NUMBERS

    def _file(self, packet: Received) -> None:
        number = self._own(packet.number)
        if 0 <= number - self._next_packet < WINDOW:
            self._held[number] = packet._replace(number=number)
        while self._next_packet in self._held:
            self._deliver(self._held.pop(self._next_packet))
            self._next_packet += 1

    def _keep_round(self, number: int, burst: Heard) -> None:
        if len(burst.soft) <= MOST_SAMPLES:
            self._rounds[number] = burst
        while sum(len(each.soft) for each in self._rounds.values()) > MOST_ROUND_SYMBOLS:
            del self._rounds[next(iter(self._rounds))]

    def _decode_rounds(self, words: list[int]) -> None:
        """They are the numbers of the rounds' bursts, and then any settings."""
        model: Any = self._receiver.format.model
        kept, self._rounds, sizes = self._rounds, {}, model.code.round_sizes
        numbers, settings = words[: len(sizes)], words[len(sizes) :]
        rounds = [kept[number] for number in numbers if number in kept]
        frames = len(rounds[0].soft) // sizes[0] if rounds else 0
        if [len(each.soft) for each in rounds] != [frames * size for size in sizes] or not frames:
            return self._faults.report("rounds", "some rounds of a transmission were not kept")
        try:
            model.check_settings(settings)
        except ValueError as error:
            return self._faults.report("malformed", f"on the feedback link, {error}")
        y = np.hstack([each.soft.reshape(frames, -1) for each in rounds])
        llrs = model.decode_burst(y, settings, "llr")
        tally, own = self._receiver.tally, self._reader.tally
        bad = own.bad
        for packet in self._reader.push(llrs > 0, llrs):
            tally.good += 1
            self._file(Received(*packet, rounds[0].snr_db, rounds[0].offset))
        tally.bad += own.bad - bad
        return None

    def _run(self) -> None:
        socket = self._endpoint.socket
        try:
            while self._thread is threading.current_thread():
                if refusal := self._endpoint.failed_handshake():
                    self._faults.report("keys", f"refused a connection, since {refusal}")
                if not socket.poll(20):
                    continue
                identity, *parts = socket.recv_multipart()
                try:
                    message = unpack(b"".join(parts))
                except WireError as error:
                    self._faults.report("malformed", f"on the feedback link, {error}")
                    continue
                with self._lock:
                    answer = Message(*self._answer(message))
                socket.send_multipart([identity, pack(answer)])
        except Exception as error:
            self.error = error

    def _answer(self, message: Message) -> tuple[Any, ...]:
        same, now = (message.session, message.sequence), time.monotonic()
        if message.kind in (Kind.ASK, Kind.HELLO) and message.fields[0] != self._digest:
            self._faults.report("model", "refused a sender with another model or modulation")
            return Kind.REFUSE, *same, (Refusal.OTHER_MODEL,)
        if message.kind == Kind.ASK and message.session != self._session:
            if self._session and not self.sender_is_done and now < self.asked_at + BUSY_SECONDS:
                return Kind.REFUSE, *same, (Refusal.BUSY,)
            self._meet(message.session, message.fields[1] % NUMBERS)
        if message.session != self._session:
            return Kind.ALIVE, *same
        self.asked_at = now
        if message.kind == Kind.COMMIT and self._receiver.format.in_rounds:
            self._decode_rounds(message.array.tolist())
        self.sender_is_done = message.kind == Kind.END
        if message.kind == Kind.ASK and (burst := self._rounds.get(message.fields[2])):
            return Kind.ECHO, *same, (message.fields[2],), burst.soft
        progress = self._id, self._next_burst, self._next_packet
        return Kind.STATUS, *same, progress, np.array(list(self._held), np.uint64)
