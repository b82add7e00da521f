"""The fields and port types that several encoders and decoders share."""

from model_choice import SOURCE
from parts import choice, message, parameter, switch

from neuraldec.modulation import NAMES, constellation_of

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
        "Repeatable: weights adapt in the stream's own thread, and a front end waits for whole "
        "pieces.",
    ),
]
FRONT_END = [
    switch(
        "front_end",
        "Front end",
        False,
        "Learn the channel and undo it: multipath, carriers, coloured noise, DC and pulses, and on "
        "complex symbols I/Q imbalance and phase drift. It uses pilots if there are any.",
        argument="front_end=(${front_end_file} or True) if ${front_end} else False",
        hide="none",
    ),
    parameter(
        "front_end_file",
        "Front end file",
        "file_open",
        "",
        "One that was saved or trained, to start from.",
        argument=None,
        hide="${ 'part' if front_end else 'all' }",
    ),
]
FRONT_END_ADAPTING = [
    field._replace(yaml=field.yaml | {"hide": "${ 'part' if front_end else 'all' }"})
    for field in ADAPTING
    if field.yaml["id"] in ("pilot_key", "pilot_seed", "synchronous")
]
WITH_FRONT_END = "${ not front_end }"  # hides a port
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
FORMAT = choice(
    "format",
    "Format",
    {
        "float32": "Float",
        "uint8": "Unsigned bytes, centred on 128",
        "int8": "Signed bytes",
        "int16": "Shorts",
        "bits": "Hard bits, one a byte",
        "packed-bits": "Hard bits, packed",
    },
    "Of real symbols. The larger value means bit 1.",
)
CODED = choice(
    "output",
    "Output",
    {"symbols": "Symbols", "bits": "Code bits, one a byte", "packed": "Code bits, packed"},
    "Packed bits suit the Constellation Modulator.",
)
PACKED = switch("packed", "Packed", False, "The message is bytes of eight bits.")
PACKETS = [
    switch(
        "variable",
        "Variable length",
        False,
        "Each packet of a convolutional or turbo code is one frame, of its own length.",
    ),
    PACKED,
    switch(
        "lsb_first", "LSB first", False, "In packed bytes. gr-fec's async blocks default to it."
    ),
]
RESTART = choice(
    "puncture_restart",
    "Pattern restarts",
    {"None": "Automatic", "False": "Never, as in gr-fec", "True": "With each frame"},
    "Where the puncturing pattern starts again. A decoder can find that out.",
    argument="puncture_restart=${puncture_restart}",
    category="Code",
)
ALIGN = switch(
    "align",
    "Align",
    False,
    "With streaming termination: find and follow the symbols' phase, and tag lock and phase.",
)
SET_MODEL = f"set_model({SOURCE})"
FORMAT_TYPE = "{'float32': 'float', 'int16': 'short'}.get(format, 'byte')"
IN_TYPE = f"${{ {FORMAT_TYPE} if modulation == 'real' else 'complex' }}"
_NAMED = {"real": "Float"} | {name: f"Complex {name.upper()}" for name in NAMES}
MODULATION = [
    choice(
        "modulation",
        "Symbols",
        _NAMED | {"points": "Complex, of another constellation"},
        "8PSK and APSK are DVB-S2's, and QAM is 5G NR's. A frame ends with a whole symbol.",
        argument="modulation=${ points if str(modulation) == 'points' else repr(str(modulation)) }",
    ),
    parameter(
        "points",
        "Constellation",
        "raw",
        "[-1, 1]",
        "A Constellation Object, or a list in which point i has the label i.",
        argument=None,
        hide="${ 'none' if modulation == 'points' else 'all' }",
    ),
]
_BITS = {name: constellation_of(name, 0.75).bits for name in NAMES}
_OWN_BITS = "max(len(points.points() if hasattr(points, 'points') else points).bit_length() - 1, 1)"
SYMBOL_BITS = f"({_OWN_BITS} if modulation == 'points' else {_BITS}.get(str(modulation), 1))"
ITEM_VALUES = f"(8 if format == 'packed-bits' else {SYMBOL_BITS})"
CODED_TYPE = (
    "${ 'byte' if output != 'symbols' else 'float' if modulation == 'real' else 'complex' }"
)
OUT_TYPE = "${ 'float' if output == 'llr' else 'byte' }"


def items(values: str, values_an_item: str) -> str:
    return f"({values} + ({values_an_item} - 1)) // {values_an_item}"
