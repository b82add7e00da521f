"""The standards whose codes come in a list of sizes."""

import numpy as np

from neuraldec.codes.circulants import Circulants
from neuraldec.codes.standards.code import StandardCode, interleaved
from neuraldec.codes.standards.tables import table
from neuraldec.common.checks import whole

# DVB-S2's short frames that carry less than the rate that they are called by.
NOMINAL_RATES = {
    "16200-3240": "1/4",
    "16200-7200": "1/2",
    "16200-11880": "3/4",
    "16200-12600": "4/5",
    "16200-13320": "5/6",
}
READ_BACKWARDS = ("64800-38880", "16200-9720")  # 8PSK at rate 3/5: EN 302 307-1, 5.3.3


def dvbs2(size: str, qm: int | None = None) -> StandardCode:
    """With `qm`, the bits go through the standard's interleaver, of which QPSK has none."""
    options = {} if qm is None else {"qm": (qm := whole("qm", qm, 1, 5))}
    n, k = map(int, size.split("-"))
    circulants = Circulants.with_staircase(table("dvbs2", size)[1], k, n)
    depth = qm if qm and qm > 2 else 1
    sent = interleaved(np.arange(n), depth, qm == 3 and size in READ_BACKWARDS)
    tying = circulants.tying(size, by_degree=True)
    return StandardCode(f"dvbs2-{size}", options, circulants, tying, [sent])


def tabulated(standard: str, size: str) -> StandardCode:
    """Any columns past the first n are punctured. Sizes of one base graph share their weights."""
    circulants = Circulants(*table(standard, size))
    graph = size if standard == "wifi" else f"{circulants.rows}x{circulants.columns}"
    sent = np.arange(int(size.partition("-")[0]))
    return StandardCode(f"{standard}-{size}", {}, circulants, circulants.tying(graph), [sent])
