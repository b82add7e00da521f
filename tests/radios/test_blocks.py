"""The blocks that stand next to a radio."""

import time

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, filter, gr
from gnuradio import neuraldec as nd

from flowgraphs import Feed, keyed, run, running, source, tag
from helpers import wait_until
from neuraldec import load

WORD = "034776C7272895B0"


@pytest.mark.parametrize("dtype", ["complex64", "float32"])
@pytest.mark.parametrize("count", [5, 50_001])
def test_the_blanker_takes_out_pulses_and_keeps_every_other_sample_and_tag(dtype, count, rng):
    x = (np.cos(0.3 * np.arange(count)) + rng.normal(0, 0.05, count)).astype(dtype)
    is_on = np.arange(count) % 5000 >= 4900
    x[is_on] += 10
    tags = [tag(place, "mark", place) for place in (0, 4, *range(4000, count, 4095), count - 1)]
    block = nd.pulse_blanker() if dtype == "complex64" else nd.pulse_blanker(complex=False)
    y, found = run(source(x, tags), block, dtype=dtype, max_items=777)
    assert np.array_equal(y, np.where(is_on, 0, x)) and block.blanked == is_on.mean()
    assert found == sorted((t.offset, "mark", t.offset) for t in tags)


def test_the_blanker_saves_a_stock_demodulator_from_pulses(rng):
    model, word = (
        load("nnms-wimax-576-288"),
        np.unpackbits(np.frombuffer(bytes.fromhex(WORD), "u1")),
    )
    bits = rng.integers(0, 2, (100, model.k), np.uint8)
    frames = np.hstack([np.tile(word, (100, 1)), model.encode(bits) > 0]).ravel()
    stream = np.concatenate([rng.integers(0, 2, 4000), frames, rng.integers(0, 2, 4000)])
    bpsk = digital.constellation_bpsk().base()
    modulator = digital.generic_mod(bpsk, False, 4, True, 0.35)
    x = run(source(np.packbits(stream)), modulator, dtype="complex64")[0]
    clean = x * np.exp(1e-3j * np.arange(len(x))) + rng.normal(0, 0.8, 2 * len(x)).view(complex)
    is_on = np.convolve(rng.random(len(x)) < 0.04 / 48, np.ones(48), "same") > 0
    spoilt = clean + is_on * rng.normal(0, 20, 2 * len(x)).view(complex)

    def right(y, *first):
        chain = (
            analog.agc_cc(1e-3, 1, 1),
            filter.fir_filter_ccf(1, filter.firdes.root_raised_cosine(1, 4, 1, 0.35, 45)),
            digital.symbol_sync_cc(digital.TED_GARDNER, 4, 0.005, 1.0, 1.0, 0.01, 1, bpsk),
            digital.costas_loop_cc(0.01, 2),
            blocks.complex_to_real(),
            nd.frame_sync(WORD, model.n),
            nd.stream_decoder(model),
        )
        decoded = run(source(y.astype("c8")), *first, *chain)[0].reshape(-1, model.k)
        return len({row.tobytes() for row in decoded} & {row.tobytes() for row in bits})

    assert right(clean) == right(clean, nd.pulse_blanker()) == 100
    assert right(spoilt) < 50 and right(spoilt, nd.pulse_blanker()) >= 97


@pytest.mark.parametrize(
    "name", ["trisat_symbols", "voyager1_symbols", "dslwp_harbin", "ao73_frame"]
)
def test_the_blanker_leaves_a_real_recording_without_pulses_alone(name, data):
    x, block = np.fromfile(data / f"recordings/{name}.f32", "f4"), nd.pulse_blanker(complex=False)
    assert len(run(source(x), block, dtype="float32")[0]) == len(x) and block.blanked < 0.003


def test_the_flusher_ends_a_stream_with_zeros_that_are_bursts_of_their_own():
    x, flusher = np.ones(1000, "c8"), nd.queue_flusher(buffer_size=300, buffers=3)
    y, tags = run(source(x, [tag(0, "tx_sob")]), flusher, dtype="complex64")
    assert np.array_equal(y, np.pad(x, (0, 900)))
    assert list(keyed(tags, "tx_sob")) == [0, 1000, 1300, 1600]
    assert list(keyed(tags, "tx_eob")) == [1299, 1599, 1899]
    assert keyed(tags, "packet_len") == {1000: 300, 1300: 300, 1600: 300}


def test_the_flusher_puts_nothing_into_a_burst_whose_samples_are_late():
    top, feed, sink = gr.top_block(), Feed(np.complex64), blocks.vector_sink_c()
    top.connect(feed, nd.queue_flusher(1e6), sink)
    with running(top):
        for count in (100, 200):
            feed.items += [1] * 100
            wait_until(lambda count=count: len(sink.data()) >= count)
            time.sleep(0.1)
    assert sink.data() == [1] * 200
