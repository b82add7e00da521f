"""The radios that a link can use. The device paths have not run on hardware."""

import argparse
from dataclasses import replace
from typing import Any

from gnuradio import gr, zeromq

from neuraldec.air.dongle import EVERY_FAULT, Dongle, Faults
from neuraldec.air.rates import Rates
from neuraldec.air.sample_files import SampleFile, is_sigmf, new_sigmf, raw_file, sigmf_file
from neuraldec.cli.radio_options import add_radio_options
from neuraldec.faults import log

from .support.sample_io import sample_sink, sample_source, simulated_dongle

AMPLITUDE, SPS = 0.35, 2  # the burst blocks' defaults
KINDS = ("sim", "file", "sigmf", "zmq", "soapy", "uhd")
LENGTH_TAG = "packet_len"
ZMQ_WAIT_MS = 300  # a source whose wait runs out is not called again for a quarter of a second
ZMQ_MESSAGES = 4  # that may wait at either end, so that memory stays flat and the last ones leave


def add_radio_arguments(parser: argparse.ArgumentParser, snr_db: float) -> None:
    """For a script that can be either end, or both."""
    parser.add_argument("role", nargs="?", choices=["both", "transmit", "receive"], default="both")
    add_radio_options(parser, snr_db, radio="sim", sample_rate=1e6, symbol_rate=None)


class Radio:
    """`rates` are the keywords for the blocks at either end. A SigMF recording has its own."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.kind, _, self.address = arguments.radio.partition(":")
        self.arguments = arguments
        self.transmits, self.receives = arguments.role != "receive", arguments.role != "transmit"
        if self.kind not in KINDS:
            raise ValueError(f"the radio is one of {', '.join(KINDS)}, not {self.kind}")
        if (self.kind == "sim") != (arguments.role == "both"):
            raise ValueError("the simulated radio runs both ends, and any other one end")
        if self.kind in ("soapy", "uhd") and not arguments.frequency:
            raise ValueError("a device needs --frequency")
        if self.kind in ("file", "sigmf", "zmq") and not self.address:
            raise ValueError(f"the radio needs a place, as in {self.kind}:PLACE")
        self.kind = "sigmf" if self.kind == "file" and is_sigmf(self.address) else self.kind
        sample_rate = arguments.sample_rate or arguments.usual_sample_rate
        self.rates = dict(
            sample_rate=sample_rate, symbol_rate=arguments.symbol_rate or sample_rate / SPS
        )
        self.file: SampleFile | None = None
        if self.kind == "file":
            self.file = raw_file(self.address, arguments.format)
        elif self.kind == "sigmf" and self.receives:
            self.file = sigmf_file(self.address)
            self._take_rate_of(self.file)
        arguments.sample_rate = self.rates["sample_rate"]

    def _take_rate_of(self, file: SampleFile) -> None:
        given = self.arguments.sample_rate
        if given and file.sample_rate and given != file.sample_rate:
            log.warning("the recording's sample rate is %g, and not %g", file.sample_rate, given)
        if not given and not file.sample_rate:
            log.warning(
                "the recording has no sample rate, so it is taken for %g", self.rates["sample_rate"]
            )
        self.rates["sample_rate"] = file.sample_rate or self.rates["sample_rate"]
        if file.channels > 1 and self.arguments.channel is None:
            log.warning("of the recording's %d channels, 0 is read: see --channel", file.channels)

    def connect(self, top: gr.top_block, transmit: list[Any], receive: list[Any]) -> list[Any]:
        """Joins the chains of blocks that this role has to the radio. Returns the whole chain."""
        chain = [self._channel()] if self.kind == "sim" or self.arguments.simulate else []
        if self.kind == "sim":
            chain = [*transmit, *chain, *receive]
        elif self.transmits:
            chain = [*transmit, *chain, self.sink()]
        else:
            chain = [self.source(), *chain, *receive]
        top.connect(*chain)
        return chain

    def _channel(self) -> Any:
        arguments, rates = self.arguments, Rates(**self.rates)  # type: ignore[arg-type]
        faults = Faults(arguments.snr_db, offset=0.01 * rates.symbol_rate, clock=50e-6)
        if arguments.simulate == "dongle":
            faults = replace(EVERY_FAULT, snr_db=arguments.snr_db)
        return simulated_dongle(Dongle(faults, rates, getattr(arguments, "amplitude", AMPLITUDE)))

    def sink(self) -> Any:
        arguments = self.arguments
        if self.kind == "sigmf":
            capture = dict(frequency=arguments.frequency) if arguments.frequency else {}
            rate = self.rates["sample_rate"]
            self.file = new_sigmf(self.address, rate, arguments.format, **capture)
        return sample_sink(self.file) if self.file else self._opened("sink")

    def source(self) -> Any:
        if self.file:
            return sample_source(self.file, self.arguments.channel or 0)
        return self._opened("source")

    def _opened(self, direction: str) -> Any:
        try:
            if self.kind != "zmq":
                return self._device(direction)
            make = zeromq.push_sink if direction == "sink" else zeromq.pull_source
            return make(gr.sizeof_gr_complex, 1, self.address, ZMQ_WAIT_MS, False, ZMQ_MESSAGES)
        except RuntimeError as error:
            raise OSError(f"cannot open the radio {self.arguments.radio}: {error}") from None

    def _device(self, direction: str) -> Any:
        rate, frequency = self.rates["sample_rate"], self.arguments.frequency
        if self.kind == "soapy":
            from gnuradio import soapy

            device = getattr(soapy, direction)(self.address, "fc32", 1, "", "", [""], [""])
            device.set_sample_rate(0, rate)
            device.set_frequency(0, frequency)
            device.set_gain(0, self.arguments.gain)
            if direction == "sink":
                device.set_length_tag_name(LENGTH_TAG)
            return device
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        device = getattr(uhd, f"usrp_{direction}")(self.address, stream)  # it heeds tx_eob unasked
        device.set_samp_rate(rate)
        device.set_center_freq(frequency, 0)
        device.set_gain(self.arguments.gain, 0)
        return device
