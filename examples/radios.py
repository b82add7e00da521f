"""The radios that the over-the-air examples can use. The device paths have not run on hardware."""

import argparse
from pathlib import Path
from typing import Any

import sigmf
from gnuradio import blocks, channels, gr, zeromq

AMPLITUDE, SPS = 0.35, 2  # the burst blocks' defaults
KINDS = ("sim", "file", "sigmf", "zmq", "soapy", "uhd")


def add_radio_arguments(parser: argparse.ArgumentParser, snr_db: float) -> None:
    parser.add_argument("role", nargs="?", choices=["both", "transmit", "receive"], default="both")
    parser.add_argument(
        "--radio",
        default="sim",
        help="sim, file:PATH (raw complex64), sigmf:PATH, zmq:tcp://127.0.0.1:5556, "
        "soapy:driver=NAME or uhd:ARGS",
    )
    parser.add_argument("--snr-db", type=float, default=snr_db, help="of the simulated channel")
    parser.add_argument("--simulate", action="store_true", help="add that channel to a file or zmq")
    parser.add_argument("--sample-rate", type=float, default=1e6)
    parser.add_argument("--frequency", type=float, help="in Hz; choose one that you may use")
    parser.add_argument("--gain", type=float, default=20, help="of a device, in dB")


class Radio:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.kind, _, self.address = arguments.radio.partition(":")
        self.arguments = arguments
        self.transmits, self.receives = arguments.role != "receive", arguments.role != "transmit"
        if self.kind not in KINDS:
            raise SystemExit(f"the radio is one of {', '.join(KINDS)}, not {self.kind}")
        if (self.kind == "sim") != (arguments.role == "both"):
            raise SystemExit(
                "the simulated radio runs both ends; any other needs transmit or receive"
            )
        if self.kind in ("soapy", "uhd") and not arguments.frequency:
            raise SystemExit("a device needs --frequency")

    def connect(self, top: gr.top_block, transmit: list[Any], receive: list[Any]) -> None:
        """Joins the chains of blocks that this role has to the radio."""
        simulated = [self._channel()] if self.kind == "sim" or self.arguments.simulate else []
        if self.kind == "sim":
            top.connect(*transmit, *simulated, *receive)
        elif self.transmits:
            top.connect(*transmit, *simulated, self.sink())
        else:
            top.connect(self.source(), *simulated, *receive)

    def _channel(self) -> Any:
        """A delay, a phase, a 1 % carrier offset and a 50 ppm clock error."""
        noise = AMPLITUDE * (SPS * 10 ** (-self.arguments.snr_db / 10)) ** 0.5
        return channels.channel_model(noise, 0.01 / SPS, 1 + 50e-6, [0, 0, 0.6 + 0.8j], 1)

    def sink(self) -> Any:
        if self.kind == "file":
            return blocks.file_sink(gr.sizeof_gr_complex, self.address)
        if self.kind == "sigmf":
            described = {"core:datatype": "cf32_le", "core:sample_rate": self.arguments.sample_rate}
            recording = sigmf.SigMFFile(global_info=described)
            recording.add_capture(0)
            Path(f"{self.address}.sigmf-meta").write_text(recording.dumps())
            return blocks.file_sink(gr.sizeof_gr_complex, f"{self.address}.sigmf-data")
        if self.kind == "zmq":
            return zeromq.push_sink(gr.sizeof_gr_complex, 1, self.address)
        return self._device("sink")

    def source(self) -> Any:
        if self.kind == "file":
            return blocks.file_source(gr.sizeof_gr_complex, self.address)
        if self.kind == "sigmf":
            recording = sigmf.sigmffile.fromfile(self.address)
            if recording.get_global_field("core:datatype") == "cf32_le":
                return blocks.file_source(gr.sizeof_gr_complex, str(recording.data_file))
            return blocks.vector_source_c(recording.read_samples())
        if self.kind == "zmq":
            return zeromq.pull_source(gr.sizeof_gr_complex, 1, self.address)
        return self._device("source")

    def _device(self, direction: str) -> Any:
        rate = self.arguments.sample_rate
        frequency = self.arguments.frequency
        gain = self.arguments.gain
        if self.kind == "soapy":
            from gnuradio import soapy

            device = getattr(soapy, direction)(self.address, "fc32", 1, "", "", [""], [""])
            device.set_sample_rate(0, rate)
            device.set_frequency(0, frequency)
            device.set_gain(0, gain)
            return device
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        device = getattr(uhd, f"usrp_{direction}")(self.address, stream)
        device.set_samp_rate(rate)
        device.set_center_freq(frequency, 0)
        device.set_gain(gain, 0)
        return device
