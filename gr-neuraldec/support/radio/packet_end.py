"""The settings that the two ends of the packet link share."""

from typing import Any

from neuraldec.link.air.rates import Rates
from neuraldec.link.packets import PacketFormat

from ..codec.coding import load_for


def packet_settings(
    block: str,
    model: Any,
    feedback: str | None,
    *,
    sample_rate: float | None = None,
    symbol_rate: float | None = None,
    sps: int | None = None,
    modulation: str = "qpsk",
    rolloff: float = 0.35,
    max_offset: float | None = None,
    **options: Any,
) -> tuple[PacketFormat, Rates]:
    """`options` are those of `neuraldec.load`."""
    if feedback and not isinstance(feedback, str):
        raise ValueError("feedback is an endpoint here: give a code's polynomial to neuraldec.load")
    format = PacketFormat(load_for(block, model, options), modulation)
    if format.in_rounds and not feedback:
        raise ValueError(f"{format.model.name} answers the channel's noise, so it needs feedback")
    return format, Rates(sample_rate, symbol_rate, sps, rolloff, max_offset)
