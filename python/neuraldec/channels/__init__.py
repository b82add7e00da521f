"""Channel models for real or complex symbols of unit power."""

from neuraldec.channels.channel import KINDS, Channel
from neuraldec.channels.stream import ChannelStream

__all__ = ["KINDS", "Channel", "ChannelStream"]
