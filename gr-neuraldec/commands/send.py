import argparse
import itertools
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from typing import Any

from gnuradio import gr

from neuraldec.cli.arguments import files_read
from neuraldec.common.checks import whole
from neuraldec.common.files import check_distinct
from neuraldec.link.packets import PacketFormat, framing
from neuraldec.link.transfer import Source, pieces

from ..packet_transmitter import packet_transmitter
from .link import (
    DRIVER_SECONDS,
    TICK_SECONDS,
    Progress,
    block_options,
    check,
    device_line,
    files_of,
    is_recording,
    radio_for,
    running,
)
from .recording_size import size_line

USUAL_BYTES, DEEPCODE_BYTES = 1000, 200
USUAL_TIMEOUT = 30.0
LEFT_SECONDS = 2.0  # for which a socket waits for another receiver, once one has left
PACKETS_AHEAD = 64


def _piece_bytes(format: PacketFormat, asked: int | None) -> int:
    """Unless asked, as many as fill the last frame."""
    most = framing.MOST_BYTES - pieces.OVERHEAD
    if asked is not None:
        size = whole("--packet-bytes", asked, 1, most)
    else:
        size = DEEPCODE_BYTES if format.in_rounds else USUAL_BYTES
        frames = format.frames_for(size + pieces.OVERHEAD)
        while size < most and format.frames_for(size + 1 + pieces.OVERHEAD) == frames:
            size += 1
    format.check(bytes(size + pieces.OVERHEAD))
    return size


class _Sending:
    """Feeds the transmitter, shows progress, and watches for a stall."""

    def __init__(
        self, arguments: argparse.Namespace, source: Source, chain: list[Any], progress: Progress
    ) -> None:
        self._arguments, self._source, self._chain = arguments, source, chain
        self._progress, self._block, self._link = progress, chain[0], chain[0].link
        self._made, self._moved_at = 0, time.monotonic()
        self.first_wait = math.inf  # for the other end

    def _progress_made(self) -> int:
        """A count that rises while all is well, and is zero until the other end is there."""
        raise NotImplementedError

    def _stalled(self, seconds: float) -> None:
        raise NotImplementedError

    def _counts(self) -> str:
        raise NotImplementedError

    def _timeout(self) -> float:
        return self._arguments.timeout or (USUAL_TIMEOUT if self._made else self.first_wait)

    def _tick(self) -> None:
        check(self._chain)
        source, made, now = self._source, self._progress_made(), time.monotonic()
        done = max(source.place - sum(map(len, tuple(self._link.waiting))), 0)
        size = f" of {source.size}" * (source.size is not None)
        self._progress.show(f"Sent {done} bytes{size}; {self._counts()}")
        if made != self._made or (source.size is None and not self._link.busy):
            self._made, self._moved_at = made, now
        self._stalled(now - self._moved_at)

    def _wait(self, is_done: Callable[[], bool]) -> None:
        self._tick()
        while not is_done():
            time.sleep(TICK_SECONDS)
            self._tick()

    def _send(self, packets: Iterable[bytes | None]) -> None:
        for packet in packets:
            self._wait(lambda: len(self._link.waiting) < PACKETS_AHEAD)
            if packet is not None:
                self._block.send(packet)


class _OneWay(_Sending):
    """A receiver leaves once it has all. After one whole pass, a pipe or socket may thus close."""

    _pass = _samples = 0
    _whole_at = math.inf  # samples

    def _progress_made(self) -> int:
        return self._chain[-1].nitems_read(0)

    def _counts(self) -> str:
        waits = "; waiting for the radio to take samples" * (time.monotonic() > self._moved_at + 1)
        return f"pass {self._pass}, {self._link.sent} packets{waits}"

    def _stalled(self, seconds: float) -> None:
        is_deserted = getattr(self._chain[-1], "is_deserted", False)
        if is_deserted and self._made >= self._whole_at and seconds > LEFT_SECONDS:
            raise BrokenPipeError
        if seconds > self._timeout():
            raise TimeoutError(f"the radio has taken no samples for {self._timeout():g} s")

    def _counted(self, packets: Iterable[bytes | None]) -> Iterator[bytes | None]:
        for packet in packets:
            if packet is not None and self._pass == 1:
                piece = pieces.piece_in(packet)
                if piece and piece.part == pieces.Part.END and piece.place == self._source.place:
                    self._whole_at = min(self._whole_at, self._samples)
                self._samples += self._block.samples_for(len(packet))
            yield packet

    def run(self) -> str:
        try:
            for _ in range(self._arguments.repeat) or itertools.count():
                self._pass += 1
                self._send(self._counted(self._source.packets()))
            self._block.close()
            self._wait(self._chain[-1].detail().done)
            check(self._chain)
        except BrokenPipeError:
            if self._progress_made() < self._whole_at:
                raise OSError("the other end of the pipe has closed") from None
        return f"Sent {self._source.size} bytes in {self._link.sent} packets"


class _WithFeedback(_Sending):
    def _progress_made(self) -> int:
        return self._link.delivered + bool(self._link.asker.status)

    def _counts(self) -> str:
        return f"{self._link.delivered} packets delivered, {self._link.resent} sent again"

    def _stalled(self, seconds: float) -> None:
        link, timeout = self._link, self._timeout()
        # At a low rate, one packet alone may take longer than the usual time.
        slowest = 20 * link.longest / self._block.rates.symbol_rate * (not self._arguments.timeout)
        if seconds > max(timeout, slowest):
            is_there = link.asker.status and time.monotonic() < link.asker.answered_at + 2
            cause = "the receiver answers, but hears none" if is_there else "no receiver answers"
            raise TimeoutError(f"no packet was delivered for {seconds:.1f} s: {cause}")

    def run(self) -> str:
        link, restarts = self._link, None
        try:
            while restarts != link.restarts:  # a new receiver lacks what the last one had
                restarts = link.restarts
                self._send(self._source.packets(ends=1))
                self._wait(lambda: not link.busy)
        except BrokenPipeError:
            raise OSError("the other end of the pipe has closed") from None
        counts = f"{link.sent} packets, with {link.resent} sent again"
        return f"Delivered {self._source.size} bytes in {counts}"


def send(arguments: argparse.Namespace) -> int:
    radio, progress = radio_for(arguments, "transmit"), Progress(arguments.quiet)
    top = gr.top_block()
    if whole("--repeat", arguments.repeat, 0, 10**6) != 1 and arguments.endpoint:
        raise ValueError("--repeat is for a link without --feedback")
    if not arguments.repeat and is_recording(radio):
        raise ValueError("--repeat 0 would fill the disk: give a number")
    is_pipe = arguments.file == "-"
    inputs = [0 if is_pipe else arguments.file, *files_read(arguments, arguments.model)]
    check_distinct(files_of(radio), inputs)
    options = block_options(arguments, radio)
    block = packet_transmitter(arguments.model, amplitude=arguments.amplitude, **options)
    block.complains = False  # the outcome, or an error, says how far it came
    with nullcontext(sys.stdin.buffer) if is_pipe else open(arguments.file, "rb") as stream:
        piece = _piece_bytes(block.format, arguments.packet_bytes)
        source = Source(stream, piece)
        is_sized = is_recording(radio)
        line = size_line(radio, block, source.size, piece) if is_sized else device_line(radio)
        if line and not arguments.quiet:
            progress.say(line)
        chain = radio.connect(top, [block], [])
        sending = (_WithFeedback if arguments.endpoint else _OneWay)(
            arguments, source, chain, progress
        )
        if radio.device and not arguments.endpoint:
            sending.first_wait = DRIVER_SECONDS
        with running(top, progress, has_driver=bool(radio.device)):
            outcome = sending.run()
            seconds = block.nitems_written(0) / block.rates.sample_rate
    progress.say(f"{outcome}: {seconds:.1f} s on the air")
    return 0
