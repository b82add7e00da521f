"""GRC entries of the feedback pair and the pilot blocks."""

from entry import entry
from model_choice import ModelChoice
from parts import Yaml, choice, field, port
from shared_fields import KEYS, OUT_TYPE, OUTPUTS, PACKED, VECTORS


def _feedback() -> list[Yaml]:
    link = [field("endpoint", "Feedback endpoint", hide="none"), PACKED.changed(category="General")]
    link += [field("timeout", "Timeout (s)", "Feedback"), KEYS]
    sending = [field("window", "Frames in flight"), field("flush", "Zeros after a round")]
    receiving = [
        choice("output", "Output", OUTPUTS),
        field("feedback_snr_db", "Feedback SNR (dB)", "Feedback"),
        field("feedback_bits", "Feedback quantiser bits", "Feedback"),
        field("stop_at_end", "Stop at the end"),
    ]
    symbols, checks = [port("float")], ["1 <= window <= 8192", "timeout >= 0.3"]
    sent = ModelChoice("deepcode_encoder", "deepcode-0db")
    heard = ModelChoice("deepcode_decoder", "deepcode-0db", decodes=True)
    encoder = link + sending, [port("byte")], symbols, sent
    decoder = link + receiving, symbols, [port(OUT_TYPE)], heard
    codes = "Deepcode/Bayescode"
    return [
        entry("deepcode_encoder", f"{codes} Encoder", "Feedback", *encoder, asserts=checks),
        entry("deepcode_decoder", f"{codes} Decoder", "Feedback", *decoder, asserts=checks[1:]),
    ]


def _pilots() -> list[Yaml]:
    model = ModelChoice("pilot_inserter", "mind-757")
    shared, seed = [field("key", "Pilot tag"), VECTORS], field("seed", "Pilot seed")
    bits, either = model.frames("byte", "k"), model.frames("${ 'float' if soft else 'byte' }", "k")
    value = choice("value", "Tag value", {"index": "Index", "bits": "Bits"})
    path = field("path", "Recording", dtype="file_save", default="", hide="none")
    inserter = [field("period", "Pilot period", hide="none"), value, seed, *shared], bits, bits
    remover = [*shared, field("soft", "Frames are LLRs")], either, either
    recorder = [path, field("overwrite", "Overwrite"), seed, *shared], model.frames("float", "n")
    has_room, is_named = ["period >= 2"], ["len(path) > 0"]
    return [
        entry("pilot_inserter", "Pilot Inserter", "Pilots", *inserter, model, asserts=has_room),
        entry("pilot_remover", "Pilot Remover", "Pilots", *remover, model),
        entry("pilot_recorder", "Pilot Recorder", "Pilots", *recorder, [], model, asserts=is_named),
    ]


LINK_ENTRIES = [*_feedback(), *_pilots()]
