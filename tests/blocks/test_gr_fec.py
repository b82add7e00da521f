"""What gr-fec's encoders send, and a real satellite's frame, decode correctly."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, digital, fec, gr
from gnuradio import neuraldec as nd

from flowgraphs import run, source
from neuraldec import get_code, load
from neuraldec.codes.matrix_files.alist import format_alist

INSTALLED = Path(gr.prefix()) / "share/gnuradio/fec/ldpc"


def through(encoder, bits, decoder):
    to_symbols = digital.chunks_to_symbols_bf([-4, 4])  # gr-fec's own decoders need -1 and 1
    return run(
        source(bits),
        fec.encoder(encoder, 1, 1),
        to_symbols,
        nd.channel("awgn", -1, seed=0),
        decoder,
    )[0]


@pytest.mark.parametrize("name", ["n_0100_k_0042_gap_02.alist", "271.127.3.112", "array-121-80"])
def test_ldpc_encoder(name, tmp_path, rng):
    path = tmp_path / "code.alist"
    path.write_text(format_alist(get_code(name if "-" in name else INSTALLED / name).matrix))
    decoder = nd.stream_decoder("minsum", code=path, message="gr-fec")
    bits = rng.integers(0, 2, 20 * decoder.k, np.uint8)
    assert np.array_equal(through(fec.ldpc_encoder_make(str(path)), bits, decoder), bits)


def test_ldpc_par_mtrx_encoder(rng):
    path = str(INSTALLED / "n_0100_k_0042_gap_02.alist")
    matrix, decoder = fec.ldpc_H_matrix(path, 2), nd.stream_decoder("bp", code=path, message="last")
    bits = rng.integers(0, 2, 20 * decoder.k, np.uint8)
    assert np.array_equal(through(fec.ldpc_par_mtrx_encoder.make_H(matrix), bits, decoder), bits)


@pytest.mark.parametrize("termination", ["terminated", "truncated", "tailbiting", "streaming"])
@pytest.mark.parametrize("polys", [[109, 79], [79, -109]])
def test_cc_encoder(polys, termination, rng):
    encoder = fec.cc_encoder_make(
        80, 7, 2, polys, 0, getattr(fec, f"CC_{termination.upper()}"), False
    )
    decoder = nd.stream_decoder("trellis-ccsds-k7", k=80, polys=polys, termination=termination)
    bits = rng.integers(0, 2, 800, np.uint8)
    assert np.array_equal(through(encoder, bits, decoder), bits)


def test_puncturing_is_gr_fecs(rng):
    bits = rng.integers(0, 2, (1, 84), np.uint8)
    whole, short = (load("viterbi", k=84, puncture=p).encode(bits)[0] for p in (None, "11011"))
    assert np.array_equal(
        run(source(whole), fec.puncture_ff(5, 0b11011, 0), dtype="float32")[0], short
    )


def test_the_ao73_frame(data):
    symbols = np.fromfile(data / "recordings" / "ao73_frame.f32", np.float32)
    frame = symbols.reshape(65, 80).T.ravel()[65:][:5132]
    decoder = nd.stream_decoder("trellis-ccsds-k7", k=2560, polys=[79, -109])
    decoded = run(source(frame), decoder, blocks.pack_k_bits_bb(8))[0]
    assert decoded.tobytes() == (data / "recordings" / "ao73_expected.bin").read_bytes()
