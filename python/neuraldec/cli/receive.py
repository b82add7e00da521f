import argparse

from neuraldec.cli.radio_options import add_link_options, in_gnu_radio, positive
from neuraldec.common import standard_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", required=True, help="made only if it is whole; - is standard output"
    )
    parser.add_argument(
        "--max-offset",
        type=positive,
        metavar="HZ",
        help="of the carrier; default: 50000 or the symbol rate, whichever is more",
    )
    add_link_options(parser, "seconds without a burst; default: 10, once there has been one")


def run(arguments: argparse.Namespace) -> int:
    standard_output.claim(arguments.output)  # before GNU Radio can print there
    return in_gnu_radio("commands.receive").receive(arguments)
