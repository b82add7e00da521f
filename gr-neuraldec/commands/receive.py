import argparse
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from gnuradio import gr

from neuraldec.cli.arguments import files_read
from neuraldec.cli.interrupts import INTERRUPTED
from neuraldec.common import standard_output
from neuraldec.common.files import check_distinct
from neuraldec.link.packets import Received
from neuraldec.link.transfer import Reception

from ..packet_receiver import packet_receiver
from .link import (
    TICK_SECONDS,
    Progress,
    block_options,
    check,
    device_line,
    files_of,
    is_recording,
    radio_for,
    running,
    stopped_by_signal,
)

USUAL_TIMEOUT = 10.0
GOODBYE_SECONDS = 3.0  # of silence from a sender that has yet to learn that all has arrived
SILENT_DEVICE_SECONDS = 3.0
RANGES_SHOWN = 20
# Each of these faults explains those after it.
FEEDBACK_CAUSES = {
    "model": "the sender has another --model or --modulation",
    "keys": "a sender was refused, since the two ends do not have the same --keys",
    "stranger": "the sender does not use this --feedback",
}


def _output(name: str) -> tuple[Path, BinaryIO | None]:
    """The name that partial results are kept beside, and the pipe if the output is one."""
    if (claimed := standard_output.claim(name)) is not None:
        return Path("received"), open(claimed, "wb", closefd=False)
    path = Path(name).expanduser()
    if path.exists() and not path.is_file() and not path.is_dir():
        return Path("received"), open(path, "wb")
    return path.resolve() if path.is_symlink() else path, None


class _Receiving:
    def __init__(
        self,
        block: packet_receiver,
        reception: Reception,
        progress: Progress,
        timeout: float | None,
    ) -> None:
        self._block, self._reception, self._progress = block, reception, progress
        self._timeout, self._patience = timeout, timeout or USUAL_TIMEOUT
        self._snrs_db = self._offset = 0.0
        self._packets = self._samples = 0
        self._began = self._sampled_at = time.monotonic()
        self._wanted_at = timeout and self._began  # when a packet of some transfer last came
        self._hears_only_strangers = False
        self._announced: set[Path | None] = set()
        block.on_packet = self._take

    def _take(self, packet: Received) -> None:
        if self._reception.take(packet.data):
            self._wanted_at = time.monotonic()
        elif self._block.link:
            raise ValueError("another transfer began before this one was over")
        elif self._wanted_at and time.monotonic() > self._wanted_at + self._patience:
            self._hears_only_strangers = True
        latest = self._reception.latest
        if latest.resumed and latest.partial not in self._announced:
            self._announced.add(latest.partial)
            self._progress.say(f"Going on from the {latest.resumed} bytes in {latest.partial}")
        self._snrs_db, self._offset = self._snrs_db + packet.snr_db, packet.offset
        self._packets += 1

    def _link_line(self) -> str:
        block = self._block
        losses = f"{block.packets_bad} damaged, {block.packets_missing} not heard"
        text = f"{block.packets_received} packets good, {losses}"
        if not self._packets:
            return text
        esn0_db = block.format.esn0_db(self._snrs_db / self._packets)
        return f"{text}; SNR {esn0_db:.1f} dB, carrier {self._offset:+.0f} Hz"

    def _line(self) -> str:
        have, size = self._reception.latest.have.count, self._reception.latest.size
        if self._block.heard_at is None:
            scanner = self._block.receiver.scanner
            is_silent = not (scanner.foreign or scanner.unreadable)
            return f"Listening; {'no burst yet' if is_silent else self._block.trouble()}"
        return f"Received {have} bytes{f' of {size}' * (size is not None)}; {self._link_line()}"

    def _stall(self) -> str | None:
        block = self._block
        since = block.heard_at or (self._timeout and self._began)
        if since and block.link and not self._timeout:
            # A sender that still asks is waiting for its input, or will give up by itself.
            since = max(since, block.link.asked_at)
        if since and time.monotonic() > since + self._patience:
            return f"No burst for {self._patience:g} s"
        return f"No packet of a transfer for {self._patience:g} s" * self._hears_only_strangers

    def _check_device(self, source: Any) -> None:
        """A device that is unplugged or cannot stream only gives nothing."""
        is_taken_up = source.nitems_written(0) <= self._block.receiver.samples
        if source.nitems_written(0) != self._samples or not is_taken_up:
            self._samples, self._sampled_at = source.nitems_written(0), time.monotonic()
        if time.monotonic() > self._sampled_at + SILENT_DEVICE_SECONDS:
            raise OSError(f"the radio has given no samples for {SILENT_DEVICE_SECONDS:g} s")

    def listen(self, chain: list[Any], may_stall: bool, has_device: bool) -> None:
        block, self._sampled_at = self._block, time.monotonic()
        while not self._reception.latest.is_complete and not block.detail().done():
            time.sleep(TICK_SECONDS)
            check(chain)
            if has_device:
                self._check_device(chain[0])
            self._progress.show(self._line())
            if may_stall and (stall := self._stall()):
                self._progress.say(stall)
                return
        check(chain)
        while (link := block.link) and not link.sender_is_done and not block.error:
            if time.monotonic() > link.asked_at + GOODBYE_SECONDS:
                return
            time.sleep(TICK_SECONDS)

    def _why_nothing_came(self) -> str:
        counts = self._block.faults.counts
        for fault, cause in FEEDBACK_CAUSES.items():
            if counts[fault]:
                return cause
        return self._block.trouble() or "the packets that came are not of `neuraldec send`"

    def conclude(self, name: str, knows_why: bool) -> bool:
        """If it `knows_why` it has failed, an error is about to say so."""
        assembly, say = self._reception.latest, self._progress.say
        for path in self._reception.others_kept:
            say(f"A part of another transfer is kept in {path}")
        if assembly.is_delivered:
            say(f"Received {name}: {assembly.size} bytes, whose SHA-256 matches")
            say(self._link_line())
            return True
        if not assembly.has_begun:
            if not knows_why:
                say(f"neuraldec: nothing was received: {self._why_nothing_came()}")
            return False
        say(self._line())
        if assembly.is_right:
            say(f"neuraldec: {name} has the start of another transfer than the one that is whole")
            say(f"That one is kept in {assembly.partial}")
            return False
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
    check_distinct([standard_output.claim(arguments.output) or arguments.output], inputs)
    options = block_options(arguments, radio)
    if arguments.max_offset:
        options["max_offset"] = arguments.max_offset / options["symbol_rate"]
    path, stream = _output(arguments.output)
    block = packet_receiver(arguments.model, **options)
    block.complains = False  # the conclusion says it
    reception = Reception(path, block.faults, stream)
    receiving = _Receiving(block, reception, progress, arguments.timeout)
    chain, has_device = radio.connect(top, [], [block]), bool(radio.device)
    if (line := device_line(radio)) and not arguments.quiet:
        progress.say(line)
    failure, knows_why = 1, False
    try:
        with stopped_by_signal(), running(top, progress, has_device):
            receiving.listen(chain, not is_recording(radio), has_device)
    except KeyboardInterrupt:
        failure = INTERRUPTED
    except OSError:
        knows_why = True
        raise
    finally:
        reception.close()
        if radio.file:
            chain[0].close()  # so that a pipe's writer learns that it has no reader
        name = "standard output" if arguments.output == "-" else arguments.output
        is_whole = receiving.conclude(name, knows_why)
    return 0 if is_whole else failure
