"""The arguments that choose a radio, and those that `send` and `receive` share."""

import argparse
import importlib
from typing import Any

from neuraldec.cli.arguments import add_load_options
from neuraldec.common.checks import real
from neuraldec.link.air.rates import SYMBOL_RATE
from neuraldec.link.air.sample_files import RAW_FORMATS

AUDIO_CENTRE, AUDIO_SAMPLE_RATE, AUDIO_SYMBOL_RATE = 1500.0, 48e3, 1600.0  # fills 420 to 2580 Hz
_RADIOS = "soapy:driver=NAME, uhd:ARGS, file:PATH, sigmf:PATH, wav:PATH or zmq:tcp://127.0.0.1:5556"


class _Noted(argparse.Action):
    """Adds to `given`, by which a value is told from the same one as a default."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        setattr(namespace, self.dest, value)
        namespace.given = {*getattr(namespace, "given", ()), self.dest}


def positive(text: str) -> float:
    return real("it", float(text), 1e-9, 1e12)


def add_radio_options(
    parser: argparse.ArgumentParser,
    snr_db: float,
    radio: str | None,
    sample_rate: float,
    symbol_rate: float | None,
) -> None:
    add = parser.add_argument_group("the radio").add_argument
    parser.set_defaults(usual_sample_rate=sample_rate)
    add("--radio", default=radio, required=not radio, help=f"{radio}, " * bool(radio) + _RADIOS)
    add(
        "--sample-rate",
        type=positive,
        help=f"default: a recording's own, or {sample_rate:.0f}, or the nearest that a device has",
    )
    add(
        "--symbol-rate",
        type=positive,
        default=symbol_rate,
        action=_Noted,
        help="the same at both ends; default: "
        + (f"{symbol_rate:.0f}" if symbol_rate else "half that")
        + f", or {AUDIO_SYMBOL_RATE:.0f} for audio",
    )

    add = parser.add_argument_group("a device").add_argument
    add("--frequency", type=positive, help="in Hz; choose one that you may use")
    add("--gain", type=float, help="in dB; default: about two thirds of the device's range")
    add("--agc", action="store_true", help="let a receiver set its own gain")
    add("--antenna", help="a connector's name, such as TX/RX")
    add("--bandwidth", type=positive, help="of its analogue filter, in Hz")
    add("--ppm", type=float, help="by how much its clock is fast, in parts per million")

    add = parser.add_argument_group("a file").add_argument
    add("--format", choices=RAW_FORMATS, help="default: the name's ending, or cf32; in WAV, cs16")
    add("--channel", type=int, help="of a SigMF recording that has several, or of stereo --audio")
    add(
        "--audio",
        type=positive,
        nargs="?",
        const=AUDIO_CENTRE,
        metavar="HZ",
        help=f"the WAV file is audio around this frequency, {AUDIO_CENTRE:.0f} unless given",
    )

    add = parser.add_argument_group("a simulated channel").add_argument
    add(
        "--simulate",
        action="store_const",
        const="plain",
        help="add noise, a small carrier offset and a clock error",
    )
    add(
        "--simulate-dongle",
        dest="simulate",
        action="store_const",
        const="dongle",
        help="add noise, a 20 kHz offset, drift, a DC spike, echoes and phase noise",
    )
    add("--snr-db", type=float, default=snr_db, action=_Noted, help=f"Es/N0; default: {snr_db:g}")


def add_link_options(parser: argparse.ArgumentParser, timeout: str) -> None:
    add = parser.add_argument
    add(
        "--model",
        default="nnms-wimax-576-432",
        help="default: %(default)s; use one code at both ends",
    )
    add(
        "--modulation", choices=("qpsk", "bpsk"), default="qpsk", help="at both ends; default: qpsk"
    )
    add(
        "--feedback",
        metavar="ENDPOINT",
        dest="endpoint",
        help="send lost packets again; the receiver listens here, as at tcp://127.0.0.1:5557",
    )
    add("--keys", help="a folder from `neuraldec keygen`, for feedback between two hosts")
    add("--timeout", type=positive, help=timeout)
    add("--quiet", action="store_true", help="show no progress")
    add_radio_options(parser, 16, None, 2.4e6, SYMBOL_RATE)
    add_load_options(parser, listed=False)


def in_gnu_radio(name: str) -> Any:
    """A module of gnuradio.neuraldec, which this package otherwise never imports."""
    try:
        return importlib.import_module(f"gnuradio.neuraldec.{name}")
    except ImportError as error:
        raise ImportError(f"this needs GNU Radio ({error}): run `neuraldec doctor`") from None
