"""The sender's side of selective-repeat ARQ: it asks, and the receiver answers."""

import hashlib
import os
import secrets
import time
from typing import Any, NamedTuple

import numpy as np
import zmq

from neuraldec.common.faults import FaultLog
from neuraldec.feedback.sockets import Endpoint
from neuraldec.feedback.wire import Kind, Message, Refusal, WireError, pack, unpack
from neuraldec.link.packets.bursts import PacketFormat

ASK_AGAIN_SECONDS = 0.25
SILENT_SECONDS = 2.0


def digest_of(format: PacketFormat) -> bytes:
    """Of what both ends must share."""
    model: Any = format.model
    own = model.digest() if format.in_rounds else str(format.mark).encode()
    return hashlib.sha256(own + bytes([format.reals])).digest()


class Status(NamedTuple):
    """Bursts and packets are counted from the sender's first."""

    receiver: int
    next_burst: int  # after the last that was heard
    next_packet: int  # all before it have been delivered
    held: frozenset[int]  # later ones, which wait for it


class ArqPoller:
    """On the air, numbers start from `session`, so that no other run's can be taken for these."""

    def __init__(
        self,
        format: PacketFormat,
        faults: FaultLog,
        endpoint: str,
        keys: str | os.PathLike[str] | None,
    ) -> None:
        self._digest, self._faults = digest_of(format), faults
        self.endpoint, self.session = Endpoint("encoder", endpoint, keys), secrets.randbits(64)
        self.status: Status | None = None
        self.echo: tuple[int, np.ndarray] | None = None
        self.asked = self.answered = 0  # sequence numbers
        self._asked_at = 0.0
        self.answered_at = self._complained_at = time.monotonic()

    def tell(self, kind: Kind, fields: tuple[Any, ...] = (), array: Any = ()) -> bool:
        message = Message(kind, self.session, self.asked + 1, fields, np.asarray(array))
        try:
            self.endpoint.socket.send(pack(message), zmq.NOBLOCK)
        except zmq.Again:
            return False
        self.asked += 1
        return True

    def ask(self, oldest: int, wait: float, burst: int = -1) -> None:
        """Takes in the answers that come within `wait` seconds. `burst` is one to be echoed."""
        now = time.monotonic()
        is_due = self.answered == self.asked or now > self._asked_at + ASK_AGAIN_SECONDS
        if is_due and self.tell(Kind.ASK, (self._digest, oldest, burst)):
            self._asked_at = now
        while self.endpoint.socket.poll(round(1000 * wait)):
            self._take(self.endpoint.socket.recv())
            wait = 0
        if now > max(self.answered_at, self._complained_at) + SILENT_SECONDS:
            self._complained_at = now
            self._complain()

    def _complain(self) -> None:
        if refusal := self.endpoint.failed_handshake():
            self.endpoint.close()  # ZeroMQ never redials a peer that has refused it
            self.endpoint.open()
        cause = refusal or "no receiver answers"
        self._faults.report("silence", f"{cause} at {self.endpoint.address}; waiting")

    def _take(self, data: bytes) -> None:
        try:
            message = unpack(data)
        except WireError as error:
            return self._faults.report("malformed", f"on the feedback link, {error}")
        if message.session != self.session:
            return None
        if message.kind == Kind.REFUSE:
            causes = {
                Refusal.OTHER_MODEL: "has another model or modulation",
                Refusal.BUSY: "serves another sender",
            }
            cause = causes.get(message.fields[0], "is not one of packets")
            raise ValueError(f"the receiver at {self.endpoint.address} {cause}")
        if message.kind == Kind.STATUS:
            receiver, next_burst, next_packet = message.fields
            held = frozenset(message.array.tolist())
            self.status = Status(receiver, next_burst, next_packet, held)
        elif message.kind == Kind.ECHO:
            self.echo = message.fields[0], message.array
        self.answered = self.asked - (self.asked - message.sequence) % 2**32
        self.answered_at = time.monotonic()
        return None
