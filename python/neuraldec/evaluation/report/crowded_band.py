"""The packet receiver beside a strong neighbour, behind a mirror, and under pulses."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.common.faults import FaultLog
from neuraldec.common.iq import paired
from neuraldec.evaluation.classical_weighing import SETTINGS
from neuraldec.evaluation.report.context import Report, table
from neuraldec.link.air.dongle import EVERY_FAULT, Dongle, Faults
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.scanner import Scanner
from neuraldec.link.air.shaper import Shaper
from neuraldec.link.packets import Packet, PacketFormat, PacketReceiver
from neuraldec.runtime import load
from neuraldec.runtime.front_end.llr_network import LlrNetwork, LlrScaler, variance_scaling
from neuraldec.runtime.front_end.stored import shipped

MODEL, PACKETS, PACKET_BYTES = "nnms-wimax-576-432", 200, 1000
RATES, FAULTS = Rates(2.4e6, 50e3), Faults(15, offset=7e3, clock=50e-6)
BAND_EDGE = RATES.symbol_rate * (1 + RATES.rolloff) / 2

# From samples in which the signal has unit power, to those that the receiver gets.
Spoiler = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def fm_neighbour(
    apart: float, over_db: float, y: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Three audio tones at a deviation of 3 kHz, which is about 12 kHz wide."""
    seconds = np.arange(len(y)) / RATES.sample_rate
    phase = 2 * np.pi * (FAULTS.offset + apart) * seconds
    for tone in (440, 1130, 2900):
        phase += 1e3 / tone * np.sin(2 * np.pi * (tone * seconds + rng.random()))
    return y + 10 ** (over_db / 20) * np.exp(1j * phase)


def _pulses(samples: int, rng: np.random.Generator) -> np.ndarray:
    """A value for each symbol in so many samples, as the front end's channel draws them."""
    symbols = np.zeros(math.ceil(samples / RATES.sps), np.complex64)
    return ChannelStream(Channel(snr_db=200, pulses=0.04), rng)(symbols)


def pulses_in_band(y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return y + Shaper(RATES, 1)(_pulses(len(y), rng))[: len(y)]


def wideband_pulses(y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """White noise that has the same deviation behind the matched filter."""
    is_on = (abs(_pulses(len(y), rng)) > 1e-6).repeat(round(RATES.sps))[: len(y)]
    return y + is_on * 3 * math.sqrt(RATES.sps / 2) * paired(rng.standard_normal(2 * len(y)))


class Steps(NamedTuple):
    """What the receiver may do about pulses. Without a `scaler`, it has its usual ones."""

    blanks: bool = True
    scaler: LlrScaler | None = None
    osd: bool = True

    def receiver(self, format: PacketFormat) -> PacketReceiver:
        receiver = PacketReceiver(format, RATES, FaultLog("", silent=True))
        receiver.scanner = Scanner(format, RATES, True, self.blanks)
        receiver.decoder.scalers = [self.scaler] if self.scaler else receiver.decoder.scalers
        if not self.osd:
            receiver.decoder.last_resort = None
        return receiver


def _samples(
    format: PacketFormat, spoil: Spoiler, faults: Faults, count: int, seed: int
) -> Iterator[np.ndarray]:
    rng, shaper = np.random.default_rng(seed), Shaper(RATES, 1)
    dongle = Dongle(faults, RATES, 1, int(rng.integers(1 << 60)))
    for first in range(0, count, 10):
        numbers = range(first, min(first + 10, count))
        bursts = [shaper(format.build(Packet(i, rng.bytes(PACKET_BYTES)))) for i in numbers]
        yield spoil(dongle(np.concatenate(bursts)), rng).astype(np.complex64)


def lost(spoil: Spoiler, faults: Faults, tried: list[Steps], count: int, seed: int) -> list[int]:
    """The packets that each receiver loses of the same samples."""
    format = PacketFormat(load(MODEL))
    receivers = [steps.receiver(format) for steps in tried]
    for samples in (*_samples(format, spoil, faults, count, seed), None):
        for receiver in receivers:
            receiver.push(samples)
    return [count - receiver.tally.good for receiver in receivers]


def neighbours(report: Report) -> str:
    count, near = report.scaled(PACKETS), BAND_EDGE + 15e3
    cases: dict[str, Spoiler] = {
        "FM, 30 dB stronger, centred 15 kHz outside our band": partial(fm_neighbour, near, 30),
        "The same, 45 dB stronger": partial(fm_neighbour, near, 45),
        "FM, 30 dB stronger, 75 kHz from our carrier": partial(fm_neighbour, -75e3, 30),
        "I and Q swapped": lambda y, rng: 1j * y.conj(),
    }
    rows = [
        [label, *map(str, lost(spoil, FAULTS, [Steps()], count, report.sweep.seed))]
        for label, spoil in cases.items()
    ]
    method = f"""Packets lost of {count}, sent as above, 7 kHz off and at an Es/N0 of
        {FAULTS.snr_db} dB. Our band is {2 * BAND_EDGE / 1e3:g} kHz wide, and the neighbour's about
        12 kHz. The samples are floats, so no converter is overdriven."""
    return table("A neighbour, and a mirrored spectrum", method, ["Fault", "Lost"], rows)


def pulses(report: Report) -> str:
    count, seed, rows = report.scaled(PACKETS), report.sweep.seed, []
    for label, spoil, faults in (
        ("In our band", pulses_in_band, FAULTS),
        ("Wideband", wideband_pulses, FAULTS),
        (
            "In our band, with every fault above, at 20 dB",
            pulses_in_band,
            replace(EVERY_FAULT, snr_db=20),
        ),
    ):
        candidates = [Steps(scaler=setting) for setting in SETTINGS]
        trial = lost(spoil, faults, candidates, count // 4, seed + 1)
        tried = [
            Steps(False, variance_scaling, False),
            Steps(True, variance_scaling, False),
            Steps(True, variance_scaling),
            candidates[int(np.argmin(trial))],
            Steps(scaler=LlrNetwork(shipped().network)),
            Steps(),
        ]
        rows.append([label, *map(str, lost(spoil, faults, tried, count, seed))])
    method = f"""Packets lost of the same {count}, at {FAULTS.snr_db} dB, under pulses that last 12
        symbols, have a deviation of 3 behind the matched filter, and fill 4 % of the time. Each of
        the first columns adds a classical step: the blanker, ordered-statistics decoding (OSD), and
        the best of {len(SETTINGS)} ways to clip and scale the LLRs, chosen on other packets. The
        next column has the front end's network in the clipping's place, so the gap between those
        two is the network's own. As shipped, the receiver tries the network and then one fixed
        classical setting."""
    header = [
        "Pulses",
        "No step",
        "Blanker",
        "And OSD",
        "And clipping",
        "Network instead",
        "Shipped",
    ]
    return table("Pulses", method, header, rows)
