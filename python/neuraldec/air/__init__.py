"""Bursts that carry any model's frames over complex baseband."""

from neuraldec.air.burst import BurstFormat
from neuraldec.air.header import Header
from neuraldec.air.receiver import Burst, BurstReceiver

__all__ = ["Burst", "BurstFormat", "BurstReceiver", "Header"]
