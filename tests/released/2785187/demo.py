#!/usr/bin/env python3
"""Sends a file through `neuraldec send`, a simulated dongle and `neuraldec receive`.

The dongle samples at 2.4 MHz. It is 20 kHz off and drifting, and has a DC spike as strong as the
signal, two echoes, and 100 Hz of phase noise. A pipe stands for the air.
"""

import argparse
import filecmp
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="default: 50 kB of random bytes")
    parser.add_argument("--model", default="nnms-wimax-576-432")
    parser.add_argument("--snr-db", type=float, default=16)
    arguments = parser.parse_args()
    model = Path(arguments.model).absolute()
    command = [sys.executable, "-m", "neuraldec"]
    link = ["--radio", "file:-", "--model", str(model) if model.exists() else arguments.model]
    dongle = ["--simulate-dongle", "--snr-db", str(arguments.snr_db)]
    print(f"{__doc__.splitlines()[2]}\n{__doc__.splitlines()[3]}\n", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        sent = arguments.file.absolute() if arguments.file else Path(folder, "sent")
        if not arguments.file:
            sent.write_bytes(np.random.default_rng().bytes(50_000))
        sending = [*command, "send", str(sent), *link, *dongle, "--quiet"]
        with subprocess.Popen(sending, stdout=subprocess.PIPE) as sender:
            receiving = [*command, "receive", "-o", "copy", *link]
            failed = subprocess.call(receiving, stdin=sender.stdout, cwd=folder)
        intact = not failed and filecmp.cmp(sent, Path(folder, "copy"), shallow=False)
    print("The file came back intact." if intact else "The file did not come back whole.")
    return not intact


if __name__ == "__main__":
    sys.exit(main())
