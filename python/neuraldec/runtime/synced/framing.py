"""What a link puts around a code's frames: a sync word, a randomiser, and differential coding."""

from functools import lru_cache
from typing import Any

import numpy as np

from neuraldec.codes.turbo import CcsdsTurboCode
from neuraldec.sync import FrameFinder
from neuraldec.sync.differential import levels_of
from neuraldec.sync.randomizers import has_randomizer, randomizer_sequence, randomizer_signs
from neuraldec.sync.words import word_of_code

OF_FRAMING = "sync", "randomizer", "differential"
NEEDS_RESTART = (
    "sync, randomizer and differential need frames of one length: no variable, and no puncturing "
    "pattern that runs on"
)


def has_word(sync: Any) -> bool:
    """An empty field in GRC gives empty text."""
    return not (sync is None or (isinstance(sync, str) and not sync.strip()))


@lru_cache(maxsize=8)
def _resized(model: Any, k: int) -> Any:
    return model.resized(k)


class Framing:
    """As in CCSDS, a streaming code has all of this inside it, and any other has it outside.

    It is false if it changes nothing.

    Args:
        sync: The sync word in front of each frame: hex text, a string of 0 and 1, or "ccsds" for
            the standard's marker for this code. A decoder then finds the frames by itself.
        randomizer: The pseudo-random sequence that is added to each frame: "ccsds", "ccsds17" or
            "ccsds-tc".
        differential: The bits of a streaming code are NRZ-M, in which a one changes the level.
    """

    def __init__(
        self,
        model: Any,
        sync: Any = None,
        randomizer: str | None = None,
        differential: bool = False,
    ) -> None:
        self.has_word = has_word(sync)
        name = getattr(model.code, "name", "")
        rate = model.code.rate if isinstance(model.code, CcsdsTurboCode) else None
        self.word = word_of_code(sync, name, rate) if self.has_word else np.empty(0, np.uint8)
        self.randomizer = randomizer if has_randomizer(randomizer) else None
        self.differential = bool(differential)
        if self and model.needs_feedback:
            raise ValueError(
                "a feedback code's link has its own framing: no sync, and no randomizer"
            )
        if differential and not model.context:
            raise ValueError(
                'differential is for a convolutional code with termination="streaming"'
            )
        if model.context and self.randomizer and not self.has_word:
            raise ValueError(
                "a streaming code's randomizer starts behind a sync word: give sync too"
            )

    def __bool__(self) -> bool:
        return self.has_word or bool(self.randomizer) or self.differential

    def signs(self, count: int) -> np.ndarray:
        """What multiplies a frame's symbols, to add the randomiser or to remove it."""
        return randomizer_signs(self.randomizer, count)

    def around_symbols(self, symbols: np.ndarray) -> np.ndarray:
        marker = np.tile(2 * self.word.astype(np.float32) - 1, (len(symbols), 1))
        return np.hstack([marker, symbols * self.signs(symbols.shape[1])])

    def around_bits(self, bits: np.ndarray, level_before: int = 0) -> np.ndarray:
        """What a streaming code encodes for these messages."""
        randomised = bits ^ randomizer_sequence(self.randomizer, bits.shape[1])
        rows = np.hstack([np.tile(self.word, (len(bits), 1)), randomised])
        return levels_of(rows, level_before) if self.differential else rows

    def as_sent(self, model: Any) -> Any:
        """The model whose frames are as long as what a streaming code encodes."""
        return _resized(model, model.k + len(self.word)) if model.context else model

    def length(self, model: Any) -> int:
        """The number of real symbols that are sent for a frame."""
        return self.as_sent(model).n if model.context else len(self.word) + model.n

    def restarts(self, model: Any, given: bool | None) -> bool | None:
        """Whether the puncturing pattern starts again with each frame, from `puncture_restart`."""
        if not (self.has_word or self.randomizer):
            return given
        puncturing, needed = self.as_sent(model).puncturing, not model.context
        if puncturing and not puncturing.fits_a_frame and given not in (None, needed):
            raise ValueError(NEEDS_RESTART if needed else "with sync, a stream's pattern runs on")
        return needed

    def check_crc(self, model: Any) -> None:
        """For a decoder of a stream."""
        if model.crc and model.context and not self.has_word:
            raise ValueError("a streaming code's frames begin behind a sync word: crc needs sync")

    def check_one_length(self, model: Any, shape: str) -> None:
        """For an encoder whose frames are rows or vectors, which is their `shape`."""
        puncturing = self.as_sent(model).puncturing
        if self.has_word and model.context and puncturing and not puncturing.fits_a_frame:
            raise ValueError(
                f"the puncturing pattern runs on, so the frames are not {shape}: use stream_encoder"
            )

    def finder(self, model: Any, constellation: Any = None) -> FrameFinder:
        n, rate = model.k if model.context else model.n, model.k / model.n
        return FrameFinder(self.word, n, self.randomizer, modulation=constellation, rate=rate)

    def says_none_found(self, symbols: int) -> str:
        word = np.packbits(self.word).tobytes().hex().upper()[: -(-len(self.word) // 4)]
        return (
            f"no sync word {word} in {symbols} symbols. Check the word, the frame's length, the "
            "modulation and the symbols' format."
        )
