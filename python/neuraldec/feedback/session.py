"""The encoder's side of one session: the handshake, sequence numbers and heartbeats."""

import secrets
import threading
import time
from typing import Any

import numpy as np
import zmq

from neuraldec.feedback.samples import SampleLog
from neuraldec.feedback.wire import Kind, Message, Refusal, WireError, pack, unpack

HEARTBEAT_SECONDS = 0.1


class LinkFault(Exception):
    """The session is over, and a new one may mend it."""


class NobodyAnswers(LinkFault):
    pass


class Stopping(Exception):
    pass


class Session:
    def __init__(self, socket: zmq.Socket, timeout: float, stopping: threading.Event) -> None:
        self._socket, self._timeout, self._stopping = socket, timeout, stopping
        self._id, self._sent, self._received = secrets.randbits(64), 0, 0
        self._sent_at = self._heard_at = time.monotonic()
        self._reply: Message | None = None
        self.samples = SampleLog()
        self.report: tuple[int, SampleLog] = -1, SampleLog()  # a round's place, and its report

    def open(self, digest: bytes, sender: int, next_frame: int) -> None:
        while not self._socket.poll(20, zmq.POLLOUT):
            self._check_time("no decoder is listening", NobodyAnswers)
        self._heard_at = time.monotonic()
        welcome = self.ask(Kind.HELLO, (digest, sender, next_frame))
        if welcome.kind != Kind.WELCOME or welcome.fields[0] != digest:
            raise LinkFault("the decoder answered the handshake wrongly")

    def ask(self, kind: Kind, fields: tuple[Any, ...] = (), array: Any = ()) -> Message:
        """Waits for as long as the decoder lives: a slow sink after it holds the encoder back."""
        self.begin_asking(kind, fields, array)
        return self.reply()

    def begin_asking(self, kind: Kind, fields: tuple[Any, ...] = (), array: Any = ()) -> None:
        self._reply = None
        self._send(kind, fields, array)

    def reply(self) -> Message:
        while self._reply is None:
            self.pump(0.02)
        return self._reply

    def pump(self, seconds: float) -> None:
        """Takes in what arrives within this time, and returns as soon as something has."""
        if time.monotonic() > self._sent_at + HEARTBEAT_SECONDS:
            self._send(Kind.ALIVE)
        for _ in range(64):
            if not self._socket.poll(round(1000 * seconds)):
                break
            self._take(self._socket.recv())
            seconds = 0
        self._check_time("the decoder has fallen silent")

    def _check_time(self, cause: str, fault: type[LinkFault] = LinkFault) -> None:
        if self._stopping.is_set():
            raise Stopping
        if time.monotonic() > self._heard_at + self._timeout:
            raise fault(cause)

    def _send(self, kind: Kind, fields: tuple[Any, ...] = (), array: Any = ()) -> None:
        message = Message(kind, self._id, self._sent, fields, np.asarray(array))
        try:
            self._socket.send(pack(message), zmq.NOBLOCK)
        except zmq.Again:
            raise LinkFault("the connection to the decoder is gone") from None
        self._sent, self._sent_at = self._sent + 1, time.monotonic()

    def _take(self, data: bytes) -> None:
        try:
            message = unpack(data)
        except WireError as error:
            raise LinkFault(f"malformed feedback: {error}") from None
        if message.session != self._id:
            return  # left over from an earlier session
        if message.kind == Kind.REFUSE:
            if message.fields[0] == Refusal.OTHER_MODEL:
                raise ValueError("the decoder holds a different model or block length")
            busy = message.fields[0] == Refusal.BUSY
            raise LinkFault(
                "the decoder " + ("serves another encoder" if busy else "has lost the session")
            )
        if message.sequence != self._received % 2**32:
            raise LinkFault("a feedback message was lost")
        self._received, self._heard_at = self._received + 1, time.monotonic()
        if message.kind == Kind.SAMPLES:
            if message.fields[0] != self.samples.end:
                raise LinkFault("feedback samples are missing")
            self.samples.append(message.array)
        elif message.kind == Kind.REPORT:
            if message.fields[0] != self.report[0]:
                self.report = message.fields[0], SampleLog()
            self.report[1].append(message.array)
        elif message.kind in (Kind.WELCOME, Kind.READY):
            self._reply = message
            if message.kind == Kind.WELCOME:
                self.samples = SampleLog(message.fields[1])
