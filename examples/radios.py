"""For scripts that import the radios from beside the examples. They are in the package."""

from gnuradio.neuraldec.radios import AMPLITUDE, KINDS, SPS, Radio, add_radio_arguments

__all__ = ["AMPLITUDE", "KINDS", "SPS", "Radio", "add_radio_arguments"]
