from bisect import bisect_left
from typing import Any

import numpy as np
import pmt

from neuraldec.common.signatures import shows_options
from neuraldec.runtime.conditioning.formats import FORMATS, format_named, soft_symbols
from neuraldec.sync import FrameFinder, Word

from .support.scheduler.base import port
from .support.scheduler.framed import frames_a_call
from .support.scheduler.queued import QueuedBlock
from .support.scheduler.tags import Tag

SILENT_FRAMES = 100  # of input without a single word, after which it says so


@shows_options()
class frame_sync(QueuedBlock):
    """In: soft symbols of any gain and polarity, or a decoder's bits. Out: the n soft symbols that
    follow each sync word, with their polarity corrected.

    Each frame is tagged `frame_start` with its number, `sync_score` (0 if its word was missed) and
    `inverted`. Put the block in front of a decoder of frames, or behind the decoder of a continuous
    convolutional code.

    Args:
        word: The sync word, as hex text, as 0b followed by its bits, or as a list of bits.
        n: The number of symbols in a frame, without the word.
        randomizer: "ccsds" removes the CCSDS pseudo-random sequence from each frame.
        threshold: The score at which one word is enough. Noise reaches a score s about once in
            exp(s) places, and weaker words count together with those a frame apart. None is 17 to
            22, by the word's length.
        max_missed: How many words in a row may be missing between two that are found.
        format: The number type of the input: "float32", "float64", "int8", "int16", "uint8" centred
            on 128, "bits" or "packed-bits".
        vectors: Each item is a whole frame, and not a single value.
        length_tag: If this is given, each frame has a length tag of this key, as Tagged Stream to
            PDU needs.

    Attributes:
        frames_found: The number of frames that came out.
        words_missed: The number of those whose own word was not found.
    """

    def __init__(
        self,
        word: Any,
        n: int,
        randomizer: str | None = None,
        *,
        threshold: float | None = None,
        max_missed: int = 3,
        format: str = "float32",
        vectors: bool = False,
        length_tag: str | None = None,
    ) -> None:
        self._settings = word, n, randomizer, threshold, max_missed
        self._finder = finder = FrameFinder(*self._settings)
        self._format, self._length_tag, n = format_named(format), length_tag, finder.n
        self._in_values = 8 if self._format == "packed-bits" else 1
        self._out_values = n if vectors else 1
        items = n // self._out_values
        ports = FORMATS[self._format], port(np.float32, self._out_values)
        super().__init__(
            *ports, n, n, frames_a_call(n) * items, (items * self._in_values, finder.period)
        )
        self.frames_found = self.words_missed = self._symbols = 0
        self._tags: list[Tag] = []  # that count symbols from the start

    def on_start(self) -> None:
        super().on_start()
        self._report_partial()
        self._finder, self._tags, self._symbols = FrameFinder(*self._settings), [], 0

    def on_stop(self, finished: bool) -> None:
        if finished:
            self._report_partial()
            self._report_silence()

    def _report_partial(self) -> None:
        if self._finder.inside_frame:
            self.faults.report("partial", "the stream ended inside a frame, which is dropped")
            self._finder = FrameFinder(*self._settings)

    def _report_silence(self) -> None:
        if not self.frames_found and not self.faults.counts["silent"]:
            self.faults.report(
                "silent",
                f"no frame in {self._symbols} symbols. Check the word, n, and the symbols' format.",
            )

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        own = "frame_start", self._length_tag
        self._tags += [
            t.at(self._symbols + t.offset * self._in_values) for t in tags if t.key not in own
        ]
        frames, words = self._finder.push(y := soft_symbols(items, self._format))
        self._symbols += len(y)
        marks = [
            tag.at((i * self.n + tag.offset) // self._out_values)
            for i, word in enumerate(words)
            for tag in self._tags_of(word)
        ]
        self.emit(frames.reshape(-1, self._out_values), marks)
        self._tags = self._tags[self._first_tag_from(self._finder.origin) :]
        if self._symbols > SILENT_FRAMES * self._finder.period:
            self._report_silence()

    def _first_tag_from(self, place: int) -> int:
        return bisect_left(self._tags, place, key=lambda tag: tag.offset)

    def _tags_of(self, word: Word) -> list[Tag]:
        """Its frame's own, and those that came with its symbols."""
        end = word.place + self._finder.period
        came = self._tags[self._first_tag_from(word.place) : self._first_tag_from(end)]
        values = {
            "frame_start": self.frames_found,
            "sync_score": float(word.score),
            "inverted": word.inverted,
        }
        if self._length_tag:
            values[self._length_tag] = self.n // self._out_values
        self.frames_found += 1
        self.words_missed += not word.score
        tags = [Tag(0, key, pmt.to_pmt(value)) for key, value in values.items()]
        return tags + [tag.at(max(tag.offset - (end - self.n), 0)) for tag in came]
