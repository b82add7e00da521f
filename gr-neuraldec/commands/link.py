"""What the two commands share: the radio, a flowgraph that is watched, and a line of progress."""

import argparse
import atexit
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gnuradio import gr

from neuraldec.cli.arguments import load_options
from neuraldec.common import standard_output
from neuraldec.common.faults import log
from neuraldec.pilots.recordings import recording_files

from ..radios import FILES, Radio

TICK_SECONDS = 0.01
DRIVER_SECONDS = 10.0  # for a flowgraph to start or stop, and for a device's samples to move


def radio_for(arguments: argparse.Namespace, role: str) -> Radio:
    if arguments.radio == "sim":
        raise ValueError("sim is both ends at once: use file:PATH, with --simulate at one end")
    if arguments.keys and not arguments.endpoint:
        raise ValueError("--keys is for --feedback")
    radio = Radio(argparse.Namespace(**vars(arguments), role=role))
    if arguments.endpoint and is_recording(radio):
        raise ValueError("feedback needs a live radio: a device, zmq or a named pipe")
    return radio


def device_line(radio: Radio) -> str | None:
    """What was chosen for the user."""
    if not radio.device:
        return None
    gain = "its own gain" if radio.device.gain is None else f"a gain of {radio.device.gain:g} dB"
    return f"The radio runs at {radio.rates['sample_rate']:.0f} samples a second, with {gain}"


def _claimed(radio: Radio) -> int | None:
    is_written = radio.kind in ("file", "wav") and radio.transmits
    return standard_output.claim(radio.address) if is_written else None


def is_recording(radio: Radio) -> bool:
    path = Path(radio.address).expanduser()
    is_stream = radio.address == "-" or _claimed(radio) is not None
    is_plain = not is_stream and (path.is_file() or not path.exists())
    return radio.kind == "sigmf" or (radio.kind in FILES and is_plain)


def files_of(radio: Radio) -> list[Any]:
    if radio.kind == "sigmf":
        return [
            *recording_files(radio.address.removesuffix(".sigmf")),
            radio.file and radio.file.path,
        ]
    if (claimed := _claimed(radio)) is not None:
        return [claimed]
    if radio.file and radio.file.path == "-":
        return [0]
    return [radio.file and radio.file.path]


def block_options(arguments: argparse.Namespace, radio: Radio) -> dict[str, Any]:
    options = load_options(arguments)
    if "feedback" in options:
        raise ValueError("--feedback-poly cannot be given here: name a code, such as rsc-757")
    link = dict(feedback=arguments.endpoint, keys=arguments.keys, modulation=arguments.modulation)
    return options | radio.rates | link


def _interrupt() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    raise KeyboardInterrupt


class Progress(logging.Handler):
    """One line that is rewritten on a terminal, and elsewhere a line now and then."""

    def __init__(self, quiet: bool) -> None:
        super().__init__()
        self._quiet, self._rewrites = quiet, sys.stderr.isatty()
        self._every = 0.2 if self._rewrites else 2.0
        self._due, self._last = time.monotonic() + self._every, ""

    def show(self, text: str) -> None:
        if not self._quiet and time.monotonic() > self._due and text != self._last:
            self._due, self._last = time.monotonic() + self._every, text
            sys.stderr.write(f"\r{text}\x1b[K" if self._rewrites else f"{text}\n")
            sys.stderr.flush()

    def say(self, text: str) -> None:
        print("\r\x1b[K" * self._rewrites + text, file=sys.stderr, flush=True)
        self._last = ""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.ERROR:  # an error ends the command, which then prints it
            self.say(record.getMessage())


@contextmanager
def stopped_by_signal() -> Iterator[None]:
    """SIGTERM is taken as Ctrl-C is, so that what came is kept."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda *_: _interrupt())
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _in_time(what: str, action: Callable[[], None]) -> None:
    """GNU Radio waits for ever on a driver that fails or sticks in its block's own thread."""
    errors: list[Exception] = []

    def act() -> None:
        try:
            action()
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=act, daemon=True)
    thread.start()
    thread.join(DRIVER_SECONDS)
    if thread.is_alive():
        atexit.register(os._exit, 1)  # the usual exit would unload the driver under its thread
        raise TimeoutError(f"the radio's driver did not {what} within {DRIVER_SECONDS:g} s")
    if errors:
        raise errors[0]


@contextmanager
def running(top: gr.top_block, progress: Progress, has_driver: bool = False) -> Iterator[None]:
    log.addHandler(progress)
    try:
        _in_time("start its stream", top.start) if has_driver else top.start()
        try:
            yield
        finally:
            top.stop()
            _in_time("stop", top.wait) if has_driver else top.wait()
    finally:
        log.removeHandler(progress)


def check(chain: list[Any]) -> None:
    """Raises what stopped any of these blocks."""
    for block in chain:
        if error := getattr(block, "error", None):
            raise error
