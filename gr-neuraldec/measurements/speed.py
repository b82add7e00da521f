"""Speeds in a flowgraph: a source that repeats noisy frames, the decoder, and a null sink."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, fec, gr
from gnuradio import neuraldec as nd

from neuraldec import Channel, ChannelStream, load
from neuraldec.codes import BlockCode
from neuraldec.codes.matrix_files.alist import format_alist
from neuraldec.evaluation.peers import installed
from neuraldec.evaluation.timing import received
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
    top.start()
    time.sleep(WARM_UP_SECONDS)

    def next_arrival() -> tuple[float, int]:
        """Output comes in batches, so the clock is read just as one lands."""
        count, deadline = sink.nitems_read(0), time.perf_counter() + 60
        while sink.nitems_read(0) == count and time.perf_counter() < deadline:
            time.sleep(0.0005)
        return time.perf_counter(), sink.nitems_read(0)

    marks = [next_arrival()]
    for _ in range(3):
        time.sleep(seconds / 3)
        marks.append(next_arrival())
    top.stop()
    top.wait()
    spans = np.diff(marks, axis=0)
    return float((spans[:, 1] / spans[:, 0]).max())


def sustained(model: str, options: dict[str, Any], snr_db: float, seconds: float) -> float | None:
    """Symbols a second through the model's own decoder block."""
    loaded = load(model, **options)
    if loaded.family == "deepcode":
        return None  # the link sets the pace
    block = getattr(nd, FAMILIES[loaded.family].block)(loaded, adapt=False)
    y = received(loaded, max(200_000 // loaded.n, 4), snr_db)
    return _steady(y, loaded.n, [block], loaded.k, seconds) * loaded.n


def _ldpc(seconds: float) -> list[Any]:
    options = dict(iterations=5, early_stop=False)
    model = load("nnms-wimax-576-432", **options)
    ours = sustained(model.name, options, 4.5, seconds)
    assert isinstance(model.code, BlockCode)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "code.alist"
        path.write_text(format_alist(model.code.matrix))
        try:  # its sigma argument was dropped in later releases
            decoder = fec.ldpc_decoder.make(str(path), 10 ** (-4.5 / 20), 5)
        except TypeError:
            decoder = fec.ldpc_decoder.make(str(path), 5)
    theirs = (
        _steady(
            received(model, 400, 4.5),
            1,
            [fec.decoder(decoder, gr.sizeof_float, gr.sizeof_char)],
            1,
            seconds,
        )
        * model.n
        / model.k
    )
    return ["NNMS WiMAX(576,432) in a flowgraph, coded", ours, "gr-fec ldpc_decoder", theirs]


def _viterbi(seconds: float) -> list[Any]:
    model = load("trellis-ccsds-k7")
    y = received(model, 64, 3)
    ours = _steady(y, model.n, [nd.trellis_decoder(model)], model.k, seconds) * model.k
    decoder = fec.cc_decoder.make(model.k, 7, 2, [79, -109], 0, -1, fec.CC_TERMINATED, False)
    theirs = _steady(y, 1, [fec.extended_decoder(decoder, None, puncpat="11")], 1, seconds)
    return ["trellis-ccsds-k7 in a flowgraph", ours, "gr-fec cc_decoder", theirs]


def _mind(seconds: float) -> list[Any]:
    model = load("mind-757")
    bits = np.array([pilot_bits(i, model.k) for i in range(4000)])
    y = ChannelStream(Channel("radar", 3), 0)(model.encode(bits))
    tags = [
        gr.python_to_tag((i, pmt.intern("pilot"), pmt.from_long(i), pmt.PMT_F))
        for i in range(0, len(y), 20)
    ]
    adapting, frozen = (
        _steady(y, model.n, [nd.mind_decoder("mind-757", adapt=adapt)], model.k, 6 * seconds, tags)
        * model.k
        for adapt in (True, False)
    )
    return ["mind-757 adapting on 5 % pilots", adapting, "itself, frozen", frozen]


def _receiver(seconds: float) -> list[Any]:
    model = load("nnms-wimax-576-432")
    sender = nd.burst_transmitter(model)
    samples = collect(source(received(model, 320, 6), model.n), sender, dtype=np.complex64)
    frames = _steady(
        samples, 1, [nd.burst_receiver(model), nd.nnms_decoder(model)], model.k, seconds
    )
    return [
        "burst_receiver and NNMS, in Msample/s",
        frames * len(samples) / 320,
        "a 2 Msample/s radio",
        2e6,
    ]


def _deepcode() -> list[Any]:
    many, one = (
        two_processes("deepcode-0db", 0, frames, window)
        for frames, window in ((40_960, 2048), (40, 1))
    )
    work = f"Deepcode over TCP, 2048 frames in flight, latency {1e3 * many['latency']:.0f} ms"
    return [
        work,
        many["speed"],
        f"one in flight, latency {1e3 * one['latency']:.0f} ms",
        one["speed"],
    ]


def comparisons(seconds: float) -> list[list[Any]]:
    rows = [_ldpc(seconds), _viterbi(seconds), _receiver(seconds), _deepcode()]
    return [*rows, _mind(seconds)] if installed("torch") else rows
