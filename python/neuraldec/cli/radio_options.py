"""The arguments that choose a radio, and those that `send` and `receive` share."""

import argparse
import importlib
from typing import Any

from neuraldec.air.rates import SYMBOL_RATE
from neuraldec.air.sample_files import RAW_FORMATS
from neuraldec.checks import real
from neuraldec.cli.arguments import add_load_options

_RADIOS = "file:PATH, sigmf:PATH, zmq:tcp://127.0.0.1:5556, soapy:driver=NAME or uhd:ARGS"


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
    add("--sample-rate", type=positive, help=f"default: a SigMF file's own, or {sample_rate:.0f}")
    add(
        "--symbol-rate",
        type=positive,
        default=symbol_rate,
        help="the same at both ends; default: "
        + (f"{symbol_rate:.0f}" if symbol_rate else "half that"),
    )
    add("--frequency", type=positive, help="of a device, in Hz; choose one that you may use")
    add("--gain", type=float, default=20, help="of a device, in dB")
    add("--format", choices=RAW_FORMATS, help="of a raw file; default: its name's ending, or cf32")
    add("--channel", type=int, help="of a SigMF recording that has several")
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
    add("--snr-db", type=float, default=snr_db, help="Es/N0 of the simulated channel")


def add_link_options(parser: argparse.ArgumentParser, timeout: str) -> None:
    add = parser.add_argument
    add("--model", default="nnms-wimax-576-432", help="of the same code at both ends")
    add("--modulation", choices=("qpsk", "bpsk"), default="qpsk", help="the same at both ends")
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
    add_load_options(parser)


def in_gnu_radio(name: str) -> Any:
    """A module of gnuradio.neuraldec, which this package otherwise never imports."""
    try:
        return importlib.import_module(f"gnuradio.neuraldec.{name}")
    except ImportError as error:
        raise ImportError(f"this needs GNU Radio ({error}): run `neuraldec doctor`") from None
