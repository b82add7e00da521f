"""Constellations: by name, as points, or from GNU Radio."""

from neuraldec.modulation.constellation import Constellation, constellation_of
from neuraldec.modulation.named import NAMES

__all__ = ["NAMES", "Constellation", "constellation_of"]
