"""GRC entries of the burst and packet pairs, and of the blocks that stand next to a radio."""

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
        "A UHD sink may be given the same. Leave a Soapy sink's empty, or it loses samples.",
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
            "In: PDUs of 0 to 65535 bytes. Out: complex baseband, one burst for each. Put a "
            "Queue Flusher between this and a radio.",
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
            "In: a radio's samples. Out: the PDUs of a Packet Transmitter, with number, esn0_db "
            "and carrier_offset. It takes out the carrier offset, DC, echoes, phase noise and "
            "pulses. A damaged or missing packet is logged and counted, and never comes out.",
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


def _next_to_a_radio() -> list[Yaml]:
    samples = [port("${ 'complex' if is_complex else 'float' }")]
    return [
        entry(
            "pulse_blanker",
            "Pulse Blanker",
            CATEGORY,
            "In: samples. Out: the same, with pulses of interference set to zero. Put it in front "
            "of a demodulator, whose AGC and loops a pulse would throw off.",
            [
                switch(
                    "is_complex", "Complex", True, "Or float.", argument="complex=${is_complex}"
                ),
                parameter(
                    "longest",
                    "Longest pulse",
                    "int",
                    1024,
                    "In samples. A burst of your own must last at least twice this.",
                ),
                parameter(
                    "threshold_db", "Threshold (dB)", "real", 3, "Over the usual peak power."
                ),
            ],
            samples,
            samples,
            asserts=["128 <= longest <= 1 << 20", "0 <= threshold_db <= 60"],
        ),
        entry(
            "queue_flusher",
            "Queue Flusher",
            CATEGORY,
            "In: bursts for a radio. Out: the same, and zeros that push them through its driver's "
            "queue. Without it, a HackRF holds back a lone burst, and loses the last ones.",
            [
                parameter("sample_rate", "Sample rate", "real", 2e6, "The radio's.", hide="none"),
                parameter("buffer_size", "Buffer size", "int", 131072, "Zeros after a lone burst."),
                parameter("buffers", "Buffers", "int", 20, "Of zeros, at the end of the stream."),
                SENDING[1],
            ],
            [port("complex")],
            [port("complex")],
            asserts=["sample_rate >= 1", "1 <= buffer_size <= 1 << 24", "1 <= buffers <= 1 << 16"],
        ),
    ]


AIR_ENTRIES = [*_bursts(), *_packets(), *_framing(), *_next_to_a_radio()]
