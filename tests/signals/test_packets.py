"""Packets of their own lengths, and bytes in the place of bits."""

import numpy as np
import pytest
from gnuradio import digital, fec
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.feedback import free_endpoint

from flowgraphs import keyed, run, source, tag, through_pdus
from neuraldec import load

LENGTHS = [10, 57, 100, 256]  # bytes
TERMINATIONS = ["terminated", "tailbiting", "truncated"]


@pytest.fixture
def packets(rng):
    return [rng.integers(0, 256, length, np.uint8) for length in LENGTHS]


def gr_fec_encoder(termination):
    mode = getattr(fec, f"CC_{termination.upper()}")
    return fec.cc_encoder_make(8 * 1500, 7, 2, [79, -109], 0, mode, False)


def tagged(parts):
    starts = np.cumsum([0, *map(len, parts)]).tolist()
    tags = [tag(start, "packet_len", len(part)) for start, part in zip(starts, parts, strict=False)]
    return source(np.concatenate(parts), tags)


def noisy(bits, rng):
    return (2.0 * bits - 1 + rng.normal(0, 0.4, len(bits))).astype(np.float32)


@pytest.mark.parametrize("lsb_first", [False, True])
@pytest.mark.parametrize("termination", TERMINATIONS)
def test_gr_fecs_async_encoder(termination, lsb_first, packets, rng):
    encoder = fec.async_encoder(gr_fec_encoder(termination), True, lsb_first, False, 1500)
    coded = [np.unpackbits(values) for _, values in through_pdus(packets, encoder)]
    options = dict(termination=termination, variable=True, packed=True, lsb_first=lsb_first)
    decoded = through_pdus(
        [noisy(c, rng) for c in coded], nd.pdu_decoder("trellis-ccsds-k7", **options)
    )
    assert [values.tobytes() for _, values in decoded] == [p.tobytes() for p in packets]


def test_gr_fecs_async_encoder_unpacked(packets, rng):
    bits = [np.unpackbits(packet) for packet in packets]
    coded = through_pdus(bits, fec.async_encoder(gr_fec_encoder("terminated"), False))
    decoder = nd.pdu_decoder("trellis-ccsds-k7", variable=True)
    decoded = through_pdus([noisy(values, rng) for _, values in coded], decoder)
    assert [values.tobytes() for _, values in decoded] == [b.tobytes() for b in bits]


@pytest.mark.parametrize("termination", TERMINATIONS)
def test_gr_fecs_tagged_encoder(termination, packets):
    decoded, tags = run(
        tagged([np.unpackbits(packet) for packet in packets]),
        fec.tagged_encoder(gr_fec_encoder(termination), 1, 1, "packet_len", 1500),
        digital.chunks_to_symbols_bf([-1, 1]),
        nd.channel("awgn", 8, seed=0),
        nd.stream_decoder("trellis-ccsds-k7", termination=termination, variable=True, packed=True),
    )
    assert np.array_equal(decoded, np.concatenate(packets))
    assert keyed(tags, "packet_len") == {0: 10, 10: 57, 67: 100, 167: 256}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("trellis-ccsds-k7", dict(puncture="110110")),
        ("trellis-ccsds-k7", dict(padded=True)),
        ("nrsc-757", {}),
        ("tinyturbo-lte", {}),
        ("deepturbo-757", {}),
    ],
)
def test_our_own_packets_as_streams_and_pdus(name, options, packets):
    model, how = load(name, **options), dict(variable=True, packed=True)
    chain = nd.stream_encoder(model, **how), nd.channel("awgn", 12, seed=0)
    decoded, tags = run(tagged(packets), *chain, nd.stream_decoder(model, **how), max_items=100)
    assert np.array_equal(decoded, np.concatenate(packets))
    assert list(keyed(tags, "packet_len").values()) == LENGTHS
    pdus = through_pdus(packets, nd.pdu_encoder(model, **how), nd.pdu_decoder(model, **how))
    assert [values.tobytes() for _, values in pdus] == [p.tobytes() for p in packets]


def test_code_bits_that_were_filled_up_to_bytes(packets):
    how = dict(variable=True, packed=True)
    encoder = nd.pdu_encoder("trellis-ccsds-k7", output="packed", **how)
    pdus = through_pdus(packets, encoder, nd.pdu_decoder("viterbi", format="packed-bits", **how))
    assert [values.tobytes() for _, values in pdus] == [p.tobytes() for p in packets]


def test_a_block_code_has_no_variable_length():
    for block in (nd.pdu_decoder, nd.pdu_encoder, nd.stream_decoder, nd.stream_encoder):
        with pytest.raises(ValueError, match="length"):
            block("nnms-bch-63-45", variable=True)


def test_a_packet_of_no_possible_length_is_dropped_and_the_next_decodes(rng, caplog):
    model = load("trellis-ccsds-k7", k=80)
    bits = rng.integers(0, 2, 80, np.uint8)
    parts = [np.ones(5, np.float32), model.encode(bits)]
    assert np.array_equal(run(tagged(parts), nd.stream_decoder(model, variable=True))[0], bits)
    assert "5 symbols" in caplog.text


@pytest.mark.parametrize("output", ["symbols", "bits", "packed"])
def test_bytes_through_frames_that_end_inside_a_byte(output, rng):
    message, model = rng.integers(0, 256, 1000, np.uint8), load("nnms-bch-63-45")
    format = {"symbols": "float32", "bits": "bits", "packed": "packed-bits"}[output]
    encoder = nd.stream_encoder(model, packed=True, output=output)
    decoded = run(source(message), encoder, nd.stream_decoder(model, packed=True, format=format))[0]
    assert np.array_equal(decoded[:1000], message) and not decoded[1000:].any()


def test_code_bits_are_the_symbols_signs(rng):
    model = load("nnms-wimax-576-288")
    bits = rng.integers(0, 2, (5, model.k), np.uint8)
    signs = model.encode(bits) > 0
    assert np.array_equal(run(source(bits), nd.encoder(model, output="bits"), vlen=576)[0], signs)
    packed = run(source(bits), nd.encoder(model, output="packed"), vlen=72)[0]
    assert np.array_equal(packed, np.packbits(signs, axis=1))
    [(_, pdu)] = through_pdus(
        [np.packbits(bits)], nd.pdu_encoder(model, packed=True, output="packed")
    )
    assert np.array_equal(pdu, packed.ravel())
    with pytest.raises(ValueError, match="not bits"):
        nd.stream_encoder("turboae-continuous", output="bits")


def test_bytes_through_deepcode(rng):
    message, link = rng.integers(0, 256, 333, np.uint8), dict(endpoint=free_endpoint(), packed=True)
    chain = nd.deepcode_encoder(**link), nd.channel("awgn", 4, seed=0), nd.deepcode_decoder(**link)
    decoded = run(source(message), *chain)[0]
    assert np.array_equal(decoded[:333], message) and not decoded[333:].any()
