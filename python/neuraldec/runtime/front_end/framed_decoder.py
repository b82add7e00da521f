"""A soft decoder whose rows are frames as they were sent: behind a sync word, and randomised."""

from typing import Any

import numpy as np

from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise, scaled
from neuraldec.runtime.front_end.soft_decoder import LARGEST_LLR, Result, SoftDecoder
from neuraldec.runtime.synced.framing import Framing

TRUSTED_LLR = 4.0  # the most with which one bit of a word counts, so that no pulse rules
SLIPS, CLEAR_LEAD = (1, 2, 3, 4), 8.0  # in bits; and in LLRs, by which a misplaced word shows


def word_scores(llrs: np.ndarray, marker: np.ndarray) -> np.ndarray:
    """The log-likelihood ratio of the word against random bits, in each row."""
    margins = np.clip(llrs[..., : len(marker)], -TRUSTED_LLR, TRUSTED_LLR) * marker
    return np.maximum((np.log(2) - np.log1p(np.exp(-margins))).sum(-1), 0).astype(np.float32)


def _is_misplaced(llrs: np.ndarray, marker: np.ndarray) -> np.ndarray:
    """Many codes pass their checks upside down or a symbol late, as another codeword."""
    length = len(marker)
    heard = np.clip(llrs[:, : length + max(SLIPS)], -TRUSTED_LLR, TRUSTED_LLR)
    own = (heard[:, :length] * marker).sum(1)
    others = [-own]
    for slip in (slip for slip in SLIPS if length + slip <= heard.shape[1]):
        others.append((heard[:, slip : length + slip] * marker).sum(1))
        others.append((heard[:, : length - slip] * marker[slip:]).sum(1))
    return np.max(others, axis=0) > own + CLEAR_LEAD


class FramedDecoder(SoftDecoder):
    """The word's bits are known, so they train the channel estimate and cancel interference."""

    def __init__(self, inner: SoftDecoder, framing: Framing) -> None:
        super().__init__(inner.model, inner.constellation, inner.output, inner.snr_db)
        self._inner, self._framing, self._signs = inner, framing, framing.signs(inner.n)
        self.marker = 2 * framing.word.astype(np.float32) - 1
        self.n, self.can_slip = len(self.marker) + inner.n, False
        self.has_near_codewords &= not framing.randomizer
        self.is_transparent = not framing.has_word and inner.is_transparent

    def _codewords(self, llrs: np.ndarray) -> np.ndarray:
        return llrs[:, len(self.marker) :] * self._signs

    def decode(self, llrs: np.ndarray, rows: np.ndarray) -> Result:
        result = self._inner.decode(self._codewords(llrs), rows)
        if not len(self.marker):
            return result
        if self._inner.can_slip:
            result.fail(_is_misplaced(llrs, self.marker))
        return result._replace(scores=word_scores(llrs, self.marker))

    def decode_moved(self, llrs: np.ndarray, rows: np.ndarray) -> Result:
        return self._inner.decode(self._codewords(llrs), rows)

    def decode_bypassed(self, y: np.ndarray) -> Result:
        """With a word it is only near that: the synced segmenter has the decoder's own result."""
        if len(self.marker):
            return self.decode(self.bypassed_llrs(y), np.arange(len(y)))
        how: dict[str, Any] = dict(
            modulation=self.constellation, randomizer=self._framing.randomizer
        )
        decoded = self.model.decode_with_status(y, self.snr_db, self.output, **how)
        return self._inner.judged(
            decoded, y if self.has_checks else self.bypassed_llrs(y) * self._signs
        )

    def bypassed_llrs(self, y: np.ndarray) -> np.ndarray:
        if not len(self.marker):
            return self._inner.bypassed_llrs(y)
        if self.constellation:
            return self.constellation.demap(y, self.n, self.rate)[0]
        return scaled(y, estimate_gain_noise(y, self.rate).llr_scale, LARGEST_LLR)

    def sent(self, result: Result, rows: Any) -> np.ndarray:
        return self._framing.around_symbols(self._inner.sent(result, rows))

    def posteriors(self, llrs: np.ndarray, result: Result, rows: Any) -> np.ndarray:
        found = self._framing.around_symbols(
            self._inner.posteriors(self._codewords(llrs), result, rows)
        )
        found[:, : len(self.marker)] *= LARGEST_LLR
        return found
