import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, gr, pdu
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.arrays import source as from_file
from gnuradio.neuraldec.measurements.feedback import free_endpoint
from gnuradio.neuraldec.measurements.packets import Relay
from gnuradio.neuraldec.support.radio.sample_io import simulated_dongle

from air import EVERY_FAULT, MODEL, bursts_of, stock_dongle
from flowgraphs import finish, keyed, post, run, running, source, tag
from helpers import WITHOUT_FEEDBACK, wait_until
from neuraldec import load
from neuraldec.link.air.rates import Rates


def pdu_of(data):
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(data), list(data)))


def linked(*chain):
    top, store = gr.top_block(), blocks.message_debug()
    top.connect(*chain)
    top.msg_connect(chain[-1], "out", store, "store")
    return top, store


def stored(store):
    messages = map(store.get_message, range(store.num_messages()))
    return [(pmt.to_python(pmt.car(m)), bytes(pmt.u8vector_elements(pmt.cdr(m)))) for m in messages]


def across(payloads, *chain):
    """The payloads that come out of a flowgraph which ends by itself."""
    top, store = linked(*chain)
    for data in payloads:
        chain[0].send(data)
    chain[0].close()
    top.start()
    finish(top)
    assert not chain[0].error and not chain[-1].error
    return [data for _, data in stored(store)]


def noise(offset=0.05):
    return channels.channel_model(0.07, offset, 1.00005, [0, 1j], 1)


def test_each_lone_packet_comes_out_at_once_with_its_metadata(rng):
    sender = nd.packet_transmitter(MODEL)
    top, store = linked(sender, noise(), nd.packet_receiver(MODEL))
    payloads = [rng.bytes(size) for size in (0, 1, 42, 43, 10007, 65535)]
    with running(top):
        for count, data in enumerate(payloads, start=1):
            post(sender, "in", pdu_of(data))
            wait_until(lambda: store.num_messages() == count, 20)  # noqa: B023
    metadata, found = zip(*stored(store), strict=True)
    assert list(found) == payloads and [m["number"] for m in metadata] == list(range(6))
    assert all(m["carrier_offset"] == pytest.approx(5e3, abs=5) for m in metadata)
    assert all(m["snr_db"] == pytest.approx(17, abs=1) for m in metadata)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in WITHOUT_FEEDBACK),
        ("nnms-dvbs2", {}),
        ("trellis-ccsds-k7", dict(termination="streaming", k=104)),
        ("viterbi", dict(puncture="1110")),
    ],
)
def test_any_model(name, options, rng):
    payloads = [rng.bytes(size) for size in (0, 1, 150)]
    ends = nd.packet_transmitter(name, **options), nd.packet_receiver(name, **options)
    assert across(payloads, ends[0], noise(), ends[1]) == payloads


def test_a_flowgraph_fed_by_a_stream_ends_by_itself_with_every_packet(rng):
    data = np.frombuffer(rng.bytes(3000), np.uint8)
    to_pdu, sender = pdu.tagged_stream_to_pdu(gr.types.byte_t, "n"), nd.packet_transmitter(MODEL)
    top, store = linked(sender, noise(), nd.packet_receiver(MODEL))
    top.connect(source(data, [tag(i, "n", 100) for i in range(0, 3000, 100)]), to_pdu)
    top.msg_connect(to_pdu, "pdus", sender, "in")
    top.start()
    finish(top)
    assert b"".join(part for _, part in stored(store)) == data.tobytes()


@pytest.mark.parametrize("kind", ["packets", "frames"])
def test_bursts_are_tagged_for_uhd_and_soapy(kind):
    rates = dict(sample_rate=2.048e6, symbol_rate=50e3)
    if kind == "packets":
        chain = [nd.packet_transmitter(MODEL, **rates)]
        for size in (1, 5000, 42):
            chain[0].send(bytes(size))
        chain[0].close()
    else:
        chain = [source(np.ones((40, 576), "f4")), nd.burst_transmitter(MODEL, **rates)]
    samples, tags = run(*chain, dtype="complex64")
    lengths = keyed(tags, "packet_len")
    ends = np.cumsum(list(lengths.values())).tolist()
    assert list(lengths) == list(keyed(tags, "tx_sob")) == [0, *ends[:-1]] and len(ends) == 3
    assert list(keyed(tags, "tx_eob")) == [end - 1 for end in ends] and ends[-1] == len(samples)
    assert not samples[np.array(ends) - 1].any() and abs(samples).max() < 1
    assert kind == "frames" or lengths[0] == ends[2] - ends[1] < 900 * 40.96  # one frame each


def test_unusable_pdus_are_dropped_and_the_rest_go_on(caplog):
    sender = nd.packet_transmitter(MODEL)
    top, store = linked(sender, noise(), nd.packet_receiver(MODEL))
    floats = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [0]))
    with running(top):
        for message in (pmt.intern("text"), floats, pdu_of(bytes(65536)), pdu_of(b"fine")):
            post(sender, "in", message)
        wait_until(store.num_messages)
    assert sender.dropped == 3 and "at most 65535" in caplog.text
    assert [data for _, data in stored(store)] == [b"fine"]


def test_bad_and_missing_packets_are_counted_and_a_trimmed_last_one_is_delivered(rng, caplog):
    bursts = bursts_of([rng.bytes(400) for _ in range(6)], Rates())
    bursts[1][2000:3000] = 0
    bursts[3], bursts[5] = bursts[3][:0], bursts[5][:-66]
    receiver = nd.packet_receiver(MODEL)
    top, store = linked(from_file(np.concatenate(bursts)), receiver)
    top.start()
    finish(top)
    assert [metadata["number"] for metadata, _ in stored(store)] == [0, 2, 4, 5]
    assert (receiver.packets_received, receiver.packets_bad, receiver.packets_missing) == (4, 1, 1)
    assert "packet 3 was not heard" in caplog.text


def test_noise_alone_is_reported(rng, caplog):
    top, store = linked(
        from_file(rng.standard_normal(200_000, "f4").view("c8")), nd.packet_receiver(MODEL)
    )
    top.start()
    finish(top)
    assert not store.num_messages() and "no burst was found in 1 s" in caplog.text


@pytest.mark.parametrize("vectors", [True, False])
def test_packets_without_the_bursts(vectors, rng):
    payloads, model = [rng.bytes(rng.integers(300)) for _ in range(300)], load(MODEL)
    coding = (nd.encoder, nd.decoder) if vectors else (nd.stream_encoder, nd.stream_decoder)
    channel = nd.channel("awgn", 5, model.n if vectors else 1, seed=1)
    framer, deframer = (
        end(model, vectors=vectors) for end in (nd.packet_framer, nd.packet_deframer)
    )
    found = across(payloads, framer, coding[0](model), channel, coding[1](model), deframer)
    assert 200 < len(found) < 295 and found == [data for data in payloads if data in found]
    assert len(found) + deframer.packets_bad + deframer.packets_missing in (299, 300)


@pytest.mark.parametrize(
    ("name", "count", "snr_db"),
    [
        (MODEL, 150, 5),
        ("bayescode-4-12", 30, 0),
        ("deepcode-0db-peak", 30, 0),
        ("deepcode-0db-fb10db-active", 5, 1),
    ],
)
def test_with_feedback_every_packet_arrives_once_and_in_order(name, count, snr_db, rng):
    payloads, endpoint = [rng.bytes(rng.integers(200)) for _ in range(count)], free_endpoint()
    sender, relay = nd.packet_transmitter(name, feedback=endpoint), Relay(0.1, snr_db)
    receiver = nd.packet_receiver(name, feedback=endpoint)
    assert across(payloads, sender, simulated_dongle(relay), receiver) == payloads
    assert relay.dropped > 1
    assert name != MODEL or 15 < sender.resent < 70


def test_feedback_refuses_another_model_and_other_hosts_without_keys():
    endpoint = free_endpoint()
    sender = nd.packet_transmitter("nnms-bch-63-51", feedback=endpoint)
    top, _ = linked(sender, nd.packet_receiver(MODEL, feedback=endpoint))
    sender.send(b"x")
    top.start()
    finish(top)
    assert "another model" in str(sender.error)
    for end in (nd.packet_transmitter, nd.packet_receiver):
        with pytest.raises(ValueError, match="needs CURVE keys"):
            end(MODEL, feedback="tcp://192.0.2.1:5557")
        with pytest.raises(ValueError, match="needs feedback"):
            end("deepcode-0db")


def frames_through(samples, **settings):
    receiver = nd.burst_receiver(MODEL, **settings)
    return *run(from_file(samples), receiver, nd.decoder(MODEL, status=True), vlen=432), receiver


@pytest.fixture
def frames_on_air(rng):
    bits = rng.integers(0, 2, (96, 432), np.uint8)
    sender = nd.burst_transmitter(MODEL, amplitude=1, sps=4)
    return bits, run(source(bits), nd.encoder(MODEL), sender, dtype="complex64")[0]


def test_the_burst_receiver_takes_a_dongles_samples_when_told_its_rate(frames_on_air, caplog):
    bits, x = frames_on_air
    samples = stock_dongle(x, Rates(200e3), 17, **EVERY_FAULT)
    assert np.array_equal(frames_through(samples, sample_rate=200e3, sps=4)[0], bits)
    assert not len(frames_through(samples, sps=4)[0])
    assert "no burst was found; with a sample_rate" in caplog.text


@pytest.mark.parametrize("settings", [dict(sps=4), dict(sps=4, symbol_rate=50e3)], ids=str)
def test_erasures_are_not_called_decoded_and_a_cut_burst_is_lost(frames_on_air, settings):
    bursts = np.split(frames_on_air[1], 6)
    samples = np.concatenate([bursts[0], *bursts[2:5], bursts[5][:9000]])
    _, tags, receiver = frames_through(samples, fill_gaps=True, **settings)
    assert keyed(tags, "syndrome_ok") == {i: not 16 <= i < 32 for i in range(80)}
    assert (receiver.frames_received, receiver.frames_lost) == (64, 32)


@pytest.mark.parametrize("name", [MODEL, "nnms-bch-31-16", "hyperbp-bch-63-45", "nnms-nr"])
@pytest.mark.parametrize("output", ["bits", "llr", "codeword"])
def test_a_frame_of_erasures_never_passes_but_the_zero_word_does(name, output):
    model = load(name)
    y = np.repeat(np.array([[0], [np.nan], [0], [-1]], "f4"), model.n, axis=1)
    y[2, :5] = -1
    for how in (dict(), dict(snr_db=5), dict(input="llr", invert=False)):
        passed = model.decode_with_status(y, output=output, **how).satisfied
        assert passed.tolist() == [False, False, False, True]


def test_no_frames_is_not_a_ber_of_zero(caplog):
    top, counter = gr.top_block(), nd.error_counter(1)
    for port in (0, 1):
        top.connect(source(np.empty(0, np.uint8)), (counter, port))
    top.start()
    finish(top)
    assert np.isnan(counter.ber) and "no error rate" in caplog.text
