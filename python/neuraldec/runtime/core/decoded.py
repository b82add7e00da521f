"""What decoding gives: each frame's values, and its status."""

from typing import Any, NamedTuple

import numpy as np


class _Fields(NamedTuple):
    values: np.ndarray
    satisfied: np.ndarray | None = None
    iterations: np.ndarray | None = None
    snr_db: np.ndarray | None = None


class Decoded(_Fields):
    """The result of `Model.decode_with_status`. What a decoder cannot tell is None.

    It unpacks as `values, satisfied, iterations, snr_db`.

    Attributes:
        values: A row of bits or LLRs for each frame.
        satisfied: The older name of `syndrome_ok`.
        iterations: How many iterations each frame took.
        snr_db: Each frame's SNR, as given or as estimated.
        crc_ok: Whether each message ends in its CRC, if the model was loaded with `crc`.
    """

    crc_ok: np.ndarray | None = None

    @property
    def syndrome_ok(self) -> np.ndarray | None:
        """Whether each frame met all of its parity checks, or a streaming code was in lock."""
        return self.satisfied

    @property
    def passed(self) -> np.ndarray | None:
        """The best verdict that there is on each frame: `crc_ok`, or else `syndrome_ok`."""
        return self.satisfied if self.crc_ok is None else self.crc_ok

    @property
    def parts(self) -> tuple[Any, ...]:
        """The four fields, and `crc_ok`."""
        return (*self, self.crc_ok)

    @staticmethod
    def of_parts(parts: Any) -> "Decoded":
        """The inverse of `parts`."""
        *fields, crc_ok = parts
        decoded = Decoded(*fields)
        decoded.crc_ok = crc_ok
        return decoded

    def _replace(self, **changes: Any) -> "Decoded":
        crc_ok = changes.pop("crc_ok", self.crc_ok)
        return Decoded.of_parts((*_Fields._replace(self, **changes), crc_ok))

    def rows(self, which: Any) -> "Decoded":
        """The same for some of the frames, chosen by a NumPy index."""
        return Decoded.of_parts(None if part is None else part[which] for part in self.parts)

    @staticmethod
    def joined(parts: list["Decoded"]) -> "Decoded":
        """Several results, one after the other."""
        if len(parts) == 1:
            return parts[0]
        fields = zip(*(each.parts for each in parts), strict=True)
        return Decoded.of_parts(None if f[0] is None else np.concatenate(f) for f in fields)
