"""A decoder that keeps failing says so, and one that works says nothing."""

import numpy as np
import pytest
from gnuradio import neuraldec as nd

from flowgraphs import run, source, through_pdus
from helpers import command, transmit
from neuraldec import load

MODELS = ["nnms-wimax-576-288", "trellis-ccsds-k7", "tinyturbo-lte", "nrsc-757", "turboae-half"]


@pytest.mark.parametrize("name", MODELS)
def test_frames_that_start_at_the_wrong_symbol(name, caplog):
    y = transmit(load(name), 60, 5)[1].ravel()
    run(source(y), nd.stream_decoder(name))
    assert not caplog.text
    run(source(np.roll(y, 101)), nd.stream_decoder(name))
    assert caplog.text.count("frames failed") == 1
    assert all(cause in caplog.text for cause in ("polarity", "alignment", "format", "code"))


def test_the_wrong_polarity_is_named_by_every_form(caplog, tmp_path):
    name = "nnms-wimax-576-288"
    y = -transmit(load(name), 40, 5)[1]
    run(source(y), nd.nnms_decoder(name), vlen=288)
    through_pdus(list(y), nd.pdu_decoder(name))
    y.tofile(tmp_path / "y")
    command("decode", name, tmp_path / "y", tmp_path / "out")
    assert caplog.text.count("set invert=True") == 3


@pytest.mark.parametrize("options", [{}, dict(termination="streaming")])
def test_unsigned_symbols_given_as_floats(options, caplog):
    model = load("trellis-ccsds-k7", **options)
    y = np.clip(128 + 40 * transmit(model, 4, 8)[1].ravel(), 0, 255)
    run(source(y), nd.stream_decoder(model))
    assert "format='uint8'" in caplog.text


def test_another_convention_of_polynomials(caplog):
    y = transmit(load("viterbi", polys="nasa-dsn", termination="streaming"), 10, 8)[1]
    run(
        source(y.ravel()),
        nd.stream_decoder("viterbi", polys="ccsds", termination="streaming", align=True),
    )
    assert "no lock" in caplog.text and "polynomials" in caplog.text


def test_a_decoder_that_is_meant_to_fail_can_be_told_not_to_warn(rng, caplog):
    noise = rng.normal(size=576 * 40).astype("f4")
    for warn in (False, True):
        run(source(noise), nd.stream_decoder("nnms-wimax-576-432", warn=warn))
        assert ("frames failed" in caplog.text) == warn


def test_gaps_between_bursts_are_no_fault_but_a_slip_without_align_is(rng, caplog):
    model = load("viterbi", termination="streaming")
    burst, gap = transmit(model, 30, 9)[1].ravel(), rng.normal(size=100_000).astype("f4")
    for align in (False, True):
        run(source(np.concatenate([gap, burst, gap])), nd.stream_decoder(model, align=align))
    assert not caplog.text
    run(source(np.concatenate([burst, burst[1:], burst, burst])), nd.stream_decoder(model))
    assert "no lock" in caplog.text and "align" in caplog.text
