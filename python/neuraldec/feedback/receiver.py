"""The decoder's end of the link: mirrors what it receives, and decodes each finished burst."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, cast

import numpy as np
import zmq

from neuraldec.common.checks import real, whole
from neuraldec.common.faults import FaultLog
from neuraldec.feedback import wire
from neuraldec.feedback.samples import SampleLog
from neuraldec.feedback.session import HEARTBEAT_SECONDS
from neuraldec.feedback.sockets import Endpoint
from neuraldec.feedback.wire import Kind, Message, Refusal, WireError
from neuraldec.runtime.decoders.feedback import FeedbackModel

QUANTISER_RANGE = 12.0  # in units of the symbols' RMS amplitude


class Delivery(NamedTuple):
    """The received symbols of consecutive frames. Frames that the link lost have none."""

    first_frame: int
    frames: int
    symbols: np.ndarray | None


class DeliveryWithSettings(Delivery):
    """Bayescode's symbols need the settings that they were sent with, for `decode_burst`."""

    settings: Sequence[int] = ()


class _Burst(NamedTuple):
    first_frame: int
    frames: int


class Receiver:
    """The decoder's end of a feedback code's link.

    One thread answers the encoder, and waits for `ready()` before it allows a burst. Another calls
    `deliver`, in order, so that a slow decode never passes for a dead peer.
    """

    def __init__(
        self,
        model: FeedbackModel,
        deliver: Callable[[Delivery], None],
        ready: Callable[[], bool],
        faults: FaultLog,
        endpoint: str,
        timeout: float = 2.0,
        feedback_snr_db: float | None = None,
        feedback_bits: int | None = None,
        keys: str | os.PathLike[str] | None = None,
    ) -> None:
        self.model, self._deliver, self._ready, self._faults = model, deliver, ready, faults
        self.timeout = real("timeout", timeout, 3 * HEARTBEAT_SECONDS, 3600)
        model.check_feedback_noise(feedback_snr_db)
        self._deviation = 0.0
        if feedback_snr_db is not None:
            self._deviation = 10 ** (-real("feedback_snr_db", feedback_snr_db, -20, 300) / 20)
        self._step = 0.0
        if feedback_bits is not None:
            self._step = (
                2 * QUANTISER_RANGE / (2 ** whole("feedback_bits", feedback_bits, 1, 24) - 1)
            )
        self._digest = model.digest()
        self._rng = np.random.default_rng()
        self._samples = SampleLog()
        self._lock = threading.Lock()  # the caller's thread and this end's share the socket
        self._thread: threading.Thread | None = None
        self._peer: tuple[bytes, int] | None = None  # its ZeroMQ identity, and the session
        self._burst: _Burst | None = None
        self._uncoded: tuple[int, int] | None = None  # the first and count of samples to report on
        self._sender = self._next_frame = self._sent = self._received = 0
        self._gain = self._heard_at = self._sent_at = 0.0
        self._owes_ready = self.ended = False
        self._deliveries: deque[Future[None]] = deque()
        self.error: Exception | None = None
        self._endpoint = Endpoint("decoder", endpoint, keys)
        self._endpoint.open()  # a port in use is reported before the flowgraph runs

    @property
    def inside_burst(self) -> bool:
        return self._burst is not None

    @property
    def is_delivering(self) -> bool:
        """Whether frames that the encoder has committed are still to be delivered."""
        return not all(each.done() for each in tuple(self._deliveries))

    def start(self) -> None:
        if not self._endpoint.is_open:
            self._endpoint.open()
        self.ended, self._heard_at = False, time.monotonic()
        self._deliverer = ThreadPoolExecutor(1, "deepcode-deliveries")
        self._thread = threading.Thread(target=self._run, name="deepcode-decoder", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        thread, self._thread = self._thread, None
        if thread:
            thread.join()
            self._deliverer.shutdown()
        with self._lock:
            self._peer = None
            self._endpoint.close()

    def push(self, samples: np.ndarray) -> None:
        """Takes what the forward path delivered, and sends it back."""
        samples = np.clip(samples, -1e18, 1e18)
        samples[np.isnan(samples)] = 0
        with self._lock:
            for first in range(0, len(samples), wire.MOST_SAMPLES):
                part = samples[first : first + wire.MOST_SAMPLES]
                self._send(Kind.SAMPLES, (self._samples.end,), echo := self._echo_of(part))
                # If the echo is quantised, such a code must decode just what the encoder heard.
                self._samples.append(echo if self.model.needs_exact_feedback else part)
                if self._uncoded and self._samples.holds(*self._uncoded):
                    self._report(*self._uncoded)

    def _echo_of(self, samples: np.ndarray) -> np.ndarray:
        """What is to be reported is not echoed too: zeros keep its place."""
        echo = self._impaired(samples)
        if not self._uncoded:
            return echo
        places = np.arange(len(samples)) + (self._samples.end - self._uncoded[0])
        return np.where((places >= 0) & (places < self._uncoded[1]), 0, echo)

    def _report(self, first: int, count: int) -> None:
        self._uncoded, model = None, cast(Any, self.model)
        heard = self._samples.read(first, count).reshape(-1, model.code.steps) / self._gain
        report = self._impaired(model.report(heard).ravel() * self._gain)
        for begin in range(0, len(report), wire.MOST_SAMPLES):
            self._send(Kind.REPORT, (first,), report[begin : begin + wire.MOST_SAMPLES])

    def _impaired(self, samples: np.ndarray) -> np.ndarray:
        if not self._gain or not (self._deviation or self._step):
            return samples
        x = samples / self._gain + self._deviation * self._rng.standard_normal(len(samples))
        if self._step:
            levels = np.rint(
                (np.clip(x, -QUANTISER_RANGE, QUANTISER_RANGE) + QUANTISER_RANGE) / self._step
            )
            x = levels * self._step - QUANTISER_RANGE
        return x * self._gain

    def _send(self, kind: Kind, fields: tuple[Any, ...] = (), array: Any = ()) -> None:
        if self._peer:
            self._post(
                self._peer[0], Message(kind, self._peer[1], self._sent, fields, np.asarray(array))
            )
            self._sent, self._sent_at = self._sent + 1, time.monotonic()

    def _post(self, identity: bytes, message: Message) -> None:
        # A ROUTER never blocks; what it drops, the encoder sees as a gap in the sequence.
        self._endpoint.socket.send_multipart([identity, wire.pack(message)])

    def _run(self) -> None:
        socket, poller = self._endpoint.socket, zmq.Poller()
        with self._lock:
            poller.register(socket.fileno(), zmq.POLLIN)
        try:
            while self._thread is threading.current_thread():
                with self._lock:
                    waiting = socket.poll(0)
                    if waiting:
                        identity, *parts = socket.recv_multipart()
                        self._take(identity, b"".join(parts))
                    self._keep_time()
                # The descriptor may miss an edge while the other thread sends, hence the limit.
                if not waiting:
                    poller.poll(1 if self._owes_ready else 10)
        except Exception as error:
            self.error = error

    def _keep_time(self) -> None:
        now = time.monotonic()
        if (self._peer or self._burst) and now > self._heard_at + self.timeout:
            self._faults.report("silence", "the encoder has fallen silent; waiting for it")
            self._peer = None
            self._give_up_burst()
        if refusal := self._endpoint.failed_handshake():
            self._faults.report("keys", f"refused a connection, since {refusal}")
        while self._deliveries and self._deliveries[0].done():
            self._deliveries.popleft().result()  # raises what `deliver` did
        # One burst may be decoded while the next is sent.
        if self._owes_ready and len(self._deliveries) <= 1 and self._ready():
            self._owes_ready = False
            self._send(Kind.READY)
        if now > self._sent_at + HEARTBEAT_SECONDS:
            self._send(Kind.ALIVE)

    def _take(self, identity: bytes, data: bytes) -> None:
        try:
            message = wire.unpack(data)
            if message.kind == Kind.HELLO:
                self._greet(identity, message)
            elif (identity, message.session) == self._peer:
                self._follow(message)
            else:
                self._refuse(identity, message.session, Refusal.UNKNOWN_SESSION)
        except WireError as error:
            self._faults.report("malformed", f"on the feedback link, {error}")
            if self._peer and self._peer[0] == identity:
                self._refuse(*self._peer, Refusal.UNKNOWN_SESSION)
                self._peer = None

    def _refuse(self, identity: bytes, session: int, why: Refusal) -> None:
        self._post(identity, Message(Kind.REFUSE, session, 0, (why,)))

    def _greet(self, identity: bytes, message: Message) -> None:
        digest, sender, next_frame = message.fields
        if digest != self._digest:
            self._faults.report("model", "refused an encoder that holds a different model")
            return self._refuse(identity, message.session, Refusal.OTHER_MODEL)
        if sender != self._sender:
            if self._peer and time.monotonic() < self._heard_at + 5 * HEARTBEAT_SECONDS:
                return self._refuse(identity, message.session, Refusal.BUSY)
            if self._sender:
                self._faults.report("restart", "the encoder has restarted")
            self._give_up_burst()
            self._sender, self._next_frame = sender, next_frame
        self._burst = _Burst(self._next_frame, min(next_frame - self._next_frame, wire.MOST_WINDOW))
        self._give_up_burst()
        self._peer, self._sent, self._received = (identity, message.session), 0, 1
        self._gain, self._heard_at, self._owes_ready = 0.0, time.monotonic(), False
        self._send(Kind.WELCOME, (self._digest, self._samples.end))

    def _follow(self, message: Message) -> None:
        if message.sequence != self._received % 2**32:
            raise WireError("a message from the encoder was lost")
        self._received, self._heard_at = self._received + 1, time.monotonic()
        if message.kind == Kind.BEGIN:
            first_frame, frames, gain, first_sample = message.fields
            most = min(wire.MOST_WINDOW, wire.MOST_BURST_SYMBOLS // self.model.n)
            most = min(most, self.model.most_frames)
            if not (1 <= frames <= most and 1e-18 < abs(gain) < 1e18) or self._burst:
                raise WireError("a BEGIN message is out of range or out of turn")
            self._burst, self._gain = _Burst(first_frame, frames), gain
            if self.model.is_active:
                self._uncoded = first_sample, frames * self.model.code.steps
            self._owes_ready = True
            self._samples.drop_before(first_sample)
        elif message.kind == Kind.COMMIT:
            words, count = message.array.tolist(), len(self.model.code.round_sizes)
            try:
                self.model.check_settings(words[count:])
            except ValueError as error:
                raise WireError(f"a COMMIT message is wrong: {error}") from None
            self._finish_burst(self._gather(words[:count]), words[count:])
            self._send(Kind.READY)
        elif message.kind == Kind.END:
            self._send(Kind.READY)
            self._peer = None
            self._deliveries.append(self._deliverer.submit(self._end, self._next_frame))

    def _end(self, next_frame: int) -> None:
        self._deliver(Delivery(next_frame, 0, None))  # which may bring out a last, partial byte
        self.ended = True
        self._deliver(Delivery(next_frame, 0, None))  # for whoever now waits on `ended`

    def _gather(self, places: list[int]) -> np.ndarray:
        sizes = self.model.code.round_sizes
        frames = self._burst.frames if self._burst else 0
        spans = list(zip(places, (frames * size for size in sizes), strict=False))
        if (
            not frames
            or len(places) != len(sizes)
            or not all(self._samples.holds(*s) for s in spans)
        ):
            raise WireError("a COMMIT message points outside the samples received")
        return np.hstack(
            [self._samples.read(*span).reshape(frames, -1) for span in spans]
        ) / np.float32(self._gain)

    def _give_up_burst(self) -> None:
        if self._burst and sum(self._burst) > self._next_frame:
            last = sum(self._burst) - 1
            self._faults.report(
                "spoilt", f"frames {self._burst.first_frame} to {last} are lost, and tagged"
            )
        self._finish_burst(None)

    def _finish_burst(self, symbols: np.ndarray | None, settings: Sequence[int] = ()) -> None:
        """A burst that is sent again after a pause may repeat frames that are already out."""
        burst, self._burst, self._uncoded = self._burst, None, None
        if burst and (skip := max(self._next_frame - burst.first_frame, 0)) < burst.frames:
            self._next_frame = sum(burst)
            fresh = None if symbols is None else symbols[skip:]
            delivery = DeliveryWithSettings(burst.first_frame + skip, burst.frames - skip, fresh)
            delivery.settings = settings
            self._deliveries.append(self._deliverer.submit(self._deliver, delivery))
