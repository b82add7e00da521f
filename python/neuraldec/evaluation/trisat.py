"""Counts the frames of TRISAT's recorded pass that a decoder recovers."""

from pathlib import Path

import numpy as np

from neuraldec.sync import ccsds_sequence

FRAME_BITS, WORD_BITS = 2040, 32
MENDED_BYTES = 16  # by its Reed-Solomon code


class Pass:
    """From a folder with trisat_symbols.f32, and each frame's place and bytes in
    trisat_codewords.txt. `symbols` have a mean size of one during the pass."""

    def __init__(self, folder: Path) -> None:
        lines = [
            line.split() for line in (folder / "trisat_codewords.txt").read_text().splitlines()
        ]
        self.places = [int(place) for place, _ in lines]
        self.words = [np.frombuffer(bytes.fromhex(word), np.uint8) for _, word in lines]
        symbols = np.fromfile(folder / "trisat_symbols.f32", np.float32)
        self.symbols = symbols / abs(symbols[self.places[0] : self.places[-1]]).mean()

    def recovered(self, bits: np.ndarray) -> int:
        """Each frame may lie a bit from its place, for the decoder's choice of phase."""
        sequence, count = ccsds_sequence(FRAME_BITS), 0
        for place, word in zip(self.places, self.words, strict=True):
            starts = place // 2 + WORD_BITS + np.array([-1, 0, 1])
            frames = np.packbits(bits[starts[:, None] + np.arange(FRAME_BITS)] ^ sequence, axis=1)
            count += int((frames != word).sum(1).min() <= MENDED_BYTES)
        return count
