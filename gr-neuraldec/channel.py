from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from neuraldec import Channel, ChannelStream
from neuraldec.channels.stream import NEEDS_COMPLEX
from neuraldec.common.checks import whole
from neuraldec.common.signatures import options_of, shows_options

from .support.scheduler.base import Block, port
from .support.scheduler.framed import frames_a_call


@shows_options(options_of(Channel))
class channel(Block, gr.sync_block):
    """In: symbols of unit power. Out: the same with noise, and with any multipath or interference
    that is set.

    Every setting can change while the block runs. The set port takes a dict of them, or a pair
    (name . value).

    Args:
        vlen: The number of symbols in an item: the model's n, or 1 for a stream.
        seed: The seed of the noise. None gives fresh noise in every run.
        fading: Add a second output, which gives each symbol's amplitude.
        complex: The symbols are complex, and the noise is circular.
    """

    def __init__(
        self,
        kind: str = "awgn",
        snr_db: float | None = None,
        vlen: int = 1,
        seed: int | None = None,
        fading: bool = False,
        *,
        complex: bool = False,
        **settings: Any,
    ) -> None:
        vlen = whole("vlen", vlen, 1, 1 << 24)
        self._is_complex = complex
        chosen = self._checked(replace(Channel.parse(kind), **settings))
        self._stream = ChannelStream(chosen if snr_db is None else chosen.at(snr_db), seed)
        items, amplitudes = (
            port(np.complex64 if complex else np.float32, vlen),
            port(np.float32, vlen),
        )
        super().__init__([items], [items, *[amplitudes] * fading], vlen, vlen, frames_a_call(vlen))
        self.listen("set", self._on_message)

    def _checked(self, chosen: Channel) -> Channel:
        if chosen.needs_complex and not self._is_complex:
            raise ValueError(f"{NEEDS_COMPLEX}: add complex=True")
        return chosen

    @property
    def settings(self) -> dict[str, Any]:
        return asdict(self._stream.channel)

    def set(self, **settings: Any) -> None:
        """Changes any settings of the channel while it runs."""
        self._stream.channel = self._checked(replace(self._stream.channel, **settings))

    def set_snr_db(self, snr_db: float) -> None:
        """Changes the SNR while the block runs."""
        self.set(snr_db=snr_db)

    def _on_message(self, message: Any) -> None:
        given = pmt.to_python(message)
        self.set(**dict([given] if isinstance(given, tuple) else given))

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        outputs[0][:] = self._stream(inputs[0])
        if len(outputs) > 1:
            outputs[1][:] = 1 if self._stream.fading is None else self._stream.fading
        return len(outputs[0])
