"""Times Sionna on one core. It needs a newer NumPy than GNU Radio, so this runs in its own venv.

Each line of standard input repeats one JSON request, and is answered in frames a second.
"""

import json
import sys
import time

import numpy as np
import torch
from sionna.phy.fec.ldpc import LDPCBPDecoder
from sionna.phy.fec.turbo import TurboDecoder, TurboEncoder


def main() -> None:
    request = json.loads(sys.stdin.readline())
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

    def speed(frames: int) -> float:
        llrs, calls, began = 4 + 3 * torch.randn(frames, n), 0, time.perf_counter()
        while time.perf_counter() < began + request.get("seconds", 0.5) or not calls:
            decoder(llrs)
            calls += 1
        return frames * calls / (time.perf_counter() - began)

    with torch.inference_mode():
        best = max(request["batches"] * 2, key=speed)  # it is credited with its best batch size
        print(speed(best), flush=True)
        for _ in sys.stdin:
            print(speed(best), flush=True)


if __name__ == "__main__":
    main()
