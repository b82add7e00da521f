"""GRC entries of the encoders and decoders, in their frame, stream and PDU forms."""

from coding_fields import (
    ADAPT,
    ADAPTING,
    ALIGN,
    CODED,
    CODED_TYPE,
    CONTROL_HELP,
    FADING,
    FORMAT,
    FRONT_END,
    FRONT_END_ADAPTING,
    IN_TYPE,
    INVERT,
    ITEM_VALUES,
    MODEL_PORT,
    MODULATION,
    OUT_TYPE,
    OUTPUTS,
    PACKETS,
    RESTART,
    SET_MODEL,
    SHOW_PORTS,
    STATUS,
    SYMBOL_BITS,
    TAGS,
    WITH_FRONT_END,
    items,
)
from model_choice import ModelChoice
from parts import Parameter, Yaml, choice, entry, message, parameter, port, switch


def _decoding(codeword: bool) -> list[Parameter]:
    return [
        *FRONT_END,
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
        *MODULATION,
        FORMAT,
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
    before, after = ([ADAPT, *ADAPTING], []) if adapts else ([], FRONT_END_ADAPTING)
    hidden: Yaml = {} if adapts else {"hide": WITH_FRONT_END}
    inputs = [
        port(IN_TYPE, items(model.size("n"), ITEM_VALUES)),
        port("float", model.size("n"), label="fading", hide="${ not fading }"),
    ]
    return entry(
        name,
        label,
        "Decoders",
        f"In: one frame of n soft symbols an item. Out: its k bits.\n\n{summary}",
        [*before, *_decoding(codeword), *after, STATUS, FADING],
        [*inputs, message("control", **hidden), MODEL_PORT],
        [port(OUT_TYPE, width), message("report", **hidden)],
        model,
        ["set_snr_db(${snr_db})", SET_MODEL],
    )


def _encoder(name: str, label: str, default: str) -> Yaml:
    model = ModelChoice(name, default)
    summary = "In: one frame of k bits an item, one a byte. Out: its n symbols, of unit mean power."
    coded = port(
        CODED_TYPE, items(model.size("n"), f"(8 if output == 'packed' else {SYMBOL_BITS})")
    )
    ports, fields = ([port("byte", model.size("k")), MODEL_PORT], [coded]), [INVERT, SHOW_PORTS]
    return entry(
        name, label, "Encoders", summary, [CODED, *MODULATION, *fields], *ports, model, [SET_MODEL]
    )


def _any_model() -> list[Yaml]:
    default = "nnms-wimax-576-432"
    plain = ModelChoice("stream_encoder", default)
    tuned = ModelChoice("stream_decoder", default, decodes=True)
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
            [CODED, *MODULATION, *PACKETS, RESTART, *TAGS, INVERT, SHOW_PORTS],
            [port("byte"), MODEL_PORT],
            [port(CODED_TYPE)],
            plain,
            [SET_MODEL],
        ),
        entry(
            "stream_decoder",
            "Neural Stream Decoder",
            "Decoders",
            "In: soft symbols. Out: k bits for every n. It runs any model, in the place of the "
            f"FEC Extended Decoder.\n\n{CONTROL_HELP}",
            [ALIGN, *_decoding(True), *PACKETS, RESTART, *TAGS, wait, STATUS, *adapting],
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
            [CODED, *MODULATION, *PACKETS, INVERT, SHOW_PORTS],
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
            [*_decoding(True), *PACKETS, STATUS._replace(yaml=STATUS.yaml | {"default": "True"})],
            [message("in", False), message("control", hide=WITH_FRONT_END), MODEL_PORT],
            [message("out"), message("report", hide=WITH_FRONT_END)],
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
        "Min-sum with learned scales or offsets, for the LDPC codes of 5G NR, DVB-S2, Wi-Fi, "
        "CCSDS and FT8, and for BCH, polar and your own codes. The fastest decoder here.",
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
        "Retunes itself on the frames that a Pilot Inserter tagged, while it decodes. The weights "
        "of MIND, trellis and TinyTurbo models adapt, which needs torch. Any other model gets the "
        f"front end.\n\n{CONTROL_HELP}",
    ),
    *_any_model(),
]
