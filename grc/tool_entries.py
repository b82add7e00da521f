"""GRC entries of the channel, the error counter, the throttle and the plots."""

from entry import START_HERE, entry
from parts import Field, Yaml, choice, field, message, port, shown_if
from shared_fields import VECTORS

from neuraldec.channels import KINDS


def _plot(name: str, label: str, category: str, fields: list[Field], input: Yaml) -> Yaml:
    help = "Its place in the window."
    hint = field("gui_hint", "GUI Hint", dtype="gui_hint", default="", help=help, argument=None)
    plot = entry(name, label, category, [*fields, hint], [input], [])
    plot["templates"]["make"] += "\n${ gui_hint() % ('self.%s.qwidget()' % id) }"
    return plot


def _plots() -> list[Yaml]:
    fields = [
        field("labels", "Labels", default=["Decoder"], hide="none"),
        field("seconds", "Span (s)"),
        field("window", "Reports averaged"),
        field("caption", "Caption"),
    ]
    stats = message("stats", False, multiplicity="${ len(labels) }")
    report = message("report", False)
    return [
        _plot("error_plot", "QT GUI Error Rates", START_HERE, fields, stats),
        _plot("response_plot", "QT GUI Equaliser Response", "Receiver Aids", [], report),
        _plot(
            "frame_plot",
            "QT GUI Frame Counts",
            "Receiver Aids",
            [field("seconds", "Span (s)")],
            message("stats", False),
        ),
    ]


def _bit_throttle() -> Yaml:
    """GNU Radio 3.10.5 has one entry for its throttle, and later releases deprecate that one."""
    rate = field("rate", "Bit rate", dtype="real", default=100000, help="Per second.", hide="none")
    text = (
        "In: bits, with one in each byte. Out: the same, held to real time.\n\nThis is GNU Radio's "
        "Throttle. Unlike the stock entries, it opens without a warning in every GNU Radio 3.10."
    )
    bits = [port("byte")]
    throttle = entry("bit_throttle", "Bit Throttle", START_HERE, [rate], bits, bits, summary=text)
    throttle["flags"].append("throttle")
    throttle["templates"] = {
        "imports": "from gnuradio import blocks",
        "make": "blocks.throttle(1, ${rate})",
        "callbacks": ["set_sample_rate(${rate})"],
    }
    return throttle


def _channel() -> Yaml:
    def only(kind: str, name: str, label: str) -> Field:
        return field(name, label, hide=shown_if(f"kind == '{kind}'", "none"))

    of_complex = shown_if("is_complex")
    settings = [
        field("snr_db", "SNR (dB)", dtype="real", default=3.0, hide="none"),
        only("t", "nu", "Degrees of freedom"),
        only("radar", "p", "Impulse probability"),
        only("radar", "sigma2", "Impulse deviation"),
        only("markov", "swing_db", "Swing (dB)"),
        only("markov", "switch", "Switch probability"),
        field("taps", "Multipath taps", "Distortion", default=[]),
        field("echo", "Echo gain", "Distortion"),
        field("delay", "Echo delay", "Distortion"),
        field("dc", "DC offset", "Distortion"),
        field("gain", "Gain", "Distortion"),
        field("drift", "Carrier offset", "Distortion", hide=of_complex),
        field("iq_gain_db", "I/Q gain (dB)", "Distortion", hide=of_complex),
        field("iq_degrees", "I/Q skew (degrees)", "Distortion", hide=of_complex),
        field("carrier", "Tone amplitude", "Interference"),
        field("carrier_frequency", "Tone frequency", "Interference"),
        field("colour", "Noise colour", "Interference"),
        field("pulses", "Pulse duty cycle", "Interference"),
        field("pulse_length", "Pulse length", "Interference"),
        field("pulse_deviation", "Pulse deviation", "Interference"),
    ]
    labels = "AWGN", "Student's t", "Radar impulses", "Markov", "Rayleigh fading", "Echo"
    fields = [
        choice("kind", "Noise", dict(zip(KINDS, labels, strict=True)), hide="none"),
        field("is_complex", "Complex", keyword="complex"),
        *settings,
        field("vlen", "Vector length"),
        field("seed", "Seed"),
        field("fading", "Fading output"),
    ]
    symbols = port("${ 'complex' if is_complex else 'float' }", "vlen")
    fading = port("float", "vlen", label="fading", hide="${ not fading }")
    # GRC would rewrite a keyword that shares its name with a variable, so each name is a string.
    setters = [f"set(**{{'{each.keyword}': ${{{each.keyword}}}}})" for each in settings]
    checks = ["vlen >= 1", "nu > 2", "0 <= p <= 1", "0 <= switch <= 1", "delay >= 1"]
    ports = [symbols, message("set")], [symbols, fading]
    return entry("channel", "Noise Channel", START_HERE, fields, *ports, None, setters, checks)


def _error_counter() -> Yaml:
    fields = [
        field("k", "Message bits, k", default=432, hide="none"),
        VECTORS,
        field("report_every", "Frames per report"),
        field("window", "Reports averaged"),
        field("trace", "Trace output"),
    ]
    bits = port("byte", "k if vectors else 1")
    inputs = [bits | {"label": "sent"}, bits | {"label": "decoded"}, message("reset")]
    ports = inputs, [port("float", label="log BER", hide="${ not trace }"), message("stats")]
    checks = ["k >= 1", "report_every >= 1", "window >= 1"]
    return entry("error_counter", "Error Counter", START_HERE, fields, *ports, asserts=checks)


TOOL_ENTRIES = [_channel(), _error_counter(), _bit_throttle(), *_plots()]
