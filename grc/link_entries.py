"""GRC entries of the feedback pair, Frame Sync and the pilot blocks."""

from coding_fields import FORMAT, FORMAT_TYPE, OUT_TYPE, OUTPUTS, PACKED
from model_choice import ModelChoice
from parts import Yaml, choice, entry, parameter, port, switch

from neuraldec.feedback import DEFAULT_ENDPOINT

VECTORS = switch("vectors", "Vectors", True, "One frame an item, rather than a scalar stream.")
KEY = parameter("key", "Pilot tag", "string", "pilot", "The key that marks pilot frames.")
KEYS = parameter(
    "keys", "Key folder", "string", "", "From `neuraldec keygen`; needed beyond this machine."
)
SEED = parameter("seed", "Seed", "int", 0, "Of the pilot sequence; both ends need the same.")


def frame_port(dtype: str, model: ModelChoice, size: str) -> Yaml:
    return port(dtype, f"{model.size(size)} if vectors else 1")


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
        KEYS,
        PACKED,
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
            [port("byte")],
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
            [port("float")],
            [port(OUT_TYPE)],
            ModelChoice("deepcode_decoder", "deepcode-0db", decodes=True),
            asserts=["timeout >= 0.3"],
        ),
    ]


def _frame_sync() -> Yaml:
    shown = dict(hide="none")
    return entry(
        "frame_sync",
        "Frame Sync",
        "Over the Air",
        "In: soft symbols of any gain and polarity, or a decoder's bits. Out: the symbols after "
        "each sync word, upright, as floats, and tagged frame_start, sync_score and inverted.",
        [
            parameter(
                "word", "Sync word", "string", "0x1ACFFC1D", "In hex, or 0b and its bits.", **shown
            ),
            parameter("n", "Frame length", "int", 2040, "Symbols after the word.", **shown),
            choice("randomizer", "Randomiser", {"none": "None", "ccsds": "CCSDS"}, "To remove."),
            FORMAT,
            parameter(
                "threshold",
                "Threshold",
                "raw",
                None,
                "The score at which a word counts alone. None suits its length.",
            ),
            parameter(
                "max_missed", "Missed words", "int", 3, "In a row, between two that are found."
            ),
            parameter(
                "length_tag", "Length tag", "string", "", "For Tagged Stream to PDU, if not empty."
            ),
            VECTORS._replace(yaml=VECTORS.yaml | {"default": "False"}),
        ],
        [port(f"${{ {FORMAT_TYPE} }}")],
        [port("float", "n if vectors else 1")],
        asserts=["n >= 1", "0 <= max_missed <= 16"],
    )


def _pilots() -> list[Yaml]:
    model = ModelChoice("pilot_inserter", "mind-757")
    bits = [frame_port("byte", model, "k")]
    either = [frame_port("${ 'float' if soft else 'byte' }", model, "k")]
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
            [frame_port("float", model, "n")],
            [],
            model,
            asserts=["len(path) > 0"],
        ),
    ]


LINK_ENTRIES = [_frame_sync(), *_feedback(), *_pilots()]
