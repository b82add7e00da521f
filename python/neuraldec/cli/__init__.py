"""The `neuraldec` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import importlib
import os
import re
import shlex
import sys
from contextlib import nullcontext

from neuraldec import __version__
from neuraldec.cli.interrupts import INTERRUPTED, one_interrupt
from neuraldec.common import standard_output

COMMANDS = {
    "list": ("listing", "list the shipped models"),
    "info": ("info", "describe a model or a parity-check matrix"),
    "send": ("send", "send a file or a pipe over a radio"),
    "receive": ("receive", "receive a file or a pipe from a radio"),
    "encode": ("encode", "encode a raw file of bits into float32 symbols"),
    "decode": ("decode", "decode a raw file of soft symbols into bits"),
    "train": ("train", "train a model"),
    "retrain": ("retrain", "run the commands that made a model again, with today's recipes"),
    "federate": ("federate", "learn one starting model from several receivers' pilots"),
    "ber": ("ber", "measure error rates over a range of SNRs"),
    "bench": ("bench", "measure speed and latency, beside each peer that is installed"),
    "report": ("report", "regenerate the error-rate tables and plots"),
    "keygen": ("keygen", "make CURVE keys for a feedback link between two hosts"),
    "examples": ("examples", "copy the example scripts and flowgraphs into a folder"),
    "install-grc": ("install_grc", "make the blocks appear in GNU Radio Companion"),
    "doctor": ("doctor", "check the set-up, and say how to mend it"),
}


def main(argv: list[str] | None = None) -> int:
    is_the_program = argv is None
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(prog="neuraldec", description="Neural channel coding.")
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module_name, summary) in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if argv[:1] == [name]:  # only the command in use pays for its imports
            module = importlib.import_module(f"{__name__}.{module_name}")
            module.add_arguments(subparser)
            # So that -1:2 and -1,0 are values, as -1 is.
            subparser._negative_number_matcher = re.compile(r"-\.?\d")
            subparser.set_defaults(run=module.run, command=shlex.join(["neuraldec", *argv]))
    arguments = parser.parse_args(argv)
    try:
        output = nullcontext() if is_the_program else standard_output.given_back()
        with one_interrupt(for_good=is_the_program), output:
            return arguments.run(arguments) or 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        print(f"neuraldec: {error}", file=sys.stderr)
        return 1
