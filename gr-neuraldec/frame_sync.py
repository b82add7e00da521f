from typing import Any

import numpy as np
import pmt

from neuraldec.common.signatures import shows_options
from neuraldec.runtime.conditioning.formats import FORMATS, format_named, soft_symbols
from neuraldec.runtime.streams.failure_monitor import SILENT_FRAMES
from neuraldec.sync import FrameFinder

from .support.framing.found_tags import OF_POLARITY, OF_ROTATION, FoundTags
from .support.scheduler.base import port
from .support.scheduler.framed import frames_a_call
from .support.scheduler.queued import HoldingBlock
from .support.scheduler.tags import Tag


@shows_options()
class frame_sync(HoldingBlock):
    """In: soft symbols of any gain and polarity, or a decoder's bits. Out: the n soft bits that
    follow each sync word, as floats, with their polarity corrected.

    Each frame is tagged `frame_start` with its number, `sync_score` (0 if its word was missed) and
    `inverted`. Use it where another block must stand between the search and the decoder, such as a
    deinterleaver. Otherwise give `sync` to the Stream Decoder.

    Args:
        word: The sync word: hex text, a string of 0 and 1, or a list of bits.
        n: The number of bits in a frame, without the word.
        randomizer: The pseudo-random sequence to remove from each frame: "ccsds", "ccsds17" or
            "ccsds-tc".
        threshold: The score at which one word is enough. Noise reaches a score s about once in
            exp(s) places, and weaker words count together with those a frame apart. None is 17 to
            23, by the word's length.
        max_missed: How many words in a row may be missing between two that are found.
        format: The number type of real input: "float32", "float64", "int8", "int16", "uint8"
            centred on 128, "bits" or "packed-bits".
        vectors: Each item is a whole frame, and not a single value.
        length_tag: If this is given, each frame has a length tag of this key, as Tagged Stream to
            PDU needs.
        modulation: "real" for real symbols, or the constellation of complex ones. Its phase
            ambiguity and swapped I and Q are then put right, and tagged `rotation` and `mirrored`.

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
        modulation: Any = "real",
    ) -> None:
        self._settings, self._modulation = (word, n, randomizer, threshold, max_missed), modulation
        self._begin()
        finder, self._format, self._length_tag = self._finder, format_named(format), length_tag
        self._is_complex, n = bool(finder.stream.constellation), finder.n
        if self._is_complex and self._format != "float32":
            raise ValueError(f"{self._format} symbols are real, so modulation must be too")
        self._in_bits = 8 if self._format == "packed-bits" else finder.stream.bits
        self._out_values = n if vectors else 1
        self._items = items = n // self._out_values
        in_type = np.complex64 if self._is_complex else FORMATS[self._format]
        rate = items * self._in_bits, finder.period
        super().__init__(
            in_type, port(np.float32, self._out_values), n, n, frames_a_call(n) * items, rate
        )
        keys = OF_ROTATION if self._is_complex else OF_POLARITY
        self._tags = FoundTags(finder.period - n, n, items, keys, ("frame_start", length_tag))
        self.holds = finder.stream.is_demapped  # whose last symbols wait for their gain estimate
        self.frames_found = self.words_missed = 0

    def _begin(self) -> None:
        self._finder, self._taken = FrameFinder(*self._settings, modulation=self._modulation), 0

    def _end(self) -> None:
        if self._finder.inside_frame:
            self.faults.report("partial", "the stream ended inside a frame, which is dropped")
        self._begin()
        self._tags.drop_before(None)

    def on_start(self) -> None:
        super().on_start()
        self._end()

    def on_stop(self, finished: bool) -> None:
        if finished:
            self._report_silence()
            self._end()

    def unfinished(self) -> bool:
        return self.holds and self._taken > 0

    def release(self) -> None:
        if self.unfinished():
            self._find(np.empty(0, np.complex64), last=True)
            self._report_silence()
            self._end()

    def _report_silence(self) -> None:
        if not self.frames_found and not self.faults.counts["silent"]:
            symbols = self._taken // self._finder.stream.bits
            self.faults.report(
                "silent",
                f"no frame in {symbols} symbols. Check the word, n, and the symbols' format.",
            )

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        self._tags.add(tags, self._taken, self._in_bits)
        self._taken += len(items) * self._in_bits
        self._find(items if self._is_complex else soft_symbols(items, self._format))
        if self._taken > SILENT_FRAMES * self._finder.period:
            self._report_silence()

    def _find(self, y: np.ndarray, last: bool = False) -> None:
        for runs in self._finder.scan(y, last):
            frames, tags = self._finder.frames(runs)[0], self._tags.of(runs)
            if key := self._length_tag:
                length = pmt.from_long(self._items)
                tags += [Tag(i * self._items, key, length) for i in range(len(frames))]
            self.frames_found += len(frames)
            self.words_missed += sum(int(np.count_nonzero(run.scores == 0)) for run in runs)
            self.emit(frames.reshape(-1, self._out_values), tags)
        self._tags.drop_before(self._finder.origin)
