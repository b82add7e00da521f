"""Packets of bytes: in frames, and in bursts over a radio."""

from neuraldec.link.packets.bursts import PacketFormat
from neuraldec.link.packets.framing import Packet, PacketReader, frames_of, packet_in
from neuraldec.link.packets.receiver import PacketReceiver, Received

__all__ = [
    "Packet",
    "PacketFormat",
    "PacketReader",
    "PacketReceiver",
    "Received",
    "frames_of",
    "packet_in",
]
