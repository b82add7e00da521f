"""Known and unsent bits in the standards' codes, and NR's choice of its base graph."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import transmit
from neuraldec import get_code, load
from neuraldec.runtime.core.model_file import write_spec


@pytest.mark.parametrize("ones", [None, "1", "10" * 50])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("nnms-wifi-1944-972", {}),
        ("nnms-ar4ja", {}),
        ("nnms-nr", dict(k=500, n=[700, 400], rv=[0, 2])),
        ("nnms-wimax-576-288", {}),
        ("minsum", dict(code="wifi-648-324", schedule="layered", scale=0.8)),
        ("nnms-ft8", None),
    ],
)
def test_shortened_bits_are_those_of_the_whole_code(name, options, ones, rng):
    if options is None:  # a short code, with OSD
        options, ones, known = dict(finish=True), ones and ones[:20], np.arange(10, 30)
    else:
        known = np.arange(100, 200)
    whole = load(name, **options)
    dropped = whole.code.sent[-8:]
    model = load(name, **options, shortened=known, shortened_bits=ones, punctured=dropped)
    bits, y = transmit(model, 40, 4)
    filled = np.insert(bits, [known[0]] * len(known), [int(b) for b in ones or "0"], axis=1)
    is_sent = ~np.isin(whole.code.sent, [*known, *dropped])
    assert np.array_equal(model.encode(bits), whole.encode(filled)[:, is_sent])
    assert np.array_equal(model.decode(y), bits)


def test_a_shortened_standard_is_saved_and_gains_what_it_should(tmp_path):
    load("nnms-wifi-1944-972", shortened="200-971", shortened_bits="1").save(tmp_path / "m")
    model = load(tmp_path / "m")
    bits, y = transmit(model, 200, -1)
    assert (model.k, model.n) == (200, 1172) and np.array_equal(model.decode(y), bits)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("nnms-wifi", dict(shortened="900-1000"), "message bits"),
        ("nnms-wifi", dict(shortened="0-3", shortened_bits="101"), "each of the 4"),
        ("nnms-wifi", dict(shortened_bits="1"), "needs shortened"),
        ("nnms-wifi", dict(punctured="0-1000"), "leaves 943 bits"),
        ("nnms-ccsds-8160-7136", dict(shortened="20"), "shortened already"),
    ],
)
def test_mistakes_are_named(name, options, cause):
    with pytest.raises(ValueError, match=cause):
        load(name, **options)


def test_c2_is_sent_as_the_standards_generator_matrix_says():
    """Table C-1 of CCSDS 131.0-B prints each circulant's first row; these are its first digits."""
    model, starts = load("nnms-ccsds-8160-7136"), {0: "55BF56CC 6855AE08", 2: "681A8E51 04DF1DD7"}
    for block, digits in starts.items():
        for shift in (18, 19, 200, 510):
            bits = np.eye(1, 7136, 511 * block + shift - 18, np.uint8)[0]
            sent = (model.encode(bits) > 0).astype(int)
            rows = np.roll(sent[7136:8158].reshape(2, 511), -shift, axis=1)
            assert " ".join(f"{int(''.join(map(str, row[:31])), 2):08X}" for row in rows) == digits
            assert np.array_equal(sent[:7136], bits) and not sent[8158:].any()
    bits, y = transmit(model, 20, 6.5)
    assert (model.n, model.k) == (8160, 7136) and np.array_equal(model.decode(y), bits)
    words = np.pad(model.encode(bits)[:, :8158] > 0, ((0, 0), (18, 0))).astype("f4")
    assert not (words @ get_code("ccsds-8176-7156").H.T % 2).any()


@pytest.mark.parametrize(
    ("payload", "crc", "n", "graph"),
    [(288, 16, 400, 2), (304, 16, 400, 1), (3824, 16, 7000, 2), (3840, 24, 7000, 1)],
)
def test_nrs_base_graph_follows_the_size_without_the_crc(payload, crc, n, graph, tmp_path):
    sizes = dict(k=payload + crc, n=n)
    bits, y = transmit(load("nnms-nr", **sizes, base_graph=graph), 4, 10)
    (model := load("nnms-nr", **sizes)).save(tmp_path / "new")
    assert np.array_equal(model.decode(y), bits)
    assert np.array_equal(load(tmp_path / "new").decode(y), bits)
    # Earlier releases stored only the sizes, and gave all of these base graph 1.
    write_spec(
        tmp_path / "old", replace(model.spec, code=dict(kind="standard", name="nr", **sizes))
    )
    load(tmp_path / "old", qm=2).save(tmp_path / "again")
    assert all(load(tmp_path / f).code.tying.graph[:3] == "bg1" for f in ("old", "again"))
