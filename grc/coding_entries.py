"""GRC entries of the encoders and decoders, in their frame, stream and PDU forms."""

import shared_fields as shared
from entry import START_HERE, entry
from model_choice import SOURCE, ModelChoice
from parts import Field, Yaml, choice, field, message, port, shown_if
from shared_fields import CODED_TYPE, IN_TYPE, MODULATION, OUT_TYPE, items

from neuraldec.codes.crc import CRCS

USUAL_MODEL, SET_MODEL = "nnms-wimax-576-432", f"set_model({SOURCE})"
SETTERS = ["set_snr_db(${snr_db})", SET_MODEL]
MODEL_PORT = message("model", hide="${ not show_ports }")
WITH_FRONT_END = "${ not front_end }"  # hides a port
_SHOW_PORTS = field(
    "show_ports",
    "Model port",
    "Advanced",
    dtype="bool",
    default=False,
    help="Show the port that takes a new model's name while the flowgraph runs.",
    argument=None,
)
_INVERT = field("invert", "Invert polarity")
_CODED = {"symbols": "Symbols", "bits": "Code bits, one in a byte", "packed": "Code bits, packed"}
_RESTARTS = {"None": "Automatic", "False": "Never, as in gr-fec", "True": "With each frame"}
_OUTPUT = choice("output", "Output", _CODED, help="Packed bits suit the Constellation Modulator.")
ENCODING = [_OUTPUT, *MODULATION, _INVERT, _SHOW_PORTS]
SYNC = field("sync", "Sync word", "Framing", dtype="string", default="")
SCRAMBLING = [shared.RANDOMIZER, field("differential", "Differential (NRZ-M)", "Framing")]
PACKETS = [
    SYNC,
    *SCRAMBLING,
    field("variable", "Variable length", "Framing"),
    shared.PACKED,
    field("lsb_first", "LSB first", "Framing"),
]
STREAM = [
    *PACKETS,
    choice("puncture_restart", "Puncturing restarts", _RESTARTS, "Code")._replace(
        argument="puncture_restart=${puncture_restart}"
    ),
    field("start_tag", "Frame start tag", "Framing"),
    shared.LENGTH_TAG,
]
PILOTS = [
    shared.PILOT_KEY,
    field("pilot_seed", "Pilot seed", "Pilots"),
    field("synchronous", "Repeatable runs", "Pilots"),
]
LEARNING = [
    field("steps", "Gradient steps", "Pilots"),
    field("every", "Pilots per update", "Pilots"),
    field("memory", "Pilots remembered", "Pilots"),
]


def _decoding(codeword: bool) -> list[Field]:
    outputs = shared.OUTPUTS | ({"codeword": "Codeword bits"} if codeword else {})
    return [
        field(
            "front_end",
            "Equaliser front end",
            dtype="bool",
            help="Learn the channel from the stream, equalise multipath, and remove interfering "
            "tones and pulses. It uses pilots if there are any.",
            argument="front_end=(${front_end_file} or True) if ${front_end} else False",
            hide="none",
        ),
        field(
            "front_end_file",
            "Saved front end",
            "Decoder",
            dtype="file_open",
            default="",
            help="A front end that was saved or trained, to start from.",
            argument=None,
            hide=shown_if("front_end"),
        ),
        field("snr_db", "Known SNR (dB)", "Decoder"),
        choice("input", "Input values", {"symbols": "Soft symbols", "llr": "LLRs"}, "Decoder"),
        *MODULATION,
        shared.FORMAT,
        choice("output", "Output", outputs, help="Bits come one in a byte, and LLRs as floats."),
        _INVERT,
        field("status", "Report status", "Decoder"),
        field("warn", "Warn of failures", "Decoder"),
        _SHOW_PORTS,
    ]


def _decoder(name: str, label: str, default: str, codeword: bool = False) -> Yaml:
    model, adapts = ModelChoice(name, default, decodes=True), name == "mind_decoder"
    width = f"{model.size('codeword')} if output == 'codeword' else {model.size('k')}"
    pilots = [each.changed(hide=shown_if("front_end")) for each in PILOTS]
    pilots = (
        [field("adapt", "Adapt weights", hide="none"), *PILOTS, *LEARNING] if adapts else pilots
    )
    hidden: Yaml = {} if adapts else {"hide": WITH_FRONT_END}
    fields = [
        *_decoding(codeword),
        *pilots,
        *SCRAMBLING,
        field("fading", "Fading input", "Advanced"),
    ]
    inputs = [
        port(IN_TYPE, items(model.size("n"), shared.ITEM_VALUES)),
        port("float", model.size("n"), label="fading", hide="${ not fading }"),
        message("control", **hidden),
        MODEL_PORT,
    ]
    outputs = [port(OUT_TYPE, width), message("report", **hidden)]
    return entry(name, label, "Frame Decoders", fields, inputs, outputs, model, SETTERS)


def _encoder(name: str, label: str, default: str) -> Yaml:
    model = ModelChoice(name, default)
    length = items(model.size("n"), f"(8 if output == 'packed' else {shared.SYMBOL_BITS})")
    ports = [port("byte", model.size("k")), MODEL_PORT], [port(CODED_TYPE, length)]
    return entry(
        name, label, "Frame Encoders", [*ENCODING, SYNC, *SCRAMBLING], *ports, model, [SET_MODEL]
    )


def _any_model() -> list[Yaml]:
    plain = ModelChoice("stream_encoder", USUAL_MODEL), [SET_MODEL]
    tuned = ModelChoice("stream_decoder", USUAL_MODEL, decodes=True), SETTERS
    stream = [*_decoding(True), field("align", "Find symbol phase", "Framing"), *STREAM]
    stream += [field("wait_for_tag", "Wait for a tag", "Framing")]
    stream += [field("adapt", "Adapt weights", "Pilots"), *PILOTS, *LEARNING]
    bits = ENCODING + STREAM, [port("byte"), MODEL_PORT], [port(CODED_TYPE)]
    symbols = [port(IN_TYPE), message("control"), MODEL_PORT], [port(OUT_TYPE), message("report")]
    pdus_in, pdus_out = message("in", False), message("out")
    control, report = (message(name, hide=WITH_FRONT_END) for name in ("control", "report"))
    pdus = ENCODING + PACKETS, [pdus_in, MODEL_PORT], [pdus_out]
    soft_pdus = _decoding(True) + PACKETS, [pdus_in, control, MODEL_PORT], [pdus_out, report]
    return [
        entry("stream_encoder", "Neural Stream Encoder", START_HERE, *bits, *plain),
        entry("stream_decoder", "Neural Stream Decoder", START_HERE, stream, *symbols, *tuned),
        entry("pdu_encoder", "Neural PDU Encoder", "PDUs", *pdus, *plain),
        entry("pdu_decoder", "Neural PDU Decoder", "PDUs", *soft_pdus, *tuned),
    ]


def _ccsds_decoder() -> Yaml:
    model = ModelChoice("ccsds_decoder", "tinyturbo-ccsds", decodes=True, without=("crc",))
    crcs = {name: name for name in CRCS} | {"None": "None"}
    crc = "crc=${ None if str(crc) == 'None' else repr(str(crc)) }"
    fields = [
        *(each for each in _decoding(False) if each.keyword not in ("output", "status")),
        SYNC.changed(default="ccsds"),
        *(
            each.changed(default="ccsds") if each is shared.RANDOMIZER else each
            for each in SCRAMBLING
        ),
        choice("crc", "CRC", crcs, "Framing", argument=crc),
    ]
    control, report = (message(name, hide=WITH_FRONT_END) for name in ("control", "report"))
    outputs = [*(message(name) for name in ("out", "failed", "stats")), report]
    inputs = [port(IN_TYPE), control, MODEL_PORT]
    return entry(
        "ccsds_decoder", "CCSDS Frame Decoder", "PDUs", fields, inputs, outputs, model, SETTERS
    )


CODING_ENTRIES = [
    _encoder("encoder", "Neural Encoder", USUAL_MODEL),
    _encoder("turboae_encoder", "TurboAE Encoder", "turboae-continuous"),
    _decoder("nnms_decoder", "Neural Min-Sum Decoder", USUAL_MODEL, codeword=True),
    _decoder("hyper_bp_decoder", "Hyper-BP Decoder", "hyperbp-bch-63-51", codeword=True),
    _decoder("nrsc_decoder", "N-RSC Decoder", "nrsc-757"),
    _decoder("trellis_decoder", "Learned Trellis Decoder", "trellis-ccsds-k7"),
    _decoder("deepturbo_decoder", "DeepTurbo Decoder", "deepturbo-757"),
    _decoder("turboae_decoder", "TurboAE Decoder", "turboae-continuous"),
    _decoder("mind_decoder", "MIND Decoder", "mind-757"),
    *_any_model(),
    _ccsds_decoder(),
]
