"""Blocks that turn PDUs of bytes into a stream, and a stream into such PDUs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from neuraldec.link.packets.framing import check_length

from .base import Block
from .tags import Tag, write_part
from .workarounds import WORK_DONE, EndWatcher

MOST_WAITING = 1 << 16  # PDUs; messages have no way to hold their sender back
MOST_WAITING_BYTES = 1 << 28
_SYSTEM, _DONE = pmt.intern("system"), pmt.intern("done")


def bytes_of(pdu: Any) -> bytes:
    if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
        raise ValueError("it is not a (dict, u8vector) pair")
    check_length(length := pmt.length(pmt.cdr(pdu)))
    return bytes(pmt.u8vector_elements(pmt.cdr(pdu))) if length else b""


def pdu_of(data: bytes, **metadata: Any) -> Any:
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(data)))


def check_room(waiting: Any) -> None:
    """Of a queue of packets."""
    is_long = len(waiting) >= MOST_WAITING_BYTES >> 16
    if is_long and len(waiting) >= min(MOST_WAITING, MOST_WAITING_BYTES // (len(waiting[-1]) + 1)):
        raise ValueError(f"{len(waiting)} packets are waiting already: they come too fast")


class MessageSource(Block, gr.sync_block):
    """Subclasses give `send`, `busy` and `next_items`.

    It finishes when whatever feeds it has, or `close` is called, and all that it took has gone.
    """

    complains = True  # if it is stopped before that

    def __init__(self, out_sig: Any, k: int, n: int, batch: int) -> None:
        super().__init__(None, [out_sig], k, n, batch)
        self.listen("in", lambda pdu: self.send(bytes_of(pdu)))
        self.listen("wake", lambda _: None)
        # The stock handler would end the block at the first call that has nothing to give.
        self.set_msg_handler(_SYSTEM, self._on_system)
        self._parts: Iterator[tuple[np.ndarray, list[Tag]]] = iter(())
        self._rest: tuple[np.ndarray, list[Tag]] | None = None
        self._closed = self._seen_closed = False

    def send(self, data: bytes) -> None:
        raise NotImplementedError

    def busy(self) -> bool:
        raise NotImplementedError

    def next_items(self) -> Iterator[tuple[np.ndarray, list[Tag]]] | None:
        """One packet's items and their tags, in parts."""
        raise NotImplementedError

    def close(self) -> None:
        """Says that no more packets will come, so the block finishes once all have gone."""
        self._closed = True
        self.wake()

    def _on_system(self, message: Any) -> None:
        if pmt.is_pair(message) and pmt.eq(pmt.car(message), _DONE):
            self.close()

    def on_stop(self, finished: bool) -> None:
        if self.complains and (self._rest or next(self._parts, None)):
            self.faults.report("cut", "it was stopped inside a packet, which is lost")
        self._parts, self._rest = iter(()), None
        self._closed = self._seen_closed = self._closed and not finished

    def _next_part(self) -> tuple[np.ndarray, list[Tag]] | None:
        part, self._rest = self._rest or next(self._parts, None), None
        if not part and (parts := self.next_items()):
            self._parts = parts
            return next(parts, None)
        return part

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        out, done = outputs[0], 0
        while done < len(out) and (part := self._next_part()):
            done, self._rest = write_part(self, out, done, *part)
        if done or not self._closed or self.busy():
            return done
        if self._seen_closed:  # a PDU sent before the end has had its turn by now
            return WORK_DONE
        self._seen_closed = True
        self.wake()
        return 0


class MessageSink(Block, gr.basic_block):
    """Subclasses give `take`, `holds`, and `release` for when the stream has ended.

    The scheduler ends a sink as soon as its input is used up, and messages sent after that are
    lost. So while the block holds something, it leaves the last item that it has seen in place.
    """

    def __init__(self, in_sig: Any, k: int, n: int, batch: int) -> None:
        super().__init__([in_sig], None, k, n, batch)
        self.announce("out")
        self._watcher: EndWatcher | None = None
        self._left, self._seen_end = 0, False

    def take(self, items: np.ndarray) -> None:
        raise NotImplementedError

    def holds(self) -> bool:
        raise NotImplementedError

    def release(self) -> None:
        raise NotImplementedError

    def idle(self) -> None:
        """Called while it holds something, and no input comes."""

    def to_basic_block(self) -> Any:
        self.keep_alive()
        self._watcher = self._watcher or EndWatcher(self)
        return self._watcher.pair.to_basic_block()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def on_start(self) -> None:
        self._left, self._seen_end = 0, False

    def on_stop(self, finished: bool) -> None:
        self.release()

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        items = inputs[0][: 2 * self.intake]
        if len(items) > self._left:
            self.take(items[self._left :])
        elif self._seen_end:
            self.release()
        else:  # the input was counted before this call, so only the next knows that none is left
            self.idle()
            self._seen_end = bool(self._watcher and self._watcher.ended.wait(0.002))
        self._left = int(self.holds())
        self.consume(0, len(items) - self._left)
        return 0
