"""GRC entries of the burst pair, the packet pair, and packets without bursts."""

from coding_fields import PILOT_KEY
from link_entries import KEYS, VECTORS, frame_port
from model_choice import ModelChoice
from parts import Parameter, Yaml, choice, entry, message, parameter, port, switch

CATEGORY, USUAL_MODEL = "Over the Air", "nnms-wimax-576-432"
MODULATION = choice(
    "modulation",
    "Modulation",
    {"qpsk": "QPSK", "bpsk": "BPSK"},
    "QPSK carries two of the code's symbols in one.",
)
ROLLOFF = parameter("rolloff", "Roll-off", "real", 0.35, "Of the root-raised-cosine pulse.")
SENDING = [
    parameter("amplitude", "Amplitude", "real", 0.35, "The RMS; peaks reach about twice it."),
    parameter(
        "length_tag",
        "Length tag",
        "string",
        "packet_len",
        "Give a Soapy sink the same, so that it ends each burst. UHD heeds tx_eob by itself.",
    ),
]


def _max_offset(usual: str) -> Parameter:
    help = f"Of the carrier, as a share of the symbol rate. None is {usual}."
    return parameter("max_offset", "Largest offset", "raw", None, help)


def _bursts() -> list[Yaml]:
    model = ModelChoice("burst_transmitter", USUAL_MODEL)
    shared = [
        parameter(
            "frames_per_burst",
            "Frames a burst",
            "int",
            16,
            "1 to 16; more frames share the overhead.",
        ),
        MODULATION,
        parameter("sps", "Samples a symbol", "int", 2, "2 or more, unless both rates are given."),
        parameter(
            "sample_rate",
            "Sample rate",
            "raw",
            None,
            "The radio's. With either rate, the receiver also copes with what dongles add.",
        ),
        parameter("symbol_rate", "Symbol rate", "raw", None, "The same at both ends."),
        ROLLOFF,
        VECTORS,
        PILOT_KEY,
    ]
    checks = ["1 <= frames_per_burst <= 16", "2 <= sps <= 64", "0.15 <= rolloff <= 1"]
    frames = [frame_port("float", model, "n")]
    return [
        entry(
            "burst_transmitter",
            "Burst Transmitter",
            CATEGORY,
            "In: an encoder's frames. Out: complex baseband bursts, each with a preamble, a "
            "protected header and reference symbols.",
            [*shared, *SENDING],
            frames,
            [port("complex")],
            model,
            asserts=checks,
        ),
        entry(
            "burst_receiver",
            "Burst Receiver",
            CATEGORY,
            "In: complex baseband from a Burst Transmitter with the same settings. Out: frames "
            "of soft symbols with timing, frequency, phase and gain recovered, tagged frame_start "
            "and, for pilots, with their index.",
            [
                *shared,
                _max_offset("0.02, or with a rate as for the Packet Receiver"),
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
            asserts=[*checks, "0 <= (max_offset or 0) <= 64"],
        ),
    ]


def _packets() -> list[Yaml]:
    shared = [
        parameter("sample_rate", "Sample rate", "real", 2.4e6, "The radio's.", hide="none"),
        parameter("symbol_rate", "Symbol rate", "real", 50e3, "As the other end's.", hide="none"),
        MODULATION,
        ROLLOFF,
        parameter(
            "endpoint",
            "Feedback endpoint",
            "string",
            "",
            "If not empty, lost packets are sent again; Deepcode needs it. The receiver listens "
            "there, as at tcp://127.0.0.1:5557.",
            argument="feedback=${endpoint}",
        ),
        KEYS,
    ]
    checks = ["sample_rate >= 2 * symbol_rate > 0", "0.15 <= rolloff <= 1"]
    return [
        entry(
            "packet_transmitter",
            "Packet Transmitter",
            CATEGORY,
            "In: PDUs of 0 to 65535 bytes. Out: complex baseband, one burst for each, tagged for "
            "a UHD or Soapy sink.",
            [*shared, *SENDING],
            [message("in", optional=False)],
            [port("complex")],
            ModelChoice("packet_transmitter", USUAL_MODEL, without=("feedback",)),
            asserts=checks,
        ),
        entry(
            "packet_receiver",
            "Packet Receiver",
            CATEGORY,
            "In: a radio's samples. Out: the PDUs of a Packet Transmitter, with number, snr_db and "
            "carrier_offset. It takes out the carrier offset, DC, echoes and phase noise. A packet "
            "that is damaged or missing is logged and counted, and never comes out.",
            [*shared, _max_offset("50 kHz or the symbol rate, whichever is more")],
            [port("complex")],
            [message("out")],
            ModelChoice("packet_receiver", USUAL_MODEL, decodes=True, without=("feedback",)),
            asserts=checks,
        ),
    ]


def _framing() -> list[Yaml]:
    model = ModelChoice("packet_framer", USUAL_MODEL)
    bits = [frame_port("byte", model, "k")]
    length = parameter("length_tag", "Length tag", "string", "", "On each packet, if not empty.")
    return [
        entry(
            "packet_framer",
            "Packet Framer",
            CATEGORY,
            "In: PDUs of 0 to 65535 bytes. Out: frames of bits for an encoder, which also hold "
            "each packet's length, number and CRC-32.",
            [VECTORS, length],
            [message("in", optional=False)],
            bits,
            model,
        ),
        entry(
            "packet_deframer",
            "Packet Deframer",
            CATEGORY,
            "In: a Packet Framer's frames, from a decoder. Out: the PDUs whose CRC is right. The "
            "others are logged and counted.",
            [VECTORS],
            bits,
            [message("out")],
            model,
        ),
    ]


AIR_ENTRIES = [*_bursts(), *_packets(), *_framing()]
