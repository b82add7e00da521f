"""GRC entries of the feedback pair, the burst pair, the pilot blocks and the test tools."""

from coding_entries import OUT_TYPE, OUTPUTS, PILOT_KEY
from parts import ModelChoice, Parameter, Yaml, choice, entry, message, parameter, port, switch

from neuraldec.channels import KINDS
from neuraldec.feedback import DEFAULT_ENDPOINT

VECTORS = switch("vectors", "Vectors", True, "One frame an item, rather than a scalar stream.")
KEY = parameter("key", "Pilot tag", "string", "pilot", "The key that marks pilot frames.")
SEED = parameter("seed", "Seed", "int", 0, "Of the pilot sequence; both ends need the same.")


def _frame_port(dtype: str, model: ModelChoice, size: str) -> Yaml:
    return port(dtype, f"{model.size(size)} if vectors else {model.one()}")


def _feedback() -> list[Yaml]:
    link = [
        parameter(
            "endpoint",
            "Endpoint",
            "string",
            DEFAULT_ENDPOINT,
            "The decoder listens here, and the encoder connects.",
            hide="none",
        ),
        parameter(
            "timeout",
            "Timeout (s)",
            "real",
            2.0,
            "Silence after which the other end counts as lost.",
        ),
        parameter(
            "keys",
            "Key folder",
            "string",
            "",
            "From `neuraldec keygen`; needed beyond this machine.",
        ),
    ]
    model = ModelChoice("deepcode_encoder", "deepcode-0db")
    return [
        entry(
            "deepcode_encoder",
            "Deepcode Encoder",
            "Feedback",
            "In: bits, one a byte. Out: symbols, for a channel and a Deepcode Decoder with the "
            "same model. "
            "It hears the channel's noise from that decoder over ZeroMQ.",
            [
                *link,
                parameter(
                    "window",
                    "Window",
                    "int",
                    2048,
                    "Frames in flight: more is faster, fewer has less latency.",
                ),
                parameter(
                    "flush",
                    "Flush",
                    "int",
                    0,
                    "Zeros after each round at first; it adds more if the path holds samples back.",
                ),
            ],
            [port("byte", model.one())],
            [port("float")],
            model,
            asserts=["1 <= window <= 8192", "timeout >= 0.3"],
        ),
        entry(
            "deepcode_decoder",
            "Deepcode Decoder",
            "Feedback",
            "In: the received symbols, which it sends back to the Deepcode Encoder. Out: bits "
            "or LLRs. "
            "A frame that the link lost is all zeros, and tagged feedback_fault.",
            [
                *link,
                choice("output", "Output", OUTPUTS, "LLRs suit an outer code."),
                parameter(
                    "feedback_snr_db",
                    "Feedback SNR (dB)",
                    "raw",
                    None,
                    "Adds noise to the feedback.",
                ),
                parameter("feedback_bits", "Feedback bits", "raw", None, "Quantises the feedback."),
                switch(
                    "stop_at_end", "Stop at the end", True, "Finish when the encoder's input does."
                ),
            ],
            [port("float", model.one())],
            [port(OUT_TYPE)],
            model,
            asserts=["timeout >= 0.3"],
        ),
    ]


def _air() -> list[Yaml]:
    model = ModelChoice("burst_transmitter", "nnms-wimax-576-432")
    shared = [
        parameter(
            "frames_per_burst",
            "Frames a burst",
            "int",
            16,
            "1 to 16; more frames share the overhead.",
        ),
        choice(
            "modulation",
            "Modulation",
            {"qpsk": "QPSK", "bpsk": "BPSK"},
            "QPSK carries two of the code's symbols in one.",
        ),
        parameter("sps", "Samples a symbol", "int", 2, "2 or more."),
        parameter("rolloff", "Roll-off", "real", 0.35, "Of the root-raised-cosine pulse."),
        VECTORS,
        PILOT_KEY,
    ]
    checks = ["1 <= frames_per_burst <= 16", "2 <= sps <= 64", "0.15 <= rolloff <= 1"]
    frames = [_frame_port("float", model, "n")]
    return [
        entry(
            "burst_transmitter",
            "Burst Transmitter",
            "Over the Air",
            "In: an encoder's frames. Out: complex baseband bursts, each with a preamble, a "
            "protected header and reference symbols.",
            [
                *shared,
                parameter(
                    "amplitude", "Amplitude", "real", 0.35, "The RMS; peaks reach about twice it."
                ),
            ],
            frames,
            [port("complex")],
            model,
            asserts=checks,
        ),
        entry(
            "burst_receiver",
            "Burst Receiver",
            "Over the Air",
            "In: complex baseband from a Burst Transmitter with the same settings. Out: frames "
            "of soft symbols "
            "with timing, frequency, phase and gain recovered, tagged frame_start and, for "
            "pilots, with their index.",
            [
                *shared,
                parameter(
                    "max_offset",
                    "Largest offset",
                    "real",
                    0.02,
                    "Of the carrier, as a share of the symbol rate.",
                ),
                switch(
                    "fill_gaps",
                    "Fill gaps",
                    False,
                    "Put erasures, tagged lost, in the place of missed frames.",
                ),
            ],
            [port("complex")],
            frames,
            model,
            asserts=[*checks, "0 <= max_offset <= 0.03"],
        ),
    ]


def _pilots() -> list[Yaml]:
    model = ModelChoice("pilot_inserter", "mind-757")
    bits, either = (
        [_frame_port("byte", model, "k")],
        [_frame_port("${ 'float' if soft else 'byte' }", model, "k")],
    )
    return [
        entry(
            "pilot_inserter",
            "Pilot Inserter",
            "Pilots",
            "In: frames of bits. Out: the same, with known frames added and tagged, for a MIND "
            "Decoder to learn from.",
            [
                parameter(
                    "period", "Period", "int", 20, "One frame in this many is a pilot.", hide="none"
                ),
                choice(
                    "value",
                    "Tag value",
                    {"index": "Index", "bits": "Bits"},
                    "A burst header carries only an index.",
                ),
                SEED,
                KEY,
                VECTORS,
            ],
            bits,
            bits,
            model,
            asserts=["period >= 2"],
        ),
        entry(
            "pilot_remover",
            "Pilot Remover",
            "Pilots",
            "In: decoded frames. Out: those that are not tagged as pilots.",
            [KEY, VECTORS, switch("soft", "Soft", False, "The frames are LLRs.")],
            either,
            either,
            model,
        ),
        entry(
            "pilot_recorder",
            "Pilot Recorder",
            "Pilots",
            "In: received frames. It writes the pilots among them to a SigMF recording, for "
            "`neuraldec train --recording` and `neuraldec federate`.",
            [
                parameter(
                    "path",
                    "Recording",
                    "file_save",
                    "",
                    "Its name, without .sigmf-data.",
                    hide="none",
                ),
                switch("overwrite", "Overwrite", False, "Replace a recording of that name."),
                SEED,
                KEY,
                VECTORS,
            ],
            [_frame_port("float", model, "n")],
            [],
            model,
            asserts=["len(path) > 0"],
        ),
    ]


def _setter(name: str) -> str:
    """GRC would rewrite a keyword that shares its name with a variable, so the name is a string."""
    return f"set(**{{'{name}': ${{{name}}}}})"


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
    ]
    labels = dict(
        zip(KINDS, ("AWGN", "t-noise", "Radar", "Markov", "Rayleigh", "Echo"), strict=True)
    )
    symbols, bits = port("float", "vlen"), port("byte", "k if vectors else 1")
    return [
        entry(
            "channel",
            "Noise Channel",
            "Tools",
            "In: real symbols of unit power. Out: the same with noise. Every setting can "
            "change while it runs, also through the set port.",
            [
                choice("kind", "Kind", labels, "The kind of noise or fading.", hide="none"),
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
            [symbols, symbols | {"label": "fading", "hide": "${ not fading }"}],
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
    ]


LINK_ENTRIES = [*_feedback(), *_air(), *_pilots(), *_tools()]
