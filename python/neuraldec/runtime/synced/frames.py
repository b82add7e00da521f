"""Finds a stream's frames behind their sync words, and decodes them."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from neuraldec.modulation import Constellation, constellation_of
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.synced.framing import Framing
from neuraldec.sync.finder import Run

LEAST_CHECKS = 64  # with fewer, noise too often decodes to a codeword


class Found(NamedTuple):
    """Frames, with the places of their words.

    A front end says whether they `passed`. Otherwise `soft` is what the decoder was given. Behind a
    front end, that is `bypassed` for the frames that did not go through it.
    """

    decoded: Decoded
    runs: list[Run]
    passed: np.ndarray | None = None
    soft: np.ndarray | None = None
    bypassed: np.ndarray | None = None

    @property
    def heard(self) -> np.ndarray | None:
        """The frames' symbols as they came, if those were decoded."""
        return self.bypassed if self.soft is None else self.soft


class SyncedReceiver(Protocol):
    """`model` and `snr_db` may be replaced between calls. Places count the stream's bits."""

    model: Model
    snr_db: float | None

    @property
    def origin(self) -> int:
        """No frame that is still to come starts before this place."""

    @property
    def inside_frame(self) -> bool:
        """Whether a word has been found whose frame is not yet whole."""

    def push(self, y: np.ndarray, last: bool = False) -> Iterator[Found]:
        """`y` is flat, float32 or complex64. After the `last` symbols it takes no more."""

    def hurry(self) -> list[Found]:
        """The frames that only wait for a whole block of symbols."""


def inverted(constellation: Constellation) -> Constellation:
    """With each label's bits inverted, which need not be the same as negating the points."""
    return constellation_of(constellation.points[::-1], 1)


def can_vouch(model: Model) -> bool:
    """Whether a frame that passes its checks is surely there."""
    has_checks = hasattr(model, "symbol_posteriors")
    return bool(model.crc) or (has_checks and model.n - model.k >= LEAST_CHECKS)


class SyncedDecoder:
    def __init__(
        self,
        model: Model,
        framing: Framing,
        constellation: Constellation | None,
        output: str = "bits",
        snr_db: float | None = None,
        input: str = "symbols",
    ) -> None:
        self.model, self.snr_db, self.output = model, snr_db, output
        self.framing, self.constellation = framing, constellation
        self._finder = framing.finder(model, constellation)
        self._finder.decodes = self._decodes if can_vouch(model) else None
        self.is_demapped = self._finder.stream.is_demapped
        self._input = "llr" if self.is_demapped else input
        self._lead_db = constellation.real_snr_lead_db if constellation else 0

    @property
    def origin(self) -> int:
        return self._finder.origin

    @property
    def inside_frame(self) -> bool:
        return self._finder.inside_frame

    def _decode(self, soft: np.ndarray) -> Decoded:
        snr_db = None if self.snr_db is None or self.is_demapped else self.snr_db + self._lead_db
        return self.model.decode_with_status(soft, snr_db, self.output, self._input)

    def _decodes(self, soft: np.ndarray) -> bool:
        decoded = self._decode(soft)
        return all(each is None or each.all() for each in (decoded.syndrome_ok, decoded.crc_ok))

    def push(self, y: np.ndarray, last: bool = False) -> Iterator[Found]:
        for runs in self._finder.scan(y, last):
            soft, demapped_db = self._finder.frames(runs, self.snr_db)
            decoded = self._decode(soft)
            if self._lead_db or self.is_demapped:
                own_db = np.asarray(decoded.snr_db) - np.float32(self._lead_db)
                decoded = decoded._replace(snr_db=demapped_db if self.is_demapped else own_db)
            yield Found(decoded, runs, soft=soft)

    def hurry(self) -> list[Found]:
        return []
