"""The encoder's end of the link: sends bursts of frames, a round at a time."""

import os
import secrets
import threading
import time
from collections.abc import Callable

import numpy as np

from neuraldec.common.checks import real, whole
from neuraldec.common.faults import FaultLog
from neuraldec.feedback.forward_path import MOST_FLUSH, ForwardPath, random_signs
from neuraldec.feedback.session import (
    HEARTBEAT_SECONDS,
    LinkFault,
    NobodyAnswers,
    Session,
    Stopping,
)
from neuraldec.feedback.sockets import Endpoint
from neuraldec.feedback.wire import MOST_BURST_SYMBOLS, MOST_WINDOW, Kind
from neuraldec.runtime.decoders.feedback import FeedbackModel, Rounds

MARKER_SYMBOLS = 128  # close each burst, to show that no sample slipped within it
GOODBYE_SECONDS = 0.5


class Transmitter:
    """The encoder's end of a feedback code's link.

    A thread of its own calls `emit(symbols)`, and `mark(first, count)` for frames that were lost.
    """

    def __init__(
        self,
        model: FeedbackModel,
        emit: Callable[[np.ndarray], None],
        mark: Callable[[int, int], None],
        faults: FaultLog,
        endpoint: str,
        window: int = 2048,
        timeout: float = 2.0,
        flush: int = 0,
        keys: str | os.PathLike[str] | None = None,
    ) -> None:
        self.model, self._emit, self._mark, self._faults = model, emit, mark, faults
        most = min(MOST_BURST_SYMBOLS // model.n, model.most_frames)
        self.window = min(whole("window", window, 1, MOST_WINDOW), most)
        self.timeout = real("timeout", timeout, 3 * HEARTBEAT_SECONDS, 3600)
        self.flush = whole("flush", flush, 0, MOST_FLUSH)
        self._endpoint = Endpoint("encoder", endpoint, keys)
        self._sender = secrets.randbits(64)
        self._stopping, self._has_work = threading.Event(), threading.Event()
        self.changed = threading.Event()  # set when there are symbols, or room for a burst
        self._thread: threading.Thread | None = None
        self._burst: np.ndarray | None = None
        self._unreported = self._ending = False
        self.error: Exception | None = None
        self.frames_sent = self.symbols_sent = 0
        self.latency = 0.0  # of the last burst, from its first round until the decoder had all

    @property
    def busy(self) -> bool:
        """Until the decoder has, or knows it has lost, every frame that was submitted."""
        return self._burst is not None or self._unreported

    @property
    def rate(self) -> float:
        """Message bits for each symbol sent, with sync, flush and marker symbols counted."""
        return self.frames_sent * self.model.k / max(self.symbols_sent, 1)

    def submit(self, bits: np.ndarray) -> None:
        """Up to `window` frames, when not busy."""
        self._burst = bits
        self._has_work.set()

    def start(self) -> None:
        self._endpoint.open()
        self._stopping.clear()
        self._ending = False
        self._thread = threading.Thread(target=self._run, name="deepcode-encoder", daemon=True)
        self._thread.start()

    def stop(self, finished: bool = False) -> None:
        """`finished` tells the decoder that the stream is over. A burst in flight is kept."""
        if self._thread:
            self._ending = finished and not self.busy
            self._has_work.set()
            self._thread.join(GOODBYE_SECONDS if self._ending else 0)
            self._stopping.set()
            self._thread.join()
            self._thread = None
        self._endpoint.close()

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                try:
                    return self._serve(Session(self._endpoint.socket, self.timeout, self._stopping))
                except LinkFault as fault:
                    self._recover(fault)
        except Stopping:
            pass
        except Exception as error:
            self.error = error

    def _recover(self, fault: LinkFault) -> None:
        cause, refusal = str(fault), self._endpoint.failed_handshake()
        if refusal and isinstance(fault, NobodyAnswers):
            cause = refusal
            self._endpoint.close()  # ZeroMQ never redials a peer that has refused it
            self._endpoint.open()
        if not self._ending:  # in one flowgraph, the decoder finishes before our goodbye
            self._faults.report(cause, f"{cause} at {self._endpoint.address}; trying again")
        self._stopping.wait(HEARTBEAT_SECONDS)

    def _count_and_emit(self, symbols: np.ndarray) -> None:
        self.symbols_sent += len(symbols)
        self._emit(symbols)
        self.changed.set()

    def _serve(self, session: Session) -> None:
        session.open(self.model.digest(), self._sender, self.frames_sent)
        self._unreported = False
        path = ForwardPath(session, self._count_and_emit, self.timeout, self.flush)
        start_rounds = self.model.sender()
        while self._burst is not None or not self._ending:
            bits = self._burst
            if bits is None:
                self._has_work.wait(0.02)
                self._has_work.clear()
                session.pump(0)
                continue
            is_first = not path.gain
            rounds = start_rounds(bits, path.align() if is_first else None)
            session.begin_asking(Kind.BEGIN, (self.frames_sent, len(bits), path.gain, path.place))
            # The first round may wait in the forward path, which saves a round trip. But the
            # decoder cannot impair its echo without a gain, or report on it before it is told.
            if is_first or self.model.is_active:
                session.reply()
            session.samples.drop_before(path.place)
            first_place = path.send(first := rounds.symbols(0))
            session.reply()
            began = time.monotonic()
            try:
                self._send_burst(session, path, rounds, [first], [first_place])
            except LinkFault:
                self._mark(self.frames_sent, len(bits))
                self._unreported = True
                self.frames_sent, self._burst = self.frames_sent + len(bits), None
                raise
            self.latency = time.monotonic() - began
            self.frames_sent, self._burst = self.frames_sent + len(bits), None
            self.changed.set()
        session.ask(Kind.END)

    def _send_burst(
        self,
        session: Session,
        path: ForwardPath,
        rounds: Rounds,
        sent: list[np.ndarray],
        places: list[int],
    ) -> None:
        """From its second round on."""
        model, count = self.model, len(self.model.code.round_sizes)
        echoes: dict[int, np.ndarray] = {}
        heard = 0

        def hear_before(end: int) -> None:
            nonlocal heard
            for round in range(heard, end):
                if model.is_active and not round:
                    rounds.hear(round, path.report_on(places[round], sent[round]))
                else:
                    echoes[round] = path.echo_of(places[round], sent[round])
                    rounds.hear(round, echoes[round])
            heard = end

        for round in range(1, count):
            hear_before(model.rounds_heard_before(round))
            sent.append(rounds.symbols(round))
            places.append(path.send(sent[-1]))
        marker_place = path.send(marker := random_signs(MARKER_SYMBOLS))
        hear_before(count)
        path.echo_of(marker_place, marker)
        session.ask(Kind.COMMIT, array=np.array([*places, *rounds.settings], np.uint64))
        echoed = np.hstack([sent[round] for round in echoes])
        path.refine_gain(echoed, np.hstack(list(echoes.values())) * path.gain)
