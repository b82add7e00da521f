import argparse
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from gnuradio import gr

from neuraldec.cli.arguments import files_read
from neuraldec.cli.interrupts import INTERRUPTED
from neuraldec.files import check_distinct
from neuraldec.packets import Received
from neuraldec.transfer import Assembly

from ..packet_receiver import packet_receiver
from .link import (
    TICK_SECONDS,
    Progress,
    block_options,
    check,
    files_of,
    is_recording,
    radio_for,
    running,
    stopped_by_signal,
)

USUAL_TIMEOUT = 10.0
GOODBYE_SECONDS = 3.0  # of silence from a sender that has yet to learn that all has arrived
RANGES_SHOWN = 20


def _output(name: str) -> tuple[Path, BinaryIO | None]:
    """The name that partial results are kept beside, and the pipe if the output is one."""
    if name == "-":
        stream = open(os.dup(1), "wb")  # noqa: SIM115
        os.dup2(2, 1)  # GNU Radio and the drivers print there
        return Path("received"), stream
    path = Path(name).expanduser()
    if path.exists() and not path.is_file() and not path.is_dir():
        return Path("received"), open(path, "wb")
    return path.resolve() if path.is_symlink() else path, None


class _Receiving:
    def __init__(self, block: packet_receiver, assembly: Assembly, progress: Progress) -> None:
        self._block, self._assembly, self._progress = block, assembly, progress
        self._snrs_db = self._offset = 0.0
        self._packets = 0
        block.on_packet = self._take

    def _take(self, packet: Received) -> None:
        if not self._assembly.take(packet.data) and self._block.link:
            raise ValueError("another transfer began before this one was over")
        self._snrs_db, self._offset = self._snrs_db + packet.snr_db, packet.offset
        self._packets += 1

    def _link_line(self) -> str:
        block = self._block
        losses = f"{block.packets_bad} damaged, {block.packets_missing} not heard"
        text = f"{block.packets_received} packets good, {losses}"
        if not self._packets:
            return text
        return f"{text}; SNR {self._snrs_db / self._packets:.1f} dB, carrier {self._offset:+.0f} Hz"

    def _line(self) -> str:
        have, size = self._assembly.have.count, self._assembly.size
        if self._block.heard_at is None:
            scanner = self._block.receiver.scanner
            is_silent = not (scanner.foreign or scanner.unreadable)
            return f"Listening; {'no burst yet' if is_silent else self._block.trouble()}"
        return f"Received {have} bytes{f' of {size}' * (size is not None)}; {self._link_line()}"

    def listen(self, chain: list[Any], timeout: float | None, may_stall: bool) -> None:
        block, began = self._block, time.monotonic()
        while not self._assembly.is_complete and not block.detail().done():
            time.sleep(TICK_SECONDS)
            check(chain)
            self._progress.show(self._line())
            since = block.heard_at or (timeout and began)
            # A sender that still asks is waiting for its input, or will give up by itself.
            since = since and max(since, block.link.asked_at if block.link and not timeout else 0)
            if may_stall and since and time.monotonic() > since + (timeout or USUAL_TIMEOUT):
                self._progress.say(f"No burst for {timeout or USUAL_TIMEOUT:g} s")
                return
        check(chain)
        while (link := block.link) and not link.sender_is_done and not block.error:
            if time.monotonic() > link.asked_at + GOODBYE_SECONDS:
                return
            time.sleep(TICK_SECONDS)

    def conclude(self, name: str) -> bool:
        assembly, say = self._assembly, self._progress.say
        if assembly.is_right:
            say(f"Received {name}: {assembly.size} bytes, whose SHA-256 matches")
            say(self._link_line())
            return True
        if not assembly.has_begun:
            cause = self._block.trouble() or "the packets that came are not of `neuraldec send`"
            if self._block.faults.counts["stranger"]:
                cause = "the sender does not use this --feedback"
            say(f"neuraldec: nothing was received: {cause}")
            return False
        say(self._line())
        gaps = [f"{a} to {'the end' if b is None else b}" for a, b in assembly.missing()]
        if not gaps:
            say("neuraldec: every byte came, but the SHA-256 does not match")
        else:
            more = f", and {len(gaps) - RANGES_SHOWN} more ranges" * (len(gaps) > RANGES_SHOWN)
            shown = ", ".join(gaps[:RANGES_SHOWN])
            say(f"neuraldec: {name} is incomplete. Missing bytes: {shown}{more}")
        if assembly.partial:
            say(
                f"What came is kept in {assembly.partial}" + ", with zeros in the gaps" * bool(gaps)
            )
        if assembly.partial and len(gaps) > RANGES_SHOWN:
            with suppress(OSError), open(f"{assembly.partial}.missing", "x") as stream:
                print(*gaps, sep="\n", file=stream)
                say(f"Every missing range is listed in {stream.name}")
        return False


def receive(arguments: argparse.Namespace) -> int:
    radio, progress = radio_for(arguments, "receive"), Progress(arguments.quiet)
    top = gr.top_block()
    inputs = [*files_of(radio), *files_read(arguments, arguments.model)]
    check_distinct([1 if arguments.output == "-" else arguments.output], inputs)
    options = block_options(arguments, radio)
    if arguments.max_offset:
        options["max_offset"] = arguments.max_offset / options["symbol_rate"]
    path, stream = _output(arguments.output)
    block = packet_receiver(arguments.model, **options)
    block.complains = False  # the conclusion says it
    assembly = Assembly(path, block.faults, stream)
    receiving, chain = _Receiving(block, assembly, progress), radio.connect(top, [], [block])
    failure = 1
    try:
        with stopped_by_signal(), running(top, progress):
            receiving.listen(chain, arguments.timeout, may_stall=not is_recording(radio))
    except KeyboardInterrupt:
        failure = INTERRUPTED
    finally:
        assembly.close()
        is_whole = receiving.conclude(
            "standard output" if arguments.output == "-" else arguments.output
        )
    return 0 if is_whole else failure
