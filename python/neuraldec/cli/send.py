import argparse

from neuraldec.cli.radio_options import add_link_options, in_gnu_radio
from neuraldec.common import standard_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="or - for standard input")
    parser.add_argument(
        "--repeat",
        type=int,
        nargs="?",
        const=2,
        default=1,
        metavar="TIMES",
        help="send it so many times in all, so that a receiver fills its gaps; 0 is until Ctrl-C",
    )
    parser.add_argument("--packet-bytes", type=int, help="of the file in each; default: about 1000")
    parser.add_argument("--amplitude", type=float, default=0.35, help="the RMS of the samples")
    add_link_options(parser, "seconds without progress; default: 30, once there has been any")


def run(arguments: argparse.Namespace) -> int:
    kind, _, place = arguments.radio.partition(":")
    if kind in ("file", "wav"):
        standard_output.claim(place)  # before GNU Radio can print there
    return in_gnu_radio("commands.send").send(arguments)
