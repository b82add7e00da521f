"""GRC entries of the burst and packet pairs, and of the blocks that stand next to a radio."""

import shared_fields as shared
from entry import entry
from model_choice import ModelChoice
from parts import Yaml, choice, field, message, port
from shared_fields import FORMAT, KEYS, LENGTH_TAG, PILOT_KEY, VECTORS

RADIO, RECEIVING, USUAL_MODEL = "Over the Air", "Receiver Aids", "nnms-wimax-576-432"
MODULATION = choice("modulation", "Modulation", {"qpsk": "QPSK", "bpsk": "BPSK"})
SHAPING = [MODULATION, field("rolloff", "Roll-off")]
SENDING = [field("amplitude", "Amplitude", "Advanced"), LENGTH_TAG]
SAMPLE_RATE, SYMBOL_RATE = field("sample_rate", "Sample rate"), field("symbol_rate", "Symbol rate")
MAX_OFFSET = field("max_offset", "Carrier search range")
SAMPLES, PDUS_IN, PDUS_OUT = [port("complex")], [message("in", optional=False)], [message("out")]


def _bursts() -> list[Yaml]:
    model = ModelChoice("burst_transmitter", USUAL_MODEL)
    shared = [
        field("frames_per_burst", "Frames per burst", "Framing"),
        *SHAPING,
        field("sps", "Samples per symbol", dtype="int", default=2),
        SAMPLE_RATE,
        SYMBOL_RATE,
        VECTORS.changed(category="Framing"),
        PILOT_KEY,
    ]
    checks = ["1 <= frames_per_burst <= 16", "2 <= sps <= 64", "0.15 <= rolloff <= 1"]
    frames, in_range = model.frames("float", "n"), [*checks, "0 <= (max_offset or 0) <= 64"]
    sender = shared + SENDING, frames, SAMPLES
    receiver = [*shared, MAX_OFFSET, field("fill_gaps", "Fill gaps", "Framing")], SAMPLES, frames
    return [
        entry("burst_transmitter", "Burst Transmitter", RADIO, *sender, model, asserts=checks),
        entry("burst_receiver", "Burst Receiver", RADIO, *receiver, model, asserts=in_range),
    ]


def _packets() -> list[Yaml]:
    rate = dict(dtype="real", hide="none")
    shared = [
        SAMPLE_RATE.changed(default=2.4e6, **rate)._replace(help="That of this end's radio."),
        SYMBOL_RATE.changed(default=50e3, **rate)._replace(help="Both ends need the same."),
        *SHAPING,
        field("endpoint", "Feedback endpoint", "Feedback", keyword="feedback"),
        KEYS,
    ]
    checks = ["sample_rate >= 2 * symbol_rate > 0", "0.15 <= rolloff <= 1"]
    sent = ModelChoice("packet_transmitter", USUAL_MODEL, without=("feedback",))
    heard = ModelChoice("packet_receiver", USUAL_MODEL, decodes=True, without=("feedback",))
    sender = shared + SENDING, PDUS_IN, SAMPLES
    receiver = [*shared, MAX_OFFSET], SAMPLES, PDUS_OUT
    model = ModelChoice("packet_framer", USUAL_MODEL)
    bits, framing = model.frames("byte", "k"), [VECTORS, field("length_tag", "Length tag")]
    return [
        entry("packet_transmitter", "Packet Transmitter", RADIO, *sender, sent, asserts=checks),
        entry("packet_receiver", "Packet Receiver", RADIO, *receiver, heard, asserts=checks),
        entry("packet_framer", "Packet Framer", "PDUs", framing, PDUS_IN, bits, model),
        entry("packet_deframer", "Packet Deframer", "PDUs", [VECTORS], bits, PDUS_OUT, model),
    ]


def _frame_sync() -> Yaml:
    fields = [
        field("word", "Sync word", dtype="string", default="0x1ACFFC1D", hide="none"),
        field("n", "Frame length", default=2040, hide="none"),
        shared.RANDOMIZER.changed(label="Derandomiser", category="General"),
        *shared.MODULATION,
        FORMAT,
        field("threshold", "Score threshold", "Advanced"),
        field("max_missed", "Most missed words", "Advanced"),
        field("length_tag", "Length tag"),
        VECTORS,
    ]
    ports = [port(shared.IN_TYPE)], [port("float", "n if vectors else 1")]
    checks = ["n >= 1", "0 <= max_missed <= 16"]
    return entry("frame_sync", "Frame Sync", RECEIVING, fields, *ports, asserts=checks)


def _pulse_blanker() -> Yaml:
    fields = [
        field("is_complex", "Complex", keyword="complex"),
        field("longest", "Longest pulse"),
        field("threshold_db", "Threshold (dB)", default=3),
    ]
    ports = [port("${ 'complex' if is_complex else 'float' }")]
    checks = ["128 <= longest <= 1 << 20", "0 <= threshold_db <= 60"]
    return entry("pulse_blanker", "Pulse Blanker", RECEIVING, fields, ports, ports, asserts=checks)


def _queue_flusher() -> Yaml:
    fields = [
        SAMPLE_RATE.changed(dtype="real", default=2e6, hide="none"),
        field("buffer_size", "Buffer size"),
        field("buffers", "Buffers"),
        field("length_tag", "Length tag"),
    ]
    checks = ["sample_rate >= 1", "1 <= buffer_size <= 1 << 24", "1 <= buffers <= 1 << 16"]
    return entry("queue_flusher", "Queue Flusher", RADIO, fields, SAMPLES, SAMPLES, asserts=checks)


AIR_ENTRIES = [*_bursts(), *_packets(), _frame_sync(), _pulse_blanker(), _queue_flusher()]
