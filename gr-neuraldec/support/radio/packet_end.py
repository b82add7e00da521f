"""The settings that the two ends of the packet link share."""

from typing import Any

from neuraldec.link.air.rates import Rates
from neuraldec.link.packets import PacketFormat

from ..models import load_for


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
    """The settings of both ends.

    Args:
        sample_rate: This end's sample rate, which may be any ratio from twice the symbol rate up.
            None is `sps` times the symbol rate.
        symbol_rate: The symbol rate, which both ends need to share. None is 50000, unless both the
            sample rate and `sps` are given.
        sps: The number of samples in a symbol, in the place of one of the rates. None is 2.
        modulation: "qpsk", which carries two of the code's symbols at a time, or "bpsk". Both ends
            need the same.
        rolloff: The roll-off of the root-raised-cosine pulse. Both ends need the same.
        max_offset: The largest carrier offset to search, as a multiple of the symbol rate. None is
            50 kHz or one symbol rate, whichever is more.
    """
    if feedback and not isinstance(feedback, str):
        raise ValueError("feedback is an endpoint here: give a code's polynomial to neuraldec.load")
    format = PacketFormat(load_for(block, model, options), modulation)
    if format.in_rounds and not feedback:
        raise ValueError(f"{format.model.name} answers the channel's noise, so it needs feedback")
    return format, Rates(sample_rate, symbol_rate, sps, rolloff, max_offset)
