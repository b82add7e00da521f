"""GRC entries of the channel and the error counter."""

from typing import Any

from link_entries import VECTORS
from parts import Parameter, Yaml, choice, entry, message, parameter, port, switch

from neuraldec.channels import KINDS


def _setter(name: str) -> str:
    """GRC would rewrite a keyword that shares its name with a variable, so the name is a string."""
    return f"set(**{{'{name}': ${{{name}}}}})"


def _error_plot() -> Yaml:
    parameters = [
        parameter(
            "labels", "Labels", "raw", ["Decoder"], "One for each Error Counter.", hide="none"
        ),
        parameter("seconds", "Span (s)", "real", 30, "Of the time axis."),
        parameter("window", "Window", "int", 10, "Reports over which each rate is taken."),
        parameter(
            "gui_hint", "GUI Hint", "gui_hint", "", "Its place in the window.", argument=None
        ),
    ]
    summary = (
        "In: the stats of Error Counters. It plots their bit error rates over time, and gives "
        "the latest with its count. A triangle stands at one over the bits that had no error."
    )
    inputs = [message("stats", False, multiplicity="${ len(labels) }")]
    plot = entry("error_plot", "QT GUI Error Rates", "Tools", summary, parameters, inputs, [])
    plot["templates"]["make"] += "\n${ gui_hint() % ('self.%s.qwidget()' % id) }"
    return plot


def _response_plot() -> Yaml:
    hint = parameter(
        "gui_hint", "GUI Hint", "gui_hint", "", "Its place in the window.", argument=None
    )
    summary = "In: the reports of a decoder with a front end. It plots the gain of that filter."
    ports = [message("report", False)]
    plot = entry("response_plot", "QT GUI Filter Response", "Tools", summary, [hint], ports, [])
    plot["templates"]["make"] += "\n${ gui_hint() % ('self.%s.qwidget()' % id) }"
    return plot


def _interference() -> list[Parameter]:
    def field(name: str, label: str, default: Any, help: str, dtype: str = "real") -> Parameter:
        return parameter(name, label, dtype, default, help, category="Interference")

    of_complex = [
        field("drift", "Phase drift", 0.0, "Of complex symbols, in radians a symbol."),
        field("iq_gain_db", "I/Q gain (dB)", 0.0, "By which Q is too strong."),
        field("iq_degrees", "I/Q skew (degrees)", 0.0, "By which Q is off."),
    ]
    return [
        field(
            "taps", "Multipath taps", [], "A symbol apart. They are scaled to unit energy.", "raw"
        ),
        field("carrier", "Carrier", 0.0, "The amplitude of an interfering carrier."),
        field("carrier_frequency", "Carrier frequency", 0.71, "In radians a symbol."),
        field("colour", "Noise colour", 0.0, "The correlation of neighbouring noise samples."),
        field("pulses", "Pulses", 0.0, "The share of the time under pulses of noise."),
        field("pulse_length", "Pulse length", 12, "In symbols.", "int"),
        field("pulse_deviation", "Pulses' deviation", 3.0, "Of the noise in those pulses."),
        *(
            f._replace(yaml=f.yaml | {"hide": "${ 'part' if is_complex else 'all' }"})
            for f in of_complex
        ),
    ]


def _bit_throttle() -> Yaml:
    """GNU Radio 3.10.5 has one entry for its throttle, and later releases deprecate that one."""
    rate = parameter("rate", "Bit rate", "real", 100000, "In bits a second.", hide="none")
    summary = (
        "In and out: bits, one a byte. This is GNU Radio's Throttle, which holds a simulation to "
        "real time. Unlike the stock entries, it opens without a warning in every GNU Radio 3.10."
    )
    bits = [port("byte")]
    throttle = entry("bit_throttle", "Bit Throttle", "Tools", summary, [rate], bits, bits)
    throttle["flags"].append("throttle")
    throttle["templates"] = {
        "imports": "from gnuradio import blocks",
        "make": "blocks.throttle(1, ${rate})",
        "callbacks": ["set_sample_rate(${rate})"],
    }
    return throttle


def _tools() -> list[Yaml]:
    def only(kind: str, name: str, label: str, default: float, help: str) -> Parameter:
        return parameter(
            name, label, "real", default, help, hide=f"${{ 'none' if kind == '{kind}' else 'all' }}"
        )

    settings = [
        parameter(
            "snr_db",
            "SNR (dB)",
            "real",
            3.0,
            "-10 log10 of the noise variance, for symbols of unit power.",
            hide="none",
        ),
        only("t", "nu", "Degrees of freedom", 3.0, "Of t-noise; above 2."),
        only("radar", "p", "Pulse probability", 0.05, "Of a radar pulse on each symbol."),
        only("radar", "sigma2", "Pulse deviation", 5.0, "The standard deviation of a radar pulse."),
        only(
            "markov",
            "swing_db",
            "Swing (dB)",
            1.0,
            "How much better or worse the two Markov states are.",
        ),
        only(
            "markov",
            "switch",
            "Switch probability",
            0.8,
            "Of changing Markov state at each symbol.",
        ),
        parameter(
            "echo",
            "Echo",
            "raw",
            None,
            "The gain of a delayed copy; None is 0.4 for the echo kind, and otherwise 0.",
        ),
        parameter("delay", "Echo delay", "int", 1, "In symbols."),
        parameter("dc", "DC offset", "real", 0.0, "Added to every symbol."),
        parameter("gain", "Gain", "real", 1.0, "Applied last, to signal and noise alike."),
        *_interference(),
    ]
    labels = dict(
        zip(KINDS, ("AWGN", "t-noise", "Radar", "Markov", "Rayleigh", "Echo"), strict=True)
    )
    symbols = port("${ 'complex' if is_complex else 'float' }", "vlen")
    bits = port("byte", "k if vectors else 1")
    return [
        entry(
            "channel",
            "Noise Channel",
            "Tools",
            "In: symbols of unit power. Out: the same with noise. Every setting can "
            "change while it runs, also through the set port.",
            [
                choice("kind", "Kind", labels, "The kind of noise or fading.", hide="none"),
                switch(
                    "is_complex",
                    "Complex",
                    False,
                    "The SNR is then Es/N0.",
                    argument="complex=${is_complex}",
                ),
                *settings,
                parameter(
                    "vlen", "Vector length", "int", 1, "The model's n, or 1 for a scalar stream."
                ),
                parameter("seed", "Seed", "raw", None, "None gives fresh noise in every run."),
                switch(
                    "fading",
                    "Fading output",
                    False,
                    "A second output, with each symbol's amplitude.",
                ),
            ],
            [symbols, message("set")],
            [symbols, port("float", "vlen", label="fading", hide="${ not fading }")],
            callbacks=[_setter(setting.yaml["id"]) for setting in settings],
            asserts=["vlen >= 1", "nu > 2", "0 <= p <= 1", "0 <= switch <= 1", "delay >= 1"],
        ),
        entry(
            "error_counter",
            "Error Counter",
            "Tools",
            "In: the bits sent, and the bits decoded. It counts bit and frame errors, and "
            "gives the totals on the stats port.",
            [
                parameter("k", "Bits a frame", "int", 432, "The model's k.", hide="none"),
                VECTORS,
                parameter("report_every", "Report every", "int", 1000, "Frames between reports."),
                parameter(
                    "window", "Window", "int", 10, "Reports over which the traced BER is taken."
                ),
                switch(
                    "trace",
                    "Trace output",
                    False,
                    "Put out log10 of the recent BER, or -8 for no errors, for a Qt sink.",
                ),
            ],
            [bits | {"label": "sent"}, bits | {"label": "decoded"}, message("reset")],
            [port("float", label="log BER", hide="${ not trace }"), message("stats")],
            asserts=["k >= 1", "report_every >= 1", "window >= 1"],
        ),
        _bit_throttle(),
        _error_plot(),
        _response_plot(),
    ]


TOOL_ENTRIES = _tools()
