"""The fields and port types that several entries share."""

from parts import choice, field, shown_if

from neuraldec.modulation import NAMES, constellation_of

VECTORS = field("vectors", "Frames as vectors")
PILOT_KEY = field("pilot_key", "Pilot tag", "Pilots")
KEYS = field("keys", "Key folder", "Feedback")
LENGTH_TAG = field("length_tag", "Length tag", "Framing")
PACKED = field("packed", "Packed bytes", "Framing")
OUTPUTS = {"bits": "Message bits", "llr": "Message LLRs"}
_FORMATS = {
    "float32": "Float",
    "uint8": "Unsigned byte, centred on 128",
    "int8": "Signed byte",
    "int16": "Short",
    "bits": "Hard bits, one in a byte",
    "packed-bits": "Hard bits, packed",
}
FORMAT = choice("format", "Input type", _FORMATS, help="The number type of real symbols.")
_RANDOMIZERS = {
    "none": "None",
    "ccsds": "CCSDS telemetry, 255 bits",
    "ccsds17": "CCSDS telemetry, 131071 bits",
    "ccsds-tc": "CCSDS telecommand",
}
RANDOMIZER = choice(
    "randomizer",
    "Randomiser",
    _RANDOMIZERS,
    "Framing",
    help="The pseudo-random sequence that is added to each frame.",
)
_MODULATIONS = {"real": "BPSK as real symbols"} | {n: f"{n.upper()}, complex" for n in NAMES}
MODULATION = [
    choice(
        "modulation",
        "Modulation",
        _MODULATIONS | {"points": "Another constellation, complex"},
        help="8PSK and APSK are those of DVB-S2, and QAM is that of 5G NR.",
        argument="modulation=${ points if str(modulation) == 'points' else repr(str(modulation)) }",
    ),
    field(
        "points",
        "Constellation",
        dtype="raw",
        default="[-1, 1]",
        help="A Constellation Object, or a list in which point i has the label i.",
        argument=None,
        hide=shown_if("modulation == 'points'", "none"),
    ),
]
FORMAT_TYPE = "{'float32': 'float', 'int16': 'short'}.get(format, 'byte')"
IN_TYPE = f"${{ {FORMAT_TYPE} if modulation == 'real' else 'complex' }}"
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
