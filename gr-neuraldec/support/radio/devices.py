"""SoapySDR and UHD devices, set up only with what they say that they can do.

Their blocks refuse some wrong settings, but only log others, or round them in silence.
"""

import argparse
import math
from collections.abc import Iterable
from typing import Any

from neuraldec.common.checks import real
from neuraldec.common.faults import log

Spans = list[tuple[float, float]]

GAIN_SHARES = {"source": 0.6, "sink": 0.7}  # of the range; a gain in dB means nothing across makes
# A HackRF, known by its stages. These leave off its amplifier, which a strong signal can burn out.
GAINS_BY_STAGES = {("AMP", "VGA"): 20.0, ("AMP", "LNA", "VGA"): 40.0}
MOST_PPM, SPANS_SHOWN = 1000, 24


class _Soapy:
    def __init__(self, address: str, direction: str) -> None:
        from gnuradio import soapy

        try:
            self.block = getattr(soapy, direction)(address, "fc32", 1, "", "", [""], [""])
        except ValueError as error:
            way = "transmit" if direction == "sink" else "receive"
            raise RuntimeError(
                f"it cannot {way}" if "0 channels" in str(error) else error
            ) from None

    def spans(self, setting: str) -> Spans:
        found = getattr(self.block, f"get_{setting}_range")(0)
        ranges = found if isinstance(found, list) else [found]
        return [(each.minimum(), each.maximum()) for each in ranges]

    def set(self, setting: str, value: Any) -> Any:
        """Returns the value that the device then has."""
        getattr(self.block, f"set_{setting}")(0, value)
        return getattr(self.block, f"get_{setting}")(0)

    def antennas(self) -> list[str]:
        return self.block.list_antennas(0)

    def stages(self) -> list[str]:
        return self.block.list_gains(0)

    def set_agc(self, is_on: bool) -> bool:
        """Whether it has one."""
        if has_one := self.block.has_gain_mode(0):
            self.block.set_gain_mode(0, is_on)
        return has_one

    def correct(self, ppm: float) -> float:
        """Returns the part of the error that the driver now takes out."""
        return (
            self.set("frequency_correction", ppm) if self.block.has_frequency_correction(0) else 0
        )

    def try_stream(self) -> None:
        """If that failed in the block's own thread, `top_block.start()` would never return."""
        self.block.start()
        self.block.stop()


class _Uhd:
    def __init__(self, address: str, direction: str) -> None:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        self.block = getattr(uhd, f"usrp_{direction}")(address, stream)  # it heeds tx_eob unasked

    def spans(self, setting: str) -> Spans:
        if setting == "sample_rate":
            found = self.block.get_samp_rates()
        else:
            found = getattr(self.block, f"get_{setting.replace('frequency', 'freq')}_range")(0)
        try:
            return [(found.start(), found.stop())]
        except (RuntimeError, ValueError):  # the range is empty
            return []

    def set(self, setting: str, value: Any) -> Any:
        if setting == "sample_rate":
            self.block.set_samp_rate(value)
            return self.block.get_samp_rate()
        name = setting.replace("frequency", "center_freq")
        getattr(self.block, f"set_{name}")(value, 0)
        return getattr(self.block, f"get_{name}")(0)

    def antennas(self) -> list[str]:
        return self.block.get_antennas(0)

    def stages(self) -> list[str]:
        return self.block.get_gain_names(0)

    def set_agc(self, is_on: bool) -> bool:
        if is_on:
            self.block.set_rx_agc(True, 0)  # UHD itself says so, if the device has none
        return True

    def correct(self, ppm: float) -> float:
        return 0

    def try_stream(self) -> None:
        """Not tried: stopping a UHD stream is slow, and a command still times a failed start."""


def _listed(spans: Spans) -> str:
    words = [f"{a:.10g}" + f" to {b:.10g}" * (a != b) for a, b in sorted(spans)[:SPANS_SHOWN]]
    return ", ".join(words) + ", and more" * (len(spans) > SPANS_SHOWN)


def _nearest(spans: Iterable[tuple[float, float]], wanted: float) -> float:
    within = (min(max(wanted, a), b) for a, b in spans)
    return min(within, key=lambda rate: abs(math.log(rate / wanted)), default=wanted)


class Device:
    """Opens and tunes one. `sample_rate` is what it really runs at, which is at least `least_rate`.

    `asked` has the flags of `add_radio_options`; those that came later may be missing.
    """

    def __init__(
        self, kind: str, address: str, direction: str, asked: argparse.Namespace, least_rate: float
    ) -> None:
        self._driver = (_Soapy if kind == "soapy" else _Uhd)(address, direction)
        self.block, self._direction = self._driver.block, direction
        ppm = real("--ppm", getattr(asked, "ppm", None) or 0, -MOST_PPM, MOST_PPM)
        fast = 1 + 1e-6 * (ppm - (ppm and self._driver.correct(ppm)))  # what is left of the error
        rate = asked.sample_rate or self._usual_rate(asked.usual_sample_rate, least_rate)
        self.sample_rate = self._set_rate(rate) * fast
        self._set_antenna(getattr(asked, "antenna", None))
        self._set("frequency", asked.frequency / fast)
        if bandwidth := getattr(asked, "bandwidth", None):
            self._set("bandwidth", bandwidth)
        self.gain = self._set_gain(asked.gain, getattr(asked, "agc", False))
        self._driver.try_stream()

    def _set(self, setting: str, value: float) -> float:
        spans = self._driver.spans(setting)
        if spans and not any(a <= value <= b for a, b in spans):
            flag = f"--{setting.replace('_', '-')}"
            raise ValueError(f"this radio's {flag} is {_listed(spans)}, and not {value:.10g}")
        return self._driver.set(setting, value)

    def _usual_rate(self, usual: float, least: float) -> float:
        spans = self._driver.spans("sample_rate")
        fast_enough = [(max(a, least), b) for a, b in spans if b >= least]
        if spans and not fast_enough:
            raise ValueError(
                f"this symbol rate needs a sample rate of {least:.10g} or more, "
                f"and this radio's is {_listed(spans)}"
            )
        return _nearest(fast_enough, max(usual, least))

    def _set_rate(self, rate: float) -> float:
        actual = self._set("sample_rate", rate)
        if not 0 < actual < math.inf:
            log.warning("the radio does not tell its sample rate, so it is taken for %.10g", rate)
            return rate
        # Some drivers compute it in single precision.
        return rate if math.isclose(actual, rate, rel_tol=1e-7) else actual

    def _set_antenna(self, antenna: str | None) -> None:
        if antenna is None:
            return
        if antenna not in (names := self._driver.antennas()):
            raise ValueError(f"this radio's --antenna is {' or '.join(names)}, and not {antenna}")
        self._driver.set("antenna", antenna)

    def _set_gain(self, gain: float | None, agc: bool) -> float | None:
        """None under AGC, or if there is no gain to set."""
        if self._direction == "source" and not self._driver.set_agc(agc) and agc:
            raise ValueError("this radio has no AGC: give a --gain")
        least, most = next(iter(self._driver.spans("gain")), (0, 0))
        if agc or (gain is None and least == most):
            return None
        if gain is None:
            usual = least + GAIN_SHARES[self._direction] * (most - least)
            gain = GAINS_BY_STAGES.get(tuple(sorted(self._driver.stages())), round(usual))
            gain = min(max(gain, least), most)
        return self._set("gain", gain)
