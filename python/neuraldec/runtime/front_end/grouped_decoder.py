"""A soft decoder whose row is several frames, since only together do they fill whole symbols."""

from typing import Any

import numpy as np

from neuraldec.runtime.core.model import Decoded
from neuraldec.runtime.front_end.framed_decoder import FramedDecoder
from neuraldec.runtime.front_end.soft_decoder import Result, SoftDecoder


def _merged_axes(part: np.ndarray | None, rows: Any) -> Any:
    return None if part is None else part[rows].reshape(-1, *part.shape[2:])


class GroupedDecoder(SoftDecoder):
    """A row passes if all of its frames do. Its `Result` has a second axis for them."""

    def __init__(self, framed: FramedDecoder, group: int) -> None:
        super().__init__(framed.model, framed.constellation, framed.output, framed.snr_db)
        self._framed, self._group, self.n, self.marker = (
            framed,
            group,
            group * framed.n,
            framed.marker,
        )
        self.can_slip = self.has_near_codewords = self.is_transparent = False

    def decode(self, llrs: np.ndarray, rows: np.ndarray) -> Result:
        flat = self._framed.decode(llrs.reshape(-1, self._framed.n), np.repeat(rows, self._group))

        def by_row(part: np.ndarray | None) -> Any:
            return None if part is None else part.reshape(len(llrs), self._group, *part.shape[1:])

        passed, sent, misfit, scores = map(by_row, flat[1:5])
        misfit = None if misfit is None else misfit.mean(1)
        decoded, each = (
            Decoded.of_parts(map(by_row, flat.decoded.parts)),
            np.stack([passed, scores], -1),
        )
        return Result(decoded, passed.all(1), sent, misfit, scores.mean(1), each)

    def frames(self, result: Result, rows: Any = ...) -> Result:
        """As the `FramedDecoder` would have given it."""
        decoded = Decoded.of_parts(_merged_axes(part, rows) for part in result.decoded.parts)
        passed, scores = _merged_axes(result.of_frames, rows).T
        return Result(decoded, passed > 0, _merged_axes(result.sent, rows), None, scores)

    def decode_bypassed(self, y: np.ndarray) -> Result:
        return self.decode(self.bypassed_llrs(y), np.arange(len(y)))

    def bypassed_llrs(self, y: np.ndarray) -> np.ndarray:
        assert self.constellation
        return self.constellation.demap(y, self.n, self.rate)[0]

    def sent(self, result: Result, rows: Any) -> np.ndarray:
        return self._framed.sent(self.frames(result, rows), ...).reshape(-1, self.n)

    def posteriors(self, llrs: np.ndarray, result: Result, rows: Any) -> np.ndarray:
        flat = llrs.reshape(-1, self._framed.n)
        return self._framed.posteriors(flat, self.frames(result, rows), ...).reshape(llrs.shape)
