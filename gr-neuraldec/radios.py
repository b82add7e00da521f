"""The radios that a link can use. The devices have run on mock drivers, and not on hardware."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import zmq
from gnuradio import gr, zeromq

from neuraldec.cli.radio_options import (
    AUDIO_CENTRE,
    AUDIO_SAMPLE_RATE,
    AUDIO_SYMBOL_RATE,
    add_radio_options,
)
from neuraldec.common import standard_output
from neuraldec.common.faults import log
from neuraldec.link.air.dongle import EVERY_FAULT, Dongle, Faults
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.sample_files import SampleFile, is_sigmf, new_sigmf, raw_file, sigmf_file
from neuraldec.link.air.wav import new_wav, starts_as_wav, wav_file

from .queue_flusher import BUFFER, queue_flusher
from .support.radio import audio
from .support.radio.burst_tags import LENGTH_TAG  # noqa: F401 (scripts import it from here)
from .support.radio.devices import Device
from .support.radio.sample_io import sample_sink, sample_source, simulated_dongle
from .support.radio.zmq_sink import zmq_sink

AMPLITUDE, SPS = 0.35, 2  # the burst blocks' defaults
DEVICES, FILES = ("soapy", "uhd"), ("file", "sigmf", "wav")
KINDS = ("sim", *FILES, "zmq", *DEVICES)
ZMQ_WAIT_MS = 300  # a source whose wait runs out is not called again for a quarter of a second
ZMQ_MESSAGES = 4  # that may wait at either end, so that memory stays flat
LONGEST_BUFFER_SECONDS = 0.14  # a HackRF's, at its lowest rate
KINDS_BY_FLAG = dict.fromkeys(("gain", "agc", "antenna", "bandwidth", "ppm"), DEVICES) | {
    "frequency": (*DEVICES, "sigmf"),
    "format": FILES,
    "channel": FILES,
}


def add_radio_arguments(parser: argparse.ArgumentParser, snr_db: float) -> None:
    """Adds the flags that choose a radio to a script that can be either end of a link, or both."""
    parser.add_argument("role", nargs="?", choices=["both", "transmit", "receive"], default="both")
    add_radio_options(parser, snr_db, radio="sim", sample_rate=1e6, symbol_rate=None)


class Radio:
    """The radio that a script's arguments name: a device, a file, a socket or a simulation.

    A recording has its own sample rate, and so has a device, which is therefore opened at once.

    Attributes:
        rates: The sample rate and the symbol rate, as keywords for the blocks at either end.
    """

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.kind, _, self.address = arguments.radio.partition(":")
        self.arguments, self._given = arguments, getattr(arguments, "given", ())
        self.transmits, self.receives = arguments.role != "receive", arguments.role != "transmit"
        self.audio: float | None = getattr(arguments, "audio", None)  # its centre frequency
        self.file: SampleFile | None = None
        self.device: Device | None = None
        self.kind = self._kind_of_file() if self.kind == "file" else self.kind
        self._check_arguments()
        self._warn_of_unused_flags()
        if self.kind in ("file", "wav") and self.transmits:
            standard_output.claim(self.address)
        if self.kind in FILES and self.receives:
            self.file = self._recording()
        self.rates = self._rates()
        if self.audio:
            audio.check_fits(self.audio, Rates(**self.rates))  # type: ignore[arg-type]
        elif self.kind == "wav":
            self._check_room_for_iq(**self.rates)
        if self.kind in FILES and self.transmits:
            self.file = self._file_to_write()
        arguments.sample_rate = self.rates["sample_rate"]

    def _kind_of_file(self) -> str:
        if is_sigmf(self.address):
            return "sigmf"
        is_named_wav = self.address.lower().endswith(".wav")
        if self.transmits:
            return "wav" if is_named_wav else "file"
        is_wav = starts_as_wav(self.address) or (is_named_wav and not self.arguments.format)
        return "wav" if is_wav else "file"

    def _check_arguments(self) -> None:
        arguments = self.arguments
        if self.kind not in KINDS:
            raise ValueError(f"the radio is one of {', '.join(KINDS)}, not {self.kind}")
        if (self.kind == "sim") != (arguments.role == "both"):
            raise ValueError("the simulated radio runs both ends, and any other one end")
        if self.kind in DEVICES and not arguments.frequency:
            raise ValueError("a device needs --frequency")
        if self.kind in (*FILES, "zmq") and not self.address:
            raise ValueError(f"the radio needs a place, as in {self.kind}:PLACE")
        if self.audio and self.kind != "wav":
            raise ValueError("--audio needs a WAV file, as in wav:PATH or wav:-")
        if getattr(arguments, "agc", False) and (self.transmits or arguments.gain is not None):
            raise ValueError("--agc is for a receiver that is given no --gain")

    def _warn_of_unused_flags(self) -> None:
        arguments = self.arguments
        for flag, kinds in KINDS_BY_FLAG.items():
            value = getattr(arguments, flag, None)
            if self.kind not in kinds and value is not None and value is not False:
                log.warning("--%s has no effect on a %s radio", flag, self.kind)
        if "snr_db" in self._given and not arguments.simulate and self.kind != "sim":
            log.warning("--snr-db has no effect without --simulate or --simulate-dongle")

    def _recording(self) -> SampleFile:
        if self.kind == "file":
            return raw_file(self.address, self.arguments.format)
        file = sigmf_file(self.address) if self.kind == "sigmf" else wav_file(self.address)
        if self.audio and not file.is_real:
            file = file._replace(is_real=True, channels=2)
        if file.is_real:
            self.audio = self.audio or AUDIO_CENTRE
        if file.channels > 1 and self.arguments.channel is None:
            log.warning("of the recording's %d channels, 0 is read: see --channel", file.channels)
        return file

    def _check_room_for_iq(self, sample_rate: float, symbol_rate: float) -> None:
        if sample_rate < SPS * symbol_rate:
            raise ValueError(
                f"a WAV file of I and Q at {sample_rate:g} samples a second is too slow for "
                f"{symbol_rate:g} baud: give --audio if it is sound, or else --symbol-rate"
            )

    def _file_to_write(self) -> SampleFile | None:
        format = self.arguments.format
        if self.kind == "wav":
            return new_wav(self.address, self.rates["sample_rate"], format, bool(self.audio))
        return raw_file(self.address, format) if self.kind == "file" else None

    def _rates(self) -> dict[str, float]:
        arguments = self.arguments
        usual = AUDIO_SAMPLE_RATE if self.audio else arguments.usual_sample_rate
        sample_rate = arguments.sample_rate or usual
        # From the rate that was asked for, since the two ends' own may differ.
        symbol_rate = arguments.symbol_rate or sample_rate / SPS
        if self.audio and "symbol_rate" not in self._given:
            symbol_rate = AUDIO_SYMBOL_RATE
        if self.kind in DEVICES:
            direction, least = "sink" if self.transmits else "source", SPS * symbol_rate
            with self._opening():
                self.device = Device(self.kind, self.address, direction, arguments, least)
            sample_rate = self.device.sample_rate
        elif self.file and self.kind != "file":
            sample_rate = self._rate_of(self.file, sample_rate)
        return dict(sample_rate=sample_rate, symbol_rate=symbol_rate)

    def _rate_of(self, file: SampleFile, otherwise: float) -> float:
        given = self.arguments.sample_rate
        if given and file.sample_rate and given != file.sample_rate:
            log.warning("the recording's sample rate is %g, and not %g", file.sample_rate, given)
        if not given and not file.sample_rate:
            log.warning("the recording has no sample rate, so it is taken for %g", otherwise)
        return file.sample_rate or otherwise

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, zmq.ZMQError) as error:
            is_absent = self.kind == "soapy" and "no match" in str(error)
            advice = "; is it plugged in, and its soapysdr-module package installed?" * is_absent
            raise OSError(
                f"cannot open the radio {self.arguments.radio}: {error}{advice}"
            ) from None

    def connect(self, top: gr.top_block, transmit: list[Any], receive: list[Any]) -> list[Any]:
        """Joins the chains of blocks that this role has to the radio. Returns the whole chain."""
        chain = [self._channel()] if self.kind == "sim" or self.arguments.simulate else []
        rate = self.rates["sample_rate"]
        if self.kind == "sim":
            chain = [*transmit, *chain, *receive]
        elif self.receives:
            before = audio.from_audio(self.audio, rate) if self.audio else []
            chain = [self.source(), *before, *chain, *receive]
        else:
            after = audio.to_audio(self.audio, rate) if self.audio else []
            if self.device:
                after = [queue_flusher(rate, min(BUFFER, int(rate * LONGEST_BUFFER_SECONDS) + 1))]
            chain = [*transmit, *chain, *after, self.sink()]
        top.connect(*chain)
        return chain

    def _channel(self) -> Any:
        arguments, rates = self.arguments, Rates(**self.rates)  # type: ignore[arg-type]
        snr_db = arguments.snr_db + audio.FOLDED_DB * bool(self.audio and self.transmits)
        faults = Faults(snr_db, offset=0.01 * rates.symbol_rate, clock=50e-6)
        if arguments.simulate == "dongle":
            if self.audio:
                raise ValueError("a dongle's faults do not fit into audio: use --simulate")
            faults = replace(EVERY_FAULT, snr_db=snr_db)
        return simulated_dongle(Dongle(faults, rates, getattr(arguments, "amplitude", AMPLITUDE)))

    def sink(self) -> Any:
        """A device needs a `queue_flusher` in front of it, which `connect` adds."""
        arguments = self.arguments
        if self.kind == "sigmf":
            capture = dict(frequency=arguments.frequency) if arguments.frequency else {}
            rate = self.rates["sample_rate"]
            self.file = new_sigmf(self.address, rate, arguments.format, **capture)
        if self.file:
            return sample_sink(self.file)
        with self._opening():
            return self.device.block if self.device else zmq_sink(self.address, ZMQ_MESSAGES)

    def source(self) -> Any:
        if self.file:
            return sample_source(self.file, self.arguments.channel or 0)
        if self.device:
            return self.device.block
        with self._opening():
            settings = self.address, ZMQ_WAIT_MS, False, ZMQ_MESSAGES
            return zeromq.pull_source(gr.sizeof_gr_complex, 1, *settings)
