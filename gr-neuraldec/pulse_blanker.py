import numpy as np

from neuraldec.common.signatures import shows_options
from neuraldec.link.air.blanking import LONGEST, THRESHOLD_DB, Blanker, PulseFinder

from .support.scheduler.queued import HoldingBlock
from .support.scheduler.tags import Tag, tags_between

SAMPLES_A_CALL = 1 << 15


@shows_options()
class pulse_blanker(HoldingBlock):
    """In: a radio's samples. Out: the same, with pulses of interference set to zero.

    Put it in front of a demodulator, whose AGC and loops a pulse would throw off. The output lags
    by up to six times the longest pulse.

    Args:
        longest: The length of the longest pulse, in samples. A burst of your own signal must last
            at least twice this.
        threshold_db: By how much a pulse is over the signal's usual peak power.
        complex: The samples are complex, and not floats.

    Attributes:
        blanked: The share of the samples that were set to zero.
    """

    holds = True

    def __init__(
        self, longest: int = LONGEST, threshold_db: float = THRESHOLD_DB, *, complex: bool = True
    ) -> None:
        dtype = np.complex64 if complex else np.float32
        self._blanker = Blanker(dtype, PulseFinder(longest, threshold_db))
        self._tags: list[Tag] = []  # that count from the first sample that is held
        super().__init__(dtype, dtype, 1, 1, SAMPLES_A_CALL, (1, 1))

    @property
    def blanked(self) -> float:
        return self._blanker.blanked / max(self._blanker.samples, 1)

    def _put_out(self, samples: np.ndarray) -> None:
        count = len(samples)
        self.emit(samples, tags_between(self._tags, 0, count))
        self._tags = tags_between(self._tags, count, count + self._blanker.held)

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        self._tags += [tag.at(tag.offset + self._blanker.held) for tag in tags]
        self._put_out(self._blanker.push(items))

    def unfinished(self) -> bool:
        return self._blanker.held > 0

    def release(self) -> None:
        self._put_out(self._blanker.flush())

    def on_start(self) -> None:
        self.release()  # into the queue, which a restart empties and reports
        super().on_start()
