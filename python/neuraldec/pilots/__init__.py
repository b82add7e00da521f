"""Pilots: the known frames that a receiver learns from, and recordings of them."""

from neuraldec.pilots.sequence import PILOT_PERIOD, pilot_bits

__all__ = ["PILOT_PERIOD", "pilot_bits"]
