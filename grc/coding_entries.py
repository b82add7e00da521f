"""GRC entries of the encoders and decoders, in their frame, stream and PDU forms."""

from model_choice import SOURCE, ModelChoice
from parts import Parameter, Yaml, choice, entry, message, parameter, port, switch

INVERT = switch("invert", "Invert", False, "Positive means bit 0.")
STATUS = switch(
    "status", "Status", False, "Mark each frame with syndrome_ok, iterations and snr_db."
)
FADING = switch(
    "fading",
    "Fading input",
    False,
    "A second input, with each symbol's known amplitude.",
    category="Advanced",
)
OUTPUTS = {"bits": "Message bits", "llr": "Message LLRs"}
MODEL_PORT = message("model", hide="${ not show_ports }")
SHOW_PORTS = switch(
    "show_ports",
    "Model port",
    False,
    "Show the port that takes a new model's name while running.",
    argument=None,
    category="Advanced",
)
PILOT_KEY = parameter(
    "pilot_key", "Pilot tag", "string", "pilot", "The key that marks pilot frames."
)
TAGS = [
    parameter("start_tag", "Start tag", "string", "frame_start", "A tag that starts a frame."),
    parameter(
        "length_tag", "Length tag", "string", "packet_len", "Starts a frame, and is rescaled."
    ),
]
ADAPTING = [
    PILOT_KEY,
    parameter("pilot_seed", "Pilot seed", "int", 0, "The Pilot Inserter's seed."),
    parameter("steps", "Steps", "int", 2, "Gradient steps in one update."),
    parameter("every", "Update every", "int", 16, "Pilots between updates."),
    parameter("memory", "Pilot memory", "int", 96, "The latest pilots that an update uses."),
    switch(
        "synchronous",
        "Synchronous",
        False,
        "Adapt in the stream's own thread: slower, but repeatable.",
    ),
]
ADAPT = switch(
    "adapt",
    "Adapt",
    True,
    "Without it, the decoder keeps the weights that it starts with.",
    hide="none",
)
CONTROL_HELP = (
    "The control port takes reset, freeze, unfreeze and (save . path). The report port gives each "
    "update's verdict and its loss on held-out pilots."
)
SET_MODEL = f"set_model({SOURCE})"
IN_TYPE = "${ 'float' if modulation == 'real' else 'complex' }"
OUT_TYPE = "${ 'float' if output == 'llr' else 'byte' }"


def _decoding(codeword: bool) -> list[Parameter]:
    return [
        parameter(
            "snr_db",
            "SNR (dB)",
            "raw",
            None,
            "None estimates the gain and the noise of each frame.",
        ),
        choice(
            "input",
            "Input",
            {"symbols": "Soft symbols", "llr": "LLRs"},
            "Positive means bit 1, and zero is an erasure.",
        ),
        choice(
            "modulation",
            "Input type",
            {"real": "Float", "bpsk": "Complex BPSK", "qpsk": "Complex QPSK"},
            "QPSK holds two symbols in an item.",
        ),
        choice(
            "output",
            "Output",
            OUTPUTS | ({"codeword": "Codeword bits"} if codeword else {}),
            "Bits come one a byte.",
        ),
        INVERT,
        SHOW_PORTS,
    ]


def _decoder(name: str, label: str, default: str, summary: str, codeword: bool = False) -> Yaml:
    model, adapts = ModelChoice(name, default, decodes=True), name == "mind_decoder"
    width = f"{model.size('codeword')} if output == 'codeword' else {model.size('k')}"
    inputs = [
        port(IN_TYPE, f"{model.size('n')} // (2 if modulation == 'qpsk' else 1)"),
        port("float", model.size("n"), label="fading", hide="${ not fading }"),
    ]
    return entry(
        name,
        label,
        "Decoders",
        f"In: one frame of n soft symbols an item. Out: its k bits.\n\n{summary}",
        [*([ADAPT, *ADAPTING] if adapts else []), *_decoding(codeword), STATUS, FADING],
        [*inputs, *[message("control")] * adapts, MODEL_PORT],
        [port(OUT_TYPE, width), *[message("report")] * adapts],
        model,
        ["set_snr_db(${snr_db})", SET_MODEL],
    )


def _encoder(name: str, label: str, default: str) -> Yaml:
    model = ModelChoice(name, default)
    summary = "In: one frame of k bits an item, one a byte. Out: its n symbols, of unit mean power."
    ports = [port("byte", model.size("k")), MODEL_PORT], [port("float", model.size("n"))]
    return entry(name, label, "Encoders", summary, [INVERT, SHOW_PORTS], *ports, model, [SET_MODEL])


def _any_model() -> list[Yaml]:
    default = "nnms-wimax-576-432"
    plain, tuned = (
        ModelChoice("stream_encoder", default),
        ModelChoice("stream_decoder", default, decodes=True),
    )
    adapt = parameter(
        "adapt", "Adapt", "raw", None, "Learn from pilots; None does so for MIND models only."
    )
    adapting = [p._replace(yaml=p.yaml | {"category": "Adaptation"}) for p in (adapt, *ADAPTING)]
    wait = switch(
        "wait_for_tag",
        "Wait for a tag",
        False,
        "Discard what comes before the first start or length tag.",
    )
    callbacks = ["set_snr_db(${snr_db})", SET_MODEL]
    return [
        entry(
            "stream_encoder",
            "Neural Stream Encoder",
            "Encoders",
            "In: bits, one a byte. Out: n symbols for every k bits. It stands in the place of "
            "the FEC Extended Encoder and a BPSK mapper.",
            [*TAGS, INVERT, SHOW_PORTS],
            [port("byte"), MODEL_PORT],
            [port("float")],
            plain,
            [SET_MODEL],
        ),
        entry(
            "stream_decoder",
            "Neural Stream Decoder",
            "Decoders",
            "In: soft symbols. Out: k bits for every n. It runs any model, in the place of the "
            f"FEC Extended Decoder.\n\n{CONTROL_HELP}",
            [*_decoding(True), *TAGS, wait, STATUS, *adapting],
            [port(IN_TYPE), message("control"), MODEL_PORT],
            [port(OUT_TYPE), message("report")],
            tuned,
            callbacks,
        ),
        entry(
            "pdu_encoder",
            "Neural PDU Encoder",
            "Encoders",
            "In: PDUs of whole frames of bits, one a byte. Out: PDUs of float symbols. Others "
            "are dropped and logged.",
            [INVERT, SHOW_PORTS],
            [message("in", False), MODEL_PORT],
            [message("out")],
            plain,
            [SET_MODEL],
        ),
        entry(
            "pdu_decoder",
            "Neural PDU Decoder",
            "Decoders",
            "In: PDUs of whole frames of soft symbols. Out: PDUs of bits. Others are dropped "
            "and logged.",
            [*_decoding(True), STATUS._replace(yaml=STATUS.yaml | {"default": "True"})],
            [message("in", False), MODEL_PORT],
            [message("out")],
            tuned,
            callbacks,
        ),
    ]


CODING_ENTRIES = [
    _encoder("encoder", "Neural Encoder", "nnms-wimax-576-432"),
    _encoder("turboae_encoder", "TurboAE Encoder", "turboae-continuous"),
    _decoder(
        "nnms_decoder",
        "Neural Min-Sum Decoder",
        "nnms-wimax-576-432",
        "Min-sum with learned scales or offsets, for LDPC, BCH, polar and your own codes. The "
        "fastest decoder here.",
        codeword=True,
    ),
    _decoder(
        "hyper_bp_decoder",
        "Hyper-BP Decoder",
        "hyperbp-bch-63-51",
        "Belief propagation with learned weights, and a hypernetwork at the variable nodes.",
        codeword=True,
    ),
    _decoder(
        "nrsc_decoder",
        "N-RSC Decoder",
        "nrsc-757",
        "A bidirectional GRU that decodes a convolutional code, of any block length.",
    ),
    _decoder(
        "trellis_decoder",
        "Learned Trellis Decoder",
        "trellis-ccsds-k7",
        "Viterbi or LTE turbo decoding with a learned symbol metric that survives impulsive noise. "
        "The Code tab follows gr-fec.",
    ),
    _decoder(
        "deepturbo_decoder",
        "DeepTurbo Decoder",
        "deepturbo-757",
        "A turbo decoder whose stages are GRUs.",
    ),
    _decoder(
        "turboae_decoder",
        "TurboAE Decoder",
        "turboae-continuous",
        "Decodes the learned code of a TurboAE Encoder with the same model.",
    ),
    _decoder(
        "mind_decoder",
        "MIND Decoder",
        "mind-757",
        "Retunes itself on the frames that a Pilot Inserter tagged, while it decodes. It needs "
        f"torch.\n\n{CONTROL_HELP}",
    ),
    *_any_model(),
]
