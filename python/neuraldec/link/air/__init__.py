"""Bursts that carry any model's frames over complex baseband."""

from neuraldec.link.air.burst import BurstFormat
from neuraldec.link.air.header import Header
from neuraldec.link.air.receiver import Burst, BurstReceiver

__all__ = ["Burst", "BurstFormat", "BurstReceiver", "Header"]
