"""Samples over ZeroMQ. The stock sink loses its tail behind a slow reader, and does not say so."""

import fcntl
import select
import struct
import termios
import time
import weakref
from collections import deque
from typing import Any

import numpy as np
import zmq
from gnuradio import gr
from zmq.utils.monitor import recv_monitor_message

from ..scheduler.base import Block

SAMPLES_A_CALL, SAMPLES_A_MESSAGE = 1 << 16, 1 << 14
SAMPLE_BYTES = 8
WAIT_SECONDS = 0.002


def _unsent_bytes(descriptor: int) -> int | None:
    """That the kernel still holds for a connection's reader. None if the reader has gone."""
    try:
        (count,) = struct.unpack("i", fcntl.ioctl(descriptor, termios.TIOCOUTQ, bytes(4)))
    except OSError:
        return None
    # Asked second, since a reader that leaves also empties the queue.
    (state := select.poll()).register(descriptor, select.POLLRDHUP)
    return None if state.poll(0) else count


def _close(*sockets: Any) -> None:
    for socket in sockets:
        socket.close(linger=0)


class zmq_sink(Block, gr.sync_block):
    """A PUSH socket that binds. It consumes a sample only once the reader's side has it.

    What one reader did not take goes to the next. `is_deserted` says that the last one has left.
    """

    def __init__(self, address: str, messages: int) -> None:
        super().__init__([np.complex64], None, 1, 1, SAMPLES_A_CALL)
        context: Any = zmq.Context.instance()
        self._socket = context.socket(zmq.PUSH)
        self._socket.sndhwm = messages
        self._events = self._socket.get_monitor_socket(zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED)
        weakref.finalize(self, _close, self._socket, self._events)
        self._socket.bind(address)
        self._readers: set[int] = set()  # their connections' descriptors
        self.is_deserted = False
        self._forget_sent()

    def last_endpoint(self) -> str:
        return self._socket.getsockopt_string(zmq.LAST_ENDPOINT)

    def _forget_sent(self) -> None:
        self._queued: deque[tuple[zmq.MessageTracker, int]] = deque()
        self._sent = self._written = 0  # of the input: to ZeroMQ, and from there to the kernel

    on_start = _forget_sent

    def _follow_readers(self) -> None:
        while self._events.poll(0):
            event = recv_monitor_message(self._events)
            if event["event"] == zmq.EVENT_ACCEPTED:
                self._readers.add(int(event["value"]))
            else:
                self._readers.discard(int(event["value"]))
                self._forget_sent()
            self.is_deserted = not self._readers

    def _send(self, samples: np.ndarray) -> None:
        while self._sent < len(samples) and self._socket.poll(0, zmq.POLLOUT):
            part = samples[self._sent :][:SAMPLES_A_MESSAGE]
            frame = zmq.Frame(part.tobytes(), track=True, copy=False)
            try:
                self._queued.append((self._socket.send(frame, zmq.NOBLOCK, copy=False), len(part)))
            except zmq.Again:
                return
            self._sent += len(part)

    def _arrived(self) -> int:
        while self._queued and self._queued[0][0].done:
            self._written += self._queued.popleft()[1]
        unsent = [_unsent_bytes(reader) for reader in self._readers]
        self._follow_readers()
        if None in unsent or not unsent:
            return 0
        return max(self._written + sum(filter(None, unsent)) // -SAMPLE_BYTES, 0)

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        self._send(inputs[0])
        if not (count := min(self._arrived(), len(inputs[0]))):
            time.sleep(WAIT_SECONDS)
        self._sent, self._written = self._sent - count, self._written - count
        return count
