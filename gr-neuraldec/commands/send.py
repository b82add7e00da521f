import argparse
import itertools
import sys
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from gnuradio import gr

from neuraldec.checks import whole
from neuraldec.cli.arguments import files_read
from neuraldec.files import check_distinct
from neuraldec.packets import PacketFormat, framing
from neuraldec.transfer import Source, pieces

from ..packet_transmitter import packet_transmitter
from .link import (
    TICK_SECONDS,
    Progress,
    block_options,
    check,
    files_of,
    is_recording,
    radio_for,
    running,
)

USUAL_BYTES, DEEPCODE_BYTES = 1000, 200
USUAL_TIMEOUT = 30.0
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
    def __init__(
        self, arguments: argparse.Namespace, source: Source, chain: list[Any], progress: Progress
    ) -> None:
        self._arguments, self._source, self._chain = arguments, source, chain
        self._progress, self._block = progress, chain[0]
        self._link, self._has_feedback = chain[0].link, bool(arguments.endpoint)
        self._pass = self._delivered = 0
        self._moved_at = time.monotonic()

    def _line(self) -> str:
        source, link = self._source, self._link
        done = max(source.place - sum(map(len, tuple(link.waiting))), 0)
        text = f"Sent {done} bytes" + (f" of {source.size}" if source.size is not None else "")
        text += f", pass {self._pass}" * (self._arguments.repeat != 1)
        if self._has_feedback:
            return f"{text}; {link.delivered} packets delivered, {link.resent} sent again"
        return f"{text} in {link.sent} packets"

    def _check_progress(self) -> None:
        link, now, timeout = self._link, time.monotonic(), self._arguments.timeout
        if link.delivered != self._delivered or not link.busy:
            self._delivered, self._moved_at = link.delivered, now
        if not timeout and not link.asker.status:
            self._moved_at = now
        # At a low rate, the first packet alone may take longer than that.
        timeout = timeout or max(USUAL_TIMEOUT, 20 * link.longest / self._block.rates.symbol_rate)
        if now > self._moved_at + timeout:
            is_there = link.asker.status and now < link.asker.answered_at + 2
            cause = "the receiver answers, but hears none" if is_there else "no receiver answers"
            raise TimeoutError(f"no packet was delivered for {timeout:g} s: {cause}")

    def _tick(self) -> None:
        check(self._chain)
        self._progress.show(self._line())
        if self._has_feedback:
            self._check_progress()

    def _wait(self, is_done: Callable[[], bool]) -> None:
        self._tick()
        while not is_done():
            time.sleep(TICK_SECONDS)
            self._tick()

    def _one_pass(self, **how: int) -> None:
        self._pass += 1
        for packet in self._source.packets(**how):
            self._wait(lambda: len(self._link.waiting) < PACKETS_AHEAD)
            if packet is not None:
                self._block.send(packet)

    def run(self) -> None:
        if not self._has_feedback:
            for _ in range(self._arguments.repeat) or itertools.count():
                self._one_pass()
            self._block.close()
            return self._wait(self._chain[-1].to_basic_block().detail().done)
        restarts = None
        while restarts != self._link.restarts:  # a new receiver lacks what the last one had
            restarts = self._link.restarts
            self._one_pass(ends=1)
            self._wait(lambda: not self._link.busy)
        return None


def send(arguments: argparse.Namespace) -> int:
    radio, top, progress = (
        radio_for(arguments, "transmit"),
        gr.top_block(),
        Progress(arguments.quiet),
    )
    if whole("--repeat", arguments.repeat, 0, 10**6) != 1 and arguments.endpoint:
        raise ValueError("--repeat is for a link without --feedback")
    if not arguments.repeat and is_recording(radio):
        raise ValueError("--repeat 0 would fill the disk: give a number")
    is_pipe = arguments.file == "-"
    inputs = [0 if is_pipe else arguments.file, *files_read(arguments, arguments.model)]
    check_distinct(files_of(radio), inputs)
    options = block_options(arguments, radio)
    block = packet_transmitter(arguments.model, amplitude=arguments.amplitude, **options)
    with nullcontext(sys.stdin.buffer) if is_pipe else open(arguments.file, "rb") as stream:
        source = Source(stream, _piece_bytes(block.format, arguments.packet_bytes))
        chain = radio.connect(top, [block], [])
        with running(top, progress):
            _Sending(arguments, source, chain, progress).run()
            seconds = block.nitems_written(0) / block.rates.sample_rate
            check(chain)
    outcome = (
        f"Delivered {source.size} bytes in {block.sent} packets, with {block.resent} sent again"
        if arguments.endpoint
        else f"Sent {source.size} bytes in {block.sent} packets"
    )
    progress.say(f"{outcome}: {seconds:.1f} s on the air")
    return 0
