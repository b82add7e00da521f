"""The kernels that go on from call to call, and the sync word's scores."""

import numpy as np
import pytest

from helpers import sent, streaming
from neuraldec import load
from neuraldec.runtime.streams.streaming_decoder import StreamingDecoder
from neuraldec.sync import FrameFinder


@pytest.mark.parametrize("how", [{}, dict(snr_db=1), dict(invert=True), dict(output="llr")])
@pytest.mark.parametrize(("align", "puncture"), [(False, None), (True, None), (True, "110110")])
def test_the_output_does_not_depend_on_the_cuts(align, puncture, how, rng):
    """Pieces under 64 symbols take another kernel than longer ones."""
    y = sent(rng, 6000, 1, puncture=puncture)[1] * np.float32(1 if "snr_db" in how else 40)
    y[3000:4000] *= 0.05
    y[::301], y[5::997] = np.nan, np.inf
    results = []
    for pieces in (1, 5, 200):
        decoder, parts = StreamingDecoder(streaming(puncture=puncture), align=align, **how), []
        for piece in np.split(y, np.sort(rng.integers(len(y), size=pieces - 1))):
            decoder.add(piece)
            parts.append(decoder.decode())
        parts.append(decoder.decode(last=True))
        results.append((np.concatenate([p[0] for p in parts]), [m for p in parts for m in p[1]]))
    for values, marks in results[1:]:
        assert np.array_equal(values, results[0][0]) and marks == results[0][1]


@pytest.mark.parametrize("polys", [[7, 5], [79, -109], [109, 79, 83], [285, 431], [6, 13]])
def test_the_search_is_viterbis(polys, rng):
    """The reference is torch's, on one frame, which also knows the state that it starts in."""
    y = sent(rng, 700, 1, polys=polys)[1]
    whole = load("viterbi", polys=polys, termination="truncated", k=700, backend="torch")
    expected = whole.decode(y, 1)
    assert (streaming("viterbi", polys=polys).decode(y, 1) != expected)[100:].sum() == 0


@pytest.mark.parametrize("length", [26, 32, 77, 1024])
def test_a_clean_words_score_is_its_information(length, rng):
    word = rng.integers(0, 2, length)
    y = np.concatenate([rng.standard_normal(41), 3 - 6.0 * word, [1] * 5]).astype(np.float32)
    [found] = FrameFinder(word, 5).push(y)[1]
    assert found.place == 41 and found.inverted
    assert found.score == pytest.approx(length * np.log(2), rel=1e-2)
