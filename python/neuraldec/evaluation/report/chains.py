"""Whole receive chains: the decoder finds its frames, on channels that move and on recordings."""

from typing import Any

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.evaluation.peers import in_flowgraph
from neuraldec.evaluation.recordings import recordings, recovered
from neuraldec.evaluation.report.air import crossing
from neuraldec.evaluation.report.context import Report, page, table
from neuraldec.evaluation.report.front_end import CHANNELS
from neuraldec.runtime import Model, load

SYNC: dict[str, Any] = dict(sync="1ACFFC1D", randomizer="ccsds")
ADDED = {
    "Noise 8 dB down": Channel(snr_db=8),
    "5 dB down": Channel(snr_db=5),
    "2.5 dB down": Channel(snr_db=2.5),
    "Pulses": Channel(snr_db=10, pulses=0.04),
    "Impulses": Channel(snr_db=7, pulses=0.05, pulse_length=1, pulse_deviation=5),
}


def _sent(
    model: Model, frames: int, rng: np.random.Generator, **how: Any
) -> tuple[np.ndarray, np.ndarray]:
    bits = rng.integers(0, 2, (frames, model.k), np.uint8)
    return bits, model.encode(bits, **how)


def _cost_of_sync(report: Report, model: Model, modulation: Any, snr_db: float) -> list[str]:
    frames = report.scaled(min(20_000, 30_000_000 // model.n))

    def lost(snr_db: float, how: dict[str, Any]) -> int:
        rng = np.random.default_rng([report.sweep.seed, round(1000 * snr_db) % 2**32])
        bits, x = _sent(model, frames + 1, rng, modulation=modulation, **how)
        y = ChannelStream(Channel(snr_db=snr_db), rng)(x)
        y = y.ravel()[rng.integers(1, x.shape[1]) :] if how else y
        return frames - recovered(model.decode(y, modulation=modulation, **how), bits[1:])

    aligned = crossing(lambda db: lost(db, {}), snr_db, frames)
    synced = crossing(lambda db: lost(db, SYNC), snr_db, frames)
    points = (f"{db:.2f} ({errors})" for db, errors in (aligned, synced))
    return [
        model.name,
        modulation or "real",
        str(frames),
        *points,
        f"{synced[0] - aligned[0]:z.2f}",
    ]


def _gaussian(report: Report) -> str:
    cases = [
        ("nnms-wimax-576-432", None, 5.0),
        ("nnms-wifi-648-324", "qpsk", 1.8),
        ("nnms-wifi-1944-972", "16qam", 6.6),
        ("nnms-ar4ja-2048-1024", None, 1.4),
        ("nnms-ccsds-8160-7136", "qpsk", 6.0),
    ]
    rows = [_cost_of_sync(report, load(name), symbols, db) for name, symbols, db in cases]
    method = """The SNR in dB at a frame error rate of 1e-2 on Gaussian noise, between two runs 0.4
        dB apart, whose frame errors follow. With `sync`, the stream has the 32-bit marker and is
        joined at a random place, and a frame that is not found counts as an error."""
    header = ["Model", "Symbols", "Frames a run", "Aligned", "With `sync`", "Loss, dB"]
    return table("What finding the frames costs", method, header, rows)


def _steady(report: Report) -> str:
    model, draws, rows = (
        load("nnms-wimax-576-432", iterations=10),
        max(round(10 * report.effort), 1),
        [],
    )
    for modulation in (None, "qpsk"):
        counts = np.zeros(3, int)
        for draw in range(draws):
            rng = np.random.default_rng([report.sweep.seed, draw])
            channel = ChannelStream(CHANNELS["Multipath, tone and pulses"].at(12), rng)
            bits, x = _sent(model, 601, rng, modulation=modulation, **SYNC)
            y = channel(x).ravel()[rng.integers(40, x.shape[1]) :]
            decoded = [
                model.decode(y, modulation=modulation, front_end=on, **SYNC) for on in (0, 1)
            ]
            aligned = channel(model.encode(bits, modulation=modulation))
            decoded.append(model.decode(aligned, modulation=modulation, front_end=True))
            counts += [recovered(each, bits[1:]) for each in decoded]
        rows.append([modulation or "real", str(600 * draws), *map(str, counts)])
    method = f"""Frames without an error, of WiMAX(576,432) at 12 dB through [multipath, a tone and
        pulses](front-end.md). There are {draws} streams behind the 32-bit marker, each joined at a
        random place, and the front end starts each from nothing."""
    header = [
        "Symbols",
        "Frames",
        "`sync`",
        "`sync` and the front end",
        "Aligned, with the front end",
    ]
    return table("A bad channel behind a sync word", method, header, rows)


def _turning(report: Report) -> str:
    model, draws, rows = load("nnms-wifi-648-486"), max(round(5 * report.effort), 1), []
    for pace in (3e-5, 1e-4, 1e-3):
        counts = np.zeros(2, int)
        for draw in range(draws):
            rng = np.random.default_rng([report.sweep.seed, draw])
            bits, x = _sent(model, 600, rng, modulation="qpsk")
            phases = np.outer([pace, -0.7 * pace], np.arange(x.size)) + rng.random((2, 1))
            first, second = np.exp(2j * np.pi * phases).reshape(2, *x.shape)
            y = (x + 0.7 * first * np.roll(x, 1) + 0.35 * second * np.roll(x, 3)) / 1.6125**0.5
            y = ChannelStream(Channel(snr_db=11), rng)(y.astype(np.complex64))
            decoded = (model.decode(y, modulation="qpsk", front_end=on) for on in (False, True))
            counts += [int((each == bits).all(1).sum()) for each in decoded]
        rows.append([f"{pace:g}", str(600 * draws), *map(str, counts)])
    method = f"""Frames without an error, of Wi-Fi (648,486) in QPSK at 11 dB, in {draws} streams.
        Echoes of 0.7 at one symbol and 0.35 at three turn by f and -0.7 f cycles a symbol. The
        frames' places are known, and there is neither a pilot nor a sync word."""
    return table("Echoes that turn", method, ["f", "Frames", "Alone", "Front end"], rows)


def _fading(report: Report) -> str:
    frames, draws, rows = report.scaled(300), max(round(4 * report.effort), 1), []
    for doppler in (1e-6, 1e-5, 1e-4, 1e-3):
        for snr_db in (10, 18):
            how = dict(doppler=doppler, snr_db=snr_db, frames=frames)
            seeds = range(report.sweep.seed, report.sweep.seed + draws)
            if not all(runs := [in_flowgraph("fading", seed=seed, **how) for seed in seeds]):
                raise ImportError("the chains section needs GNU Radio: run `neuraldec doctor`")
            rows.append(
                [f"{doppler:g}", *map(str, (snr_db, frames * draws, *np.sum(runs, axis=0)))]
            )
    method = f"""Frames without an error, of Wi-Fi (648,486) in QPSK behind the 32-bit marker, on
        {draws} draws of the channel. It is GNU Radio's `selective_fading_model`, with three
        Rayleigh paths at 0, 1 and 2.4 symbols and 0, -4.4 and -10.5 dB. An AGC and Symbol Sync
        follow, and all three receivers use `sync`. The decoder alone has the better of two Costas
        loops. The stock receiver is the best for each draw of 24: a CMA equaliser of three shapes
        and four steps, before either loop. The front end has no loop, and no setting to tune."""
    header = ["Doppler, a symbol", "Mean Es/N0", "Frames", "Alone", "Stock equaliser", "Front end"]
    return table("Fading", method, header, rows)


def _recordings(report: Report) -> str:
    rows = []
    for recording in recordings(report.trisat) if report.trisat else ():
        draws = max(round(report.effort * min(50, 400 / len(recording.frames) + 2)), 1)
        cells = [
            ", ".join(str(recording.recovered_from(recording.symbols, on)) for on in (False, True))
        ]
        for channel in ADDED.values():
            seeds = (np.random.default_rng([report.sweep.seed, draw]) for draw in range(draws))
            ys = [ChannelStream(channel, rng)(recording.symbols) for rng in seeds]
            counts = (sum(recording.recovered_from(y, on) for y in ys) for on in (False, True))
            cells.append(", ".join(map(str, counts)))
        rows.append([recording.name, str(len(recording.frames)), cells[0], str(draws), *cells[1:]])
    method = """Frames that are right, or that the outer code could mend: by the decoder alone, and
        then with the front end. What is added is relative to the symbols' median size, and those
        columns are sums over the draws. Pulses are 12 symbols of deviation 3 for 4 % of the time,
        over noise 10 dB down. Impulses are 5 % of the symbols at a deviation of 5, over noise 7 dB
        down. LilacSat-1 had pulses added before its demodulator. The recordings are from
        daniestevez/satellite-recordings, jupyter_notebooks and gr-satellites,
        dernasherbrezon/jradio, kgoba/ft8_lib and bg2bhc/gr-dslwp."""
    header = ["Recording", "Frames", "As it is", "Draws", *ADDED]
    return table("Real recordings", method, header, rows) if rows else ""


def chains(report: Report) -> str:
    parts = (part(report) for part in (_gaussian, _steady, _turning, _fading, _recordings))
    return page("Whole receive chains", *filter(None, parts))
