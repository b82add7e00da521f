"""The packet link: between two processes with bursts dropped, and its receiver's speed."""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import zmq
from gnuradio import gr
from gnuradio import neuraldec as nd

from neuraldec import load
from neuraldec.evaluation.timing import one_core
from neuraldec.link.air.dongle import EVERY_FAULT, Dongle, Faults
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.shaper import Shaper
from neuraldec.link.packets import Packet, PacketFormat

from .arrays import source

GAP = 16  # zeros in a row, which only the guard after a burst has
SAMPLE_RATE, SYMBOL_RATE = 2.4e6, 50e3


class Relay:
    """Passes a transmitter's samples on with noise, less a share of its bursts."""

    def __init__(self, share: float, snr_db: float, seed: int = 0) -> None:
        self._share, self._rng = share, np.random.default_rng(seed)
        self._dongle = Dongle(Faults(snr_db, offset=5e3), Rates(), 0.35, seed)
        self._zeros, self._keeps = GAP, True
        self.bursts = self.dropped = 0

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        sounding, out = np.flatnonzero(samples), samples * np.float32(self._keeps)
        for start in sounding[np.diff(sounding, prepend=-1 - self._zeros) > GAP]:
            self._keeps = self._rng.random() >= self._share
            self.bursts, self.dropped = self.bursts + 1, self.dropped + (not self._keeps)
            out[start:] = samples[start:] * self._keeps
        self._zeros = len(samples) - 1 - sounding[-1] if len(sounding) else GAP
        return self._dongle(out)


def lossy_link(
    model: str, size: int, snr_db: float, share: float = 0.1, late: float = 2.0
) -> dict[str, Any]:
    relay, command = Relay(share, snr_db), [sys.executable, "-m", "neuraldec"]
    with tempfile.TemporaryDirectory() as folder, zmq.Context() as context:
        sent, copy, place = Path(folder, "sent"), Path(folder, "copy"), f"ipc://{folder}"
        sent.write_bytes(np.random.default_rng(0).bytes(size))
        link = ["--model", model, "--sample-rate=1e5", "--quiet", "--feedback", f"{place}/back"]
        inward, outward = context.socket(zmq.PULL), context.socket(zmq.PUSH)
        inward.rcvhwm, outward.sndhwm, outward.linger = 4, 4, 0
        inward.connect(f"{place}/out")
        outward.bind(f"{place}/in")
        ends = [subprocess.Popen([*command, "send", sent, f"--radio=zmq:{place}/out", *link])]
        try:
            time.sleep(late)
            receiving = [*command, "receive", "-o", str(copy), f"--radio=zmq:{place}/in", *link]
            ends.append(subprocess.Popen(receiving))
            while any(end.poll() is None for end in ends) and not any(e.returncode for e in ends):
                if outward.poll(20, zmq.POLLOUT) and inward.poll(20):
                    outward.send(relay(np.frombuffer(inward.recv(), np.complex64)).tobytes())
        finally:
            for end in ends:
                end.kill()
            inward.close()
            outward.close()
        is_exact = not any(end.wait() for end in ends) and copy.read_bytes() == sent.read_bytes()
    return {"exact": is_exact, "bursts": relay.bursts, "dropped": relay.dropped}


def through_dongle(model: str, size: int, snr_db: float) -> dict[str, Any]:
    """A file under `--feedback`, with every fault. The time is from both commands' start."""
    command = [sys.executable, "-m", "neuraldec"]
    with tempfile.TemporaryDirectory() as folder:
        sent, copy, place = Path(folder, "sent"), Path(folder, "copy"), f"ipc://{folder}"
        sent.write_bytes(np.random.default_rng(0).bytes(size))
        link = ["--model", model, "--quiet", f"--radio=zmq:{place}/air", f"--feedback={place}/back"]
        faults, began = ["--simulate-dongle", f"--snr-db={snr_db}"], time.perf_counter()
        with (
            subprocess.Popen([*command, "receive", "-o", str(copy), *link]) as receiver,
            subprocess.Popen([*command, "send", str(sent), *link, *faults]) as sender,
        ):
            if sender.wait():
                receiver.kill()
        is_exact = not receiver.returncode and copy.read_bytes() == sent.read_bytes()
    return {"exact": is_exact, "seconds": time.perf_counter() - began}


def receiver_speeds(runs: int, bursts: int) -> dict[str, float]:
    """Samples a second from a file through `packet_receiver`, with the whole graph on one core."""
    model, rates, rng = load("nnms-wimax-576-432"), Rates(SAMPLE_RATE), np.random.default_rng(0)
    format, shaper, speeds = PacketFormat(model), Shaper(rates, 0.35), {}
    for label, size, faults in (
        ("Noise alone", None, Faults(0)),
        ("Packets of 1000 bytes", 1000, Faults(8)),
        ("The same, with every fault", 1000, replace(EVERY_FAULT, snr_db=18)),
        ("Packets of 10 bytes, with every fault", 10, replace(EVERY_FAULT, snr_db=18)),
    ):
        packets = [
            Packet(i, rng.bytes(size or 1000)) for i in range(bursts * (8 if size == 10 else 1))
        ]
        sent = np.concatenate([shaper(format.build(packet)) for packet in packets]) * bool(size)
        samples, times = Dongle(faults, rates, 0.35, 0)(sent), []
        for _ in range(runs):
            top, receiver = gr.top_block(), nd.packet_receiver(model, sample_rate=SAMPLE_RATE)
            top.connect(source(samples), receiver)
            with one_core():
                began = time.perf_counter()
                top.run()
                times.append(time.perf_counter() - began)
            if size and receiver.packets_received < 0.9 * len(packets):
                raise ValueError(f"only {receiver.packets_received} packets were received")
        speeds[label] = len(samples) / median(times)
    return speeds
