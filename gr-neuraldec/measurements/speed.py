"""Speeds in a flowgraph: a source that repeats noisy frames, the decoder, and a null sink."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, fec, gr
from gnuradio import neuraldec as nd

from neuraldec import Channel, ChannelStream, load
from neuraldec.codes.matrix_files.alist import format_alist
from neuraldec.evaluation.peers import installed
from neuraldec.evaluation.standard_speeds import WORKS
from neuraldec.evaluation.timing import Comparison, mean_time, one_core, paired, received
from neuraldec.families import FAMILIES
from neuraldec.pilots import pilot_bits

from .arrays import collect, source
from .feedback import two_processes

WARM_UP_SECONDS = 0.15


def _steady(
    y: np.ndarray, vlen: int, chain: list[Any], out_size: int, seconds: float, tags: Any = ()
) -> float:
    """Output items a second, once the flowgraph is running."""
    make = blocks.vector_source_c if np.iscomplexobj(y) else blocks.vector_source_f
    feed, top = make(y.ravel(), True, vlen, tags), gr.top_block()
    top.connect(feed, *chain, sink := blocks.null_sink(out_size))
    return _rate_of(top, chain, lambda: sink.nitems_read(0), seconds)


def _rate_of(top: Any, chain: list[Any], counted: Callable[[], int], seconds: float) -> float:
    top.start()
    time.sleep(WARM_UP_SECONDS)

    def next_arrival() -> tuple[float, int]:
        """Output comes in batches, so the clock is read just as one lands."""
        count, deadline = counted(), time.perf_counter() + 60
        while counted() == count:
            if time.perf_counter() > deadline or any(getattr(b, "error", None) for b in chain):
                top.stop()
                raise ValueError("the flowgraph that was being timed has stopped")
            time.sleep(0.0005)
        return time.perf_counter(), counted()

    began, first = next_arrival()
    time.sleep(seconds)
    ended, last = next_arrival()
    top.stop()
    top.wait()
    return (last - first) / (ended - began)


def sustained(
    model: str, options: dict[str, Any], snr_db: float, seconds: float, runs: int = 1
) -> float | None:
    """Symbols a second through the model's own decoder block, as the median of `runs`."""
    loaded = load(model, **options)
    if loaded.needs_feedback:
        return None  # the link sets the pace
    make = partial(getattr(nd, FAMILIES[loaded.family].block), loaded, adapt=False)
    y = received(loaded, max(200_000 // loaded.n, 4), snr_db)
    return median(_steady(y, loaded.n, [make()], loaded.k, seconds) for _ in range(runs)) * loaded.n


def _gr_fec_ldpc(model: Any, y: np.ndarray, snr_db: float, seconds: float) -> float:
    with tempfile.NamedTemporaryFile("w") as alist:
        print(format_alist(model.code.matrix), file=alist, flush=True)
        try:  # its sigma argument was dropped in later releases
            decoder = fec.ldpc_decoder.make(alist.name, 10 ** (-snr_db / 20), model.iterations)
        except TypeError:
            decoder = fec.ldpc_decoder.make(alist.name, model.iterations)
    chain = [fec.decoder(decoder, gr.sizeof_float, gr.sizeof_char)]
    return _steady(y, 1, chain, 1, seconds) * model.n / model.k


def _front_end(seconds: float) -> Iterator[Comparison]:
    """Each flowgraph has one core. gr-fec gets Gaussian noise, on which it can stop early."""
    model = load("nnms-wimax-576-432", iterations=10)
    theirs = partial(_gr_fec_ldpc, model, received(model, 448, 6), 6, seconds)
    bits = np.array([pilot_bits(i, model.k) for i in range(1000)])
    tags = [
        gr.python_to_tag((i, pmt.intern("pilot"), pmt.from_long(i), pmt.PMT_F))
        for i in range(0, len(bits), 20)
    ]
    taps = (0.3, 1, 0.55, 0, -0.25)
    for label, channel in (
        ("multipath at 12 dB", Channel(snr_db=12, taps=taps)),
        ("multipath at 9.4 dB", Channel(snr_db=9.4, taps=taps)),
        (
            "multipath, tone and pulses at 14.4 dB",
            Channel(snr_db=14.4, taps=taps, carrier=1.4, pulses=0.04),
        ),
        ("Gaussian noise at 6 dB", Channel(snr_db=6)),
    ):
        y = ChannelStream(channel, 0)(model.encode(bits))

        def ours(y: np.ndarray = y) -> float:
            chain = [nd.nnms_decoder(model, front_end=True)]
            return _steady(y, model.n, chain, model.k, seconds, tags) * model.n

        with one_core():
            row = paired(
                f"WiMAX's front end on {label}, coded", ours, "gr-fec ldpc_decoder", theirs
            )
        yield row


def _synced(seconds: float) -> Iterator[Comparison]:
    model = load("nnms-wimax-576-432")

    def run(**how: Any) -> Callable[[], float]:
        y = received(model, 1000, 5.2, **how)
        return lambda: (
            _steady(y, 1, [nd.stream_decoder(model, **how)], 1, seconds) * model.n / model.k
        )

    work, ours = (
        f"{model.name} with sync in a flowgraph, coded",
        run(sync="ccsds", randomizer="ccsds"),
    )
    yield paired(work, ours, "The same on aligned frames", run())


def _turbo(seconds: float) -> Iterator[Comparison]:
    """Without early stop. The block also finds the markers, and makes the PDUs."""

    def bare(model: Any, y: np.ndarray) -> float:
        return len(y) * model.k / mean_time(lambda: model.decode(y), seconds)

    model = load("tinyturbo-ccsds", k=8920, crc="ccsds", early_stop=False)
    assert model.crc
    bits = model.crc.append(np.random.default_rng(0).integers(0, 2, (32, model.k - 16)))
    noise = ChannelStream(Channel(snr_db=2), 0)
    stream = noise(model.encode(bits, sync="ccsds", randomizer="ccsds"))

    def to_pdus() -> float:
        top, decoder = gr.top_block(), nd.ccsds_decoder(model)
        top.connect(blocks.vector_source_f(stream.ravel(), True), decoder)
        return _rate_of(top, [decoder], lambda: decoder.tally.good, seconds) * model.k

    work = "CCSDS turbo, k=8920, through ccsds_decoder"
    yield paired(work, to_pdus, "itself, bare", partial(bare, model, noise(model.encode(bits))))


def _ldpc(seconds: float) -> Iterator[Comparison]:
    options = dict(iterations=5, early_stop=False)
    model, work = load("nnms-wimax-576-432", **options), "NNMS WiMAX(576,432) in a flowgraph, coded"
    y = received(model, 448, 4.5)

    def ours() -> float:
        return _steady(y, model.n, [nd.nnms_decoder(model)], model.k, seconds) * model.n

    yield paired(work, ours, "gr-fec ldpc_decoder", partial(_gr_fec_ldpc, model, y, 4.5, seconds))
    yield paired(
        work, ours, "itself, bare", lambda: y.size / mean_time(lambda: model.decode(y), seconds)
    )


def _standards(seconds: float) -> Iterator[Comparison]:
    for work in (work for work in WORKS if work.frames == 32):
        model = load(work.model, **work.options)
        y = received(model, work.frames, work.snr_db)

        def ours(model: Any = model, y: np.ndarray = y) -> float:
            block = getattr(nd, FAMILIES[model.family].block)(model)
            return _steady(y, model.n, [block], model.k, seconds) * model.n

        def bare(model: Any = model, y: np.ndarray = y) -> float:
            return y.size / mean_time(partial(model.decode, y), seconds)

        label = work.label.replace("32 frames", "in a flowgraph, coded")
        yield paired(label, ours, "itself, bare", bare)


def _viterbi(seconds: float) -> Iterator[Comparison]:
    for termination, align in (("terminated", False), ("streaming", False), ("streaming", True)):
        model = load("trellis-ccsds-k7", termination=termination)
        y, mode = received(model, 64, 3), getattr(fec, f"CC_{termination.upper()}")

        def ours(model: Any = model, y: np.ndarray = y, align: bool = align) -> float:
            return _steady(y, 1, [nd.stream_decoder(model, align=align)], 1, seconds)

        def theirs(k: int = model.k, y: np.ndarray = y, mode: Any = mode) -> float:
            decoder = fec.cc_decoder.make(k, 7, 2, [79, -109], 0, -1, mode, False)
            return _steady(y, 1, [fec.extended_decoder(decoder, None, puncpat="11")], 1, seconds)

        work = f"trellis-ccsds-k7 in a flowgraph, {termination}{', with align' * align}"
        yield paired(work, ours, "gr-fec cc_decoder", theirs)


def _mind(seconds: float) -> Iterator[Comparison]:
    model = load("mind-757")
    bits = np.array([pilot_bits(i, model.k) for i in range(4000)])
    y = ChannelStream(Channel("radar", 3), 0)(model.encode(bits))
    tags = [
        gr.python_to_tag((i, pmt.intern("pilot"), pmt.from_long(i), pmt.PMT_F))
        for i in range(0, len(y), 20)
    ]

    def speed(adapt: bool) -> float:
        chain = [nd.mind_decoder("mind-757", adapt=adapt)]
        return _steady(y, model.n, chain, model.k, 3 * seconds, tags) * model.k

    work = "mind-757 adapting on 5 % pilots"
    yield paired(work, partial(speed, True), "itself, frozen", partial(speed, False))


def _receiver(seconds: float) -> Iterator[Comparison]:
    model = load("nnms-wimax-576-432")
    sender = nd.burst_transmitter(model)
    samples = collect(source(received(model, 320, 6), model.n), sender, dtype=np.complex64)

    def ours() -> float:
        chain = [nd.burst_receiver(model), nd.nnms_decoder(model)]
        return _steady(samples, 1, chain, model.k, seconds) * len(samples) / 320

    yield paired("burst_receiver and NNMS, in Msample/s", ours, "a 2 Msample/s radio", lambda: 2e6)


def _deepcode(seconds: float) -> Iterator[Comparison]:
    def speed(frames: int, window: int) -> float:
        return two_processes("deepcode-0db", 0, frames, window)["speed"]

    many, one = partial(speed, 12_288, 2048), partial(speed, 12, 1)
    yield paired("Deepcode over TCP, 2048 frames in flight", many, "one in flight", one)


def _bayescode(seconds: float) -> Iterator[Comparison]:
    def speed(model: str, delay: float) -> float:
        return two_processes(model, 0, 2048 * (3 if delay else 8), 2048, delay=delay)["speed"]

    for delay, added in ((0, ""), (0.02, ", with 20 ms added to each round trip")):
        ours, theirs = (
            partial(speed, name, delay) for name in ("bayescode-4-12", "deepcode-0db-peak")
        )
        yield paired(
            f"bayescode-4-12 over TCP, 2048 frames in flight{added}",
            ours,
            "deepcode-0db-peak",
            theirs,
        )


def comparisons(seconds: float) -> list[list[Any]]:
    kinds = [
        _ldpc,
        _synced,
        _front_end,
        _standards,
        _turbo,
        _viterbi,
        _receiver,
        _deepcode,
        _bayescode,
        *[_mind] * installed("torch"),
    ]
    return [list(row) for kind in kinds for row in kind(seconds)]
