"""Soft symbols as other programs store them, and levels that they do not upset."""

import numpy as np
import pytest
from gnuradio import neuraldec as nd

from flowgraphs import run, source, through_pdus
from helpers import WITHOUT_FEEDBACK, command, transmit
from neuraldec import load

STORED = {
    "uint8": lambda y: np.clip(np.round(128 + 40 * y), 0, 255).astype(np.uint8),
    "int8": lambda y: np.clip(np.round(40 * y), -128, 127).astype(np.int8),
    "int16": lambda y: np.round(3000 * y).astype(np.int16),
    "bits": lambda y: (y > 0).astype(np.uint8),
}
MODELS = [("nnms-wimax-576-288", {}), ("trellis-ccsds-k7", dict(termination="streaming"))]


@pytest.mark.parametrize(("name", "options"), MODELS)
@pytest.mark.parametrize("format", STORED)
def test_as_arrays_streams_and_files(format, name, options, tmp_path, capsys):
    model = load(name, **options)
    bits, y = transmit(model, 8, 7.5)
    y, bits = STORED[format](y), bits.ravel()[:-8]  # a stream's last bits have few symbols
    assert np.array_equal(model.decode(y).ravel()[:-8], bits)

    items = y.view(np.uint8) if format == "int8" else y
    streamed = run(source(items.ravel()), nd.stream_decoder(model, format=format))[0]
    block = nd.trellis_decoder if options else nd.nnms_decoder
    framed = run(source(items), block(model, format=format), vlen=model.k)[0]
    assert np.array_equal(streamed[:-8], bits) and np.array_equal(framed.ravel()[:-8], bits)

    y.tofile(tmp_path / "y")
    arguments = ["decode", name, tmp_path / "y", tmp_path / "out"]
    arguments += ["--termination", "streaming"] * bool(options)
    assert command(*arguments) == 1 and not (tmp_path / "out").exists()
    assert f"add --format {format}," in capsys.readouterr().err
    assert command(*arguments, "--format", format) == 0
    assert np.array_equal(np.fromfile(tmp_path / "out", np.uint8)[:-8], bits)


@pytest.mark.parametrize("format", STORED)
def test_as_pdus(format):
    model = load("nnms-wimax-576-288")
    bits, y = transmit(model, 2, 7.5)
    [(status, decoded)] = through_pdus([STORED[format](y).ravel()], nd.pdu_decoder(model))
    assert np.array_equal(decoded, bits.ravel()) and status["syndrome_ok"]


@pytest.mark.parametrize("name", WITHOUT_FEEDBACK)
def test_every_family_takes_integers_and_clean_symbols(name):
    model = load(name)
    bits, y = transmit(model, 16, 10)
    for symbols in (STORED["uint8"](y), STORED["int16"](y), model.encode(bits)):
        assert (model.decode(symbols) != bits).mean() < 1e-3


@pytest.mark.parametrize("name", ["bp", "nnms-wimax-576-288"])
def test_hard_decisions_decode_as_well_as_their_true_llrs(name, rng):
    model = load(name, **(dict(code="wimax-576-288", iterations=50) if name == "bp" else {}))
    bits = rng.integers(0, 2, (500, model.k), np.uint8)
    y = model.encode(bits) * np.where(rng.random((500, model.n)) < 0.04, -1, 1)
    estimated, told = (
        (decoded != bits).any(axis=1).sum()
        for decoded in (model.decode(y), model.decode(y * np.log(24), input="llr"))
    )
    assert estimated <= told + 2 <= 8


@pytest.mark.parametrize("filler", [0, 50, 1e4, 1e30, np.inf])
@pytest.mark.parametrize("share", [0.1, 0.4])
def test_erasures_and_fillers_leave_the_estimate_alone(share, filler, rng):
    model, count = load("bp", code="wimax-576-288"), int(576 * share)
    bits = rng.integers(0, 2, (100, model.k), np.uint8)
    bits[:, :count] = 0
    y = model.encode(bits) + rng.normal(0, 10 ** (-5 / 20), (100, model.n))
    y[:, :count] = -filler
    decoded = model.decode_with_status(y)
    assert abs(np.median(decoded.snr_db) - 5) < 0.5
    assert np.array_equal(decoded.values, bits) or (filler, share) == (0, 0.4)


def test_clipped_symbols_decode_nearly_as_well_as_with_their_snr_known():
    model = load("bp", code="wimax-576-288", iterations=50)
    bits, y = transmit(model, 600, 4.5)
    y = np.clip(8 * y, -1, 1)
    estimated, told = ((model.decode(y, snr) != bits).any(axis=1).sum() for snr in (None, 2))
    assert estimated <= told + 2


@pytest.mark.parametrize(("name", "options"), MODELS)
def test_bits_and_bytes_that_were_turned_into_floats(name, options, caplog):
    model = load(name, **options)
    bits, y = transmit(model, 4, 10)
    assert np.array_equal(model.decode(np.float32(y > 0)), bits) and not caplog.text
    model.decode(np.float32(STORED["uint8"](y)))
    assert "give them as uint8" in caplog.text
