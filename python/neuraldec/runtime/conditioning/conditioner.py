"""Turns received frames into what a decoder takes: float32 rows, with their gain and noise.

The steps are demapping, HARQ soft combining, the number format, gain and noise estimation, the
polarity, known fading, and depuncturing.
"""

from typing import Any, NamedTuple

import numpy as np

from neuraldec.codes import Puncturing
from neuraldec.common.checks import one_of, real
from neuraldec.common.iq import interleaved
from neuraldec.modulation import Constellation, constellation_of
from neuraldec.runtime.conditioning.combining import Demapped, demapped_parts, llrs_of_parts
from neuraldec.runtime.conditioning.formats import (
    UNSCALED_LLR,
    WITHOUT_A_UNIT,
    as_frames,
    format_of,
    input_of,
    soft_symbols,
)
from neuraldec.runtime.conditioning.gain_noise import (
    GainAndNoise,
    as_weighted,
    estimate_gain_noise,
    gain_noise_of_llrs,
    gain_noise_of_unscaled_llrs,
    given_gain_noise,
)

INPUTS = ("symbols", "llr")


class Conditioned(NamedTuple):
    frames: np.ndarray
    gain_noise: GainAndNoise
    snr_db: np.ndarray  # to report, which for complex symbols is the demapper's
    is_estimated: bool  # from real symbols, which clipping can make look too clean
    part_snrs_db: np.ndarray | None = None  # (frames, transmissions), if there are several


def _are_unscaled(y: Any, input: str) -> bool:
    return input == UNSCALED_LLR or (input == "llr" and np.asarray(y).dtype.kind in "iu")


class Conditioner:
    """Conditions the frames of one code. `name` is the model's, for messages."""

    def __init__(self, name: str, code: Any, puncturing: Puncturing | None) -> None:
        self._name, self._code, self._puncturing = name, code, puncturing
        self.n: int = len(puncturing.kept) if puncturing else code.n
        self._rate, self._transmissions = code.k / self.n, getattr(code, "parts", ())
        if self._transmissions and puncturing:
            raise ValueError("a frame of several transmissions takes no puncturing pattern")
        self.is_binary = bool((abs(getattr(code, "table", np.ones(1))) == 1).all())

    def __call__(
        self,
        y: Any,
        snr_db: float | None = None,
        input: str = "symbols",
        invert: bool = False,
        fading: Any = None,
        modulation: Any = None,
    ) -> Conditioned:
        if modulation is not None or self._transmissions:
            constellation = self.constellation(modulation)
            if constellation and input != "symbols":
                raise ValueError(f"the input of a modulation is symbols, not {input!r}")
            if constellation and constellation.bit_axes and fading is None:
                lead_db = constellation.real_snr_lead_db
                snr_db = None if snr_db is None else real("snr_db", snr_db, -60, 290) + lead_db
                found = self(constellation.as_real(y, self.n), snr_db, invert=invert)
                return found._replace(snr_db=found.snr_db - np.float32(lead_db))
            if input == "symbols" and (llrs := self._by_parts(y, snr_db, modulation, fading)):
                frames, own = self.real_frames(llrs[0], None, "llr", invert)
                parts = llrs[1] if llrs[1].shape[1] > 1 else None
                return Conditioned(frames, own, llrs[1].mean(axis=1), False, parts)
        frames, own = self.real_frames(y, snr_db, input, invert, fading)
        return Conditioned(
            frames,
            own,
            own.snr_db,
            (snr_db is None and input == "symbols") or _are_unscaled(y, input),
        )

    def times(self, given: Conditioned, signs: np.ndarray) -> Conditioned:
        """With a sign for each symbol that was sent."""
        signs = self._puncturing.restore(signs[None]) if self._puncturing else signs
        with np.errstate(invalid="ignore"):
            return given._replace(frames=given.frames * signs)

    def constellation(self, modulation: Any) -> Constellation | None:
        if modulation is None or (isinstance(modulation, str) and modulation == "real"):
            return None
        if not self.is_binary:
            raise ValueError(f"the symbols of {self._name} are not bits, so it takes no modulation")
        return constellation_of(modulation, self._rate)

    def demap(
        self, y: Any, snr_db: float | None, modulation: Any, fading: Any = None
    ) -> Demapped | None:
        """LLRs, and each frame's SNR in dB. None for real symbols that share one gain."""
        found = self._by_parts(y, snr_db, modulation, fading)
        return found and (found[0], found[1].mean(axis=1))

    def _by_parts(
        self, y: Any, snr_db: float | None, modulation: Any, fading: Any
    ) -> Demapped | None:
        lengths = self._transmissions or (self.n,)
        if not (constellation := self.constellation(modulation)):
            if len(lengths) == 1 or snr_db is not None:
                return None
            return llrs_of_parts(self.real_frames(y, fading=fading)[0], lengths, self._rate)
        if fading is not None:
            raise ValueError("fading is for real symbols: divide it out of complex ones first")
        return demapped_parts(constellation, np.asarray(y), lengths, self._rate, snr_db)

    def real_frames(
        self,
        y: Any,
        snr_db: float | None = None,
        input: str = "symbols",
        invert: bool = False,
        fading: Any = None,
    ) -> tuple[np.ndarray, GainAndNoise]:
        """The steps that follow demapping.

        A punctured code's rows may also come with an erasure for each symbol that was left out.
        """
        y = np.asarray(y)
        if y.dtype.kind == "c":
            y = interleaved(y) if 2 * y.shape[-1] == self.n else y.real.astype(np.float32)
        restored = y.shape[-1:] == (self._code.n,)
        items = as_frames(y, self._code.n if restored else self.n, "symbols")
        has_erasures = restored and self._puncturing and items.dtype.kind == "f"
        frames = soft_symbols(items, format := "float32" if has_erasures else format_of(items))
        input = input if input == UNSCALED_LLR else input_of(format, one_of("input", input, INPUTS))
        found = self._gain_noise(frames, snr_db, input, fading is not None)
        if format in WITHOUT_A_UNIT and snr_db is not None and input == "symbols":
            found = found._replace(unit=estimate_gain_noise(frames, self._rate).unit)
        if fading is not None or input != "symbols":
            found = as_weighted(found)
        if invert:
            found = found._replace(unit=-found.unit)
        if fading is not None:
            if len(fading := as_frames(fading, frames.shape[1], "fading")) not in (1, len(frames)):
                raise ValueError(f"fading has {len(fading)} rows, for {len(frames)} frames")
            with np.errstate(over="ignore", invalid="ignore"):
                frames = frames * fading.astype(np.float32)
        if self._puncturing and not restored:
            frames = self._puncturing.restore(frames)
        return frames, found

    def _gain_noise(
        self, frames: np.ndarray, snr_db: float | None, input: str, faded: bool
    ) -> GainAndNoise:
        if input == "llr":
            return gain_noise_of_llrs(frames)
        if input == UNSCALED_LLR:
            return gain_noise_of_unscaled_llrs(frames, self._rate)
        if snr_db is None:
            return estimate_gain_noise(frames, self._rate)
        return given_gain_noise(len(frames), real("snr_db", snr_db, -60, 300))


class FeedbackConditioner(Conditioner):
    """A feedback code's symbols are not bits, so they are taken as they are, at a known SNR."""

    def __init__(self, name: str, code: Any, snr_db: float) -> None:
        super().__init__(name, code, None)
        self._snr_db, self.is_binary = snr_db, False

    def _gain_noise(
        self, frames: np.ndarray, snr_db: float | None, input: str, faded: bool
    ) -> GainAndNoise:
        if input != "symbols" or faded:
            raise ValueError("a feedback code's decoder takes plain symbols only")
        return super()._gain_noise(frames, self._snr_db if snr_db is None else snr_db, input, False)
