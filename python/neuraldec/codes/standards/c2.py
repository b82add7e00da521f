"""CCSDS's C2 code as spacecraft send it: the (8160,7136) code of CCSDS 131.0-B, section 7.3."""

from functools import cached_property
from typing import Any

import numpy as np

from neuraldec.codes.circulants import Circulants
from neuraldec.codes.standards.code import StandardCode
from neuraldec.codes.standards.tables import table

SIZE, WHOLE_SIZE = "8160-7136", "8176-7156"
LIFT, MESSAGE_BLOCKS, PARITY_BLOCKS = 511, 14, 2
VIRTUAL_FILL, TRAILING_ZEROS = 18, 2  # zeros that are left out in front, and that are added behind


class ShortenedC2(StandardCode):
    """H has two dependent rows, so a block of parity bits meets its checks when inverted, too.

    The decoder leaves that open. The encoder chooses as the standard's generator matrix does.
    """

    def __init__(self) -> None:
        circulants = Circulants(*table("ccsds", WHOLE_SIZE))
        fill, tying = np.arange(VIRTUAL_FILL), circulants.tying("2x16")
        sent = np.append(np.arange(VIRTUAL_FILL, len(circulants.places)), fill[:TRAILING_ZEROS])
        super().__init__(f"ccsds-{SIZE}", {}, circulants, tying, [sent], fill)
        self.k = MESSAGE_BLOCKS * LIFT - VIRTUAL_FILL
        self.message_positions = self.message_positions[: self.k]

    def leave_out(self, *unsent: Any, **named: Any) -> None:
        raise ValueError(f"{self.name} is shortened already: change ccsds-{WHOLE_SIZE} instead")

    @cached_property
    def _last_parity_columns(self) -> np.ndarray:
        """(k, 2) of the generator matrix, in which each circulant's first row ends in a zero."""
        whole = StandardCode("", {}, self.circulants, self.tying, [np.arange(self.columns)])
        units = np.zeros((MESSAGE_BLOCKS, whole.k), np.uint8)
        units[range(MESSAGE_BLOCKS), range(0, MESSAGE_BLOCKS * LIFT, LIFT)] = 1
        rows = (whole.encode(units)[:, -PARITY_BLOCKS * LIFT :] > 0).reshape(len(units), -1, LIFT)
        columns = (rows ^ rows[..., -1:])[..., ::-1].transpose(0, 2, 1)
        return columns.reshape(-1, PARITY_BLOCKS)[VIRTUAL_FILL:].astype(np.float32)

    def encode(self, bits: np.ndarray) -> np.ndarray:
        symbols = super().encode(np.pad(bits, ((0, 0), (0, PARITY_BLOCKS))))
        last_bits = np.einsum("fk,kb->fb", bits.astype(np.float32), self._last_parity_columns) % 2
        for block in range(PARITY_BLOCKS):
            parity = symbols[:, self.k + block * LIFT :][:, :LIFT]
            parity *= parity[:, -1:] * (2 * last_bits[:, block, None] - 1)
        return symbols
