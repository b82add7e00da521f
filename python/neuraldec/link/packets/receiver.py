"""Turns a radio's samples into packets, and accounts for those that do not come out."""

from typing import NamedTuple

import numpy as np

from neuraldec.common.faults import FaultLog
from neuraldec.link.air.header import MIRRORED
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.scanner import Heard, Scanner
from neuraldec.link.packets.bursts import PacketFormat
from neuraldec.link.packets.decoding import PacketDecoder
from neuraldec.link.packets.framing import Tally, packet_in
from neuraldec.runtime import Model


class Received(NamedTuple):
    """A good packet, with the SNR of its real symbols and its carrier offset in Hz."""

    number: int
    data: bytes
    snr_db: float  # of the code's real symbols
    offset: float  # of the carrier, in Hz


def is_binary(model: Model) -> bool:
    """Whether its symbols are all near ±1."""
    magnitudes = abs(getattr(model.code, "table", np.ones(1)))
    return not model.needs_feedback and bool((abs(magnitudes - 1) < 0.3).all())


class PacketReceiver:
    """Turns a radio's samples into packets, without GNU Radio.

    `tally` has the counts, and `last` is the latest burst that was heard, good or bad.
    """

    def __init__(self, format: PacketFormat, rates: Rates, faults: FaultLog | None = None) -> None:
        self.format, self.tally = format, Tally(faults or FaultLog("packets"))
        binary = is_binary(format.model)
        self.scanner = Scanner(format, rates, binary, blanks=binary)
        self.decoder = PacketDecoder(format.model, format.reals, binary)
        self.last: Heard | None = None
        self.samples = 0

    def bursts_in(self, samples: np.ndarray | None) -> list[Heard]:
        """None is the end of the samples."""
        self.samples += 0 if samples is None else len(samples)
        unreadable = self.scanner.unreadable
        bursts = self.scanner.flush() if samples is None else self.scanner.push(samples)
        if samples is None and self.scanner.unreadable > unreadable:
            self.tally.bad += 1
            self.tally.faults.report("bad", "the samples ended inside a burst's header")
        if self.scanner.mirrored and not self.tally.faults.counts["mirrored"]:
            self.tally.faults.report("mirrored", MIRRORED)
        self.last = bursts[-1] if bursts else self.last
        return bursts

    def push(self, samples: np.ndarray | None) -> list[Received]:
        return [packet for burst in self.bursts_in(samples) if (packet := self.packet_in(burst))]

    def flush(self) -> list[Received]:
        """At the end of the samples."""
        return self.push(None)

    def packet_in(self, burst: Heard) -> Received | None:
        number, frames = burst.header
        if not frames or self.format.in_rounds:
            self.tally.note(number)
            return None
        soft = burst.soft[: frames * self.format.n].reshape(frames, -1)
        again = None if burst.lost.any() else burst.again
        for bits in self.decoder.attempts(soft, burst.snr_db, again):
            if packet := packet_in(bits):
                self.tally.accept(number)
                return Received(*packet, burst.snr_db, burst.offset)
        cause = f"failed its CRC, at an SNR of {self.format.esn0_db(burst.snr_db):.1f} dB"
        self.tally.refuse(number, "was cut short or faded" if burst.lost.any() else cause)
        return None

    def trouble(self) -> str | None:
        """Why there has been no packet, if there has been none."""
        scanner, tally, rates = self.scanner, self.tally, self.scanner.rates
        if tally.good:
            return None
        if self.last and tally.bad:
            return (
                f"{tally.bad} packets were heard, but all were damaged; "
                f"the last had an SNR of {self.format.esn0_db(self.last.snr_db):.1f} dB"
            )
        if self.format.other_code:
            return (
                f"{self.format.other_code} bursts of another format were found: "
                f"they were sent with another model than {self.format.model.name}"
            )
        return scanner.trouble(self.samples / rates.sample_rate)
