"""Times Sionna on one core. It needs a newer NumPy than GNU Radio, so this runs in its own venv.

Reads a JSON request on standard input, and prints frames a second.
"""

import json
import sys
import time

import numpy as np
import torch
from sionna.phy.fec.ldpc import LDPCBPDecoder
from sionna.phy.fec.turbo import TurboDecoder, TurboEncoder


def main() -> None:
    request = json.load(sys.stdin)
    torch.set_num_threads(1)
    if "H" in request:
        n = len(request["H"][0])
        decoder = LDPCBPDecoder(
            np.array(request["H"]), cn_update="minsum", num_iter=request["iterations"]
        )
    else:
        encoder = TurboEncoder(
            constraint_length=4, rate=1 / 3, terminate=True, interleaver_type="3GPP"
        )
        n = encoder(torch.zeros(1, request["k"])).shape[-1]
        decoder = TurboDecoder(encoder, num_iter=request["iterations"], hard_out=True)
    speeds = []
    with torch.inference_mode():
        for frames in request["batches"]:  # it is credited with its best batch size
            llrs = 4 + 3 * torch.randn(frames, n)
            for _ in range(3):
                began = time.perf_counter()
                decoder(llrs)
                speeds.append(frames / (time.perf_counter() - began))
    print(max(speeds))


if __name__ == "__main__":
    main()
