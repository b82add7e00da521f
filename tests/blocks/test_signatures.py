"""`help` on a block is enough to use it."""

import inspect
import pydoc

import pytest
from gnuradio import neuraldec as nd

import neuraldec
from neuraldec.common.signatures import argument_help

BLOCKS = [b for name in nd.__all__ if hasattr(b := getattr(nd, name), "to_basic_block")]


@pytest.mark.parametrize("block", [*BLOCKS, neuraldec.load, neuraldec.Model.decode])
def test_every_argument_has_a_type_and_is_described(block):
    shown = [p for p in inspect.signature(block).parameters.values() if p.kind != p.VAR_KEYWORD]
    for parameter in (p for p in shown if p.name != "self"):
        assert parameter.annotation is not parameter.empty
        assert f"\n    {parameter.name}: " in block.__doc__


@pytest.mark.parametrize("block", BLOCKS)
def test_a_block_says_first_what_goes_in_and_what_comes_out(block):
    opening = block.__doc__.split("\n\n")[0]
    assert opening.startswith("In: ") and "Out:" in opening


def test_help_shows_the_options_that_are_passed_on_and_nothing_of_the_scheduler():
    parameters = inspect.signature(nd.stream_decoder).parameters
    defaults = dict(front_end=False, format="float32", every=16, early_stop=True, polys=None)
    assert {name: parameters[name].default for name in defaults} == defaults
    text = pydoc.render_doc(nd.stream_decoder)
    assert argument_help(nd.stream_decoder)["rv"] in text and "forecast" not in text
    assert "polys" not in inspect.signature(nd.nnms_decoder).parameters


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda: nd.stream_decoder("nnms-nr", frontend=True), "front_end"),
        (lambda: nd.stream_decoder("nnms-nr", iteration=3), "iterations"),
        (lambda: nd.stream_decoder("nnms-wimax-576-423"), "nnms-wimax-576-432"),
        (lambda: nd.packet_receiver("nnms-nr", samp_rate=1e6), "sample_rate"),
        (lambda: nd.channel(color=0.5), "colour"),
        (lambda: nd.frame_sync("1ACFFC1D", 8, randomiser="ccsds"), "randomizer"),
        (lambda: nd.load("nnms-ft8").decode([], inverted=True), "invert"),
    ],
)
def test_a_slip_of_the_pen_gets_the_nearest_name(call, meant):
    with pytest.raises((TypeError, FileNotFoundError), match=rf"did you mean {meant}\?"):
        call()


def test_the_blocks_package_has_the_classes_that_its_options_take():
    assert (nd.FrontEnd, nd.Constellation) == (neuraldec.FrontEnd, neuraldec.Constellation)
