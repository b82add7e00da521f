"""The decoders that take one frame an item."""

from typing import Any

import numpy as np
from gnuradio import gr

from neuraldec.runtime.synced.framing import Framing

from .stream_decoder import QueuedDecoder
from .support.codec.adapting import OF_LEARNING, AdaptingDecoding
from .support.codec.coding import status_tags
from .support.models import ModelSource, with_model_options
from .support.scheduler.tags import read_tags, write_tags

_any_decoder = with_model_options(AdaptingDecoding, Framing, decodes=True, hidden=["sync"])
_fixed_decoder = with_model_options(
    AdaptingDecoding, Framing, decodes=True, hidden=["sync", *OF_LEARNING]
)


@_any_decoder
class decoder(QueuedDecoder):
    """In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits,
    with one in each byte.

    It runs all but feedback codes. Use `stream_decoder` if the symbols come one at a time, as they
    do from a demodulator.

    Args:
        status: Tag each frame with `syndrome_ok` (whether it met its parity checks), `iterations`
            and `snr_db`. With `crc` there is also `crc_ok`.
        fading: Add a second input, which takes each symbol's known amplitude.
        align: For a convolutional code with streaming termination, find which symbol comes first in
            each pair or puncturing period, and follow slips. Changes are tagged `lock` and `phase`.
    """

    def __init__(
        self,
        model: ModelSource,
        *,
        status: bool = False,
        fading: bool = False,
        align: bool = False,
        **options: Any,
    ) -> None:
        coding = AdaptingDecoding(type(self).__name__, model, **options)
        if coding.length % coding.values_an_item and not coding.framing.has_word:
            raise ValueError(f"a frame of {coding.model.n} symbols does not fill whole items")
        if coding.model.context and fading:
            raise ValueError("a streaming code takes no fading input: weight its symbols first")
        super().__init__(coding, status, vectors=True, fading=fading, align=align)
        if not self.holds:
            self.set_tag_propagation_policy(gr.TPP_ALL_TO_ALL)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return super().forecast(noutput_items, ninputs) * ninputs

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if self.holds:  # a streaming code's frame needs the next, so it goes through the queue
            return super().process(inputs, outputs)
        coding, count = self.coding, min(self.batch, *map(len, (*inputs, *outputs)))
        frames = coding.items.values(inputs[0][:count]).reshape(count, -1)
        fading = inputs[1][:count].reshape(count, -1) if len(inputs) > 1 else None
        decoded = coding.decode(frames, read_tags(self, count) if coding.learner else [], fading)
        outputs[0].reshape(-1, coding.width)[:count] = decoded.values
        if self.status:
            write_tags(self, status_tags(decoded))
        self.consume_each(count)
        return count


@_fixed_decoder
class nnms_decoder(decoder):
    """In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits,
    with one in each byte.

    This is neural normalised min-sum (NNMS): min-sum decoding with learned weights, and the fastest
    decoder here. It is for the LDPC codes of 5G NR, DVB-S2, Wi-Fi, CCSDS and FT8, and for BCH,
    polar and your own block codes. It also runs plain min-sum and belief propagation.
    """


@_fixed_decoder
class hyper_bp_decoder(decoder):
    """In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits,
    with one in each byte.

    This is hyper-BP: belief propagation whose variable nodes are small networks. It is for short
    block codes, and is slower than neural min-sum. It also runs weighted and plain belief
    propagation.
    """


@_fixed_decoder
class nrsc_decoder(decoder):
    """In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits,
    with one in each byte.

    This is N-RSC: a recurrent network that decodes a recursive convolutional code of any block
    length. It matches BCJR on Gaussian noise, and has models that are trained for impulsive noise.
    """


@_any_decoder
class trellis_decoder(decoder):
    """In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits,
    with one in each byte.

    This is Viterbi, BCJR or turbo decoding. The trained models put a learned symbol metric in
    front, which copes with impulsive noise. Its polynomials and terminations follow gr-fec's.
    """


@_fixed_decoder
class deepturbo_decoder(decoder):
    """In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits,
    with one in each byte.

    This is DeepTurbo or NeuralBCJR: a turbo decoder whose two stages are recurrent networks. It
    matches the classical turbo decoder on Gaussian noise, and has models that are trained for
    impulsive noise.
    """


@_fixed_decoder
class turboae_decoder(decoder):
    """In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits,
    with one in each byte.

    This decodes TurboAE, which is a learned code. The transmitter needs a `turboae_encoder` with
    the same model.
    """


@with_model_options(decoder, decodes=True, hidden=["sync"])
class mind_decoder(decoder):
    """In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits,
    with one in each byte.

    This is MIND: a decoder that retunes its weights while it runs, on the known frames that a
    `pilot_inserter` has tagged. That works with the MIND, trellis and TinyTurbo models, and needs
    torch. Any other model is given the front end.

    The control port takes reset, freeze, unfreeze and the pair (save . path). The report port says
    whether each update was kept.

    Args:
        adapt: Learn from the pilots. Without this, the decoder keeps the weights that it starts
            with.
    """

    def __init__(self, model: ModelSource, *, adapt: bool = True, **options: Any) -> None:
        super().__init__(model, adapt=adapt, **options)
