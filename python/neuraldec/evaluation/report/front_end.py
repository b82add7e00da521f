"""The front end, beside the decoder alone and the best classical receiver."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.channels.drawn import linear_channel, with_pulses
from neuraldec.evaluation.classical_weighing import clipped
from neuraldec.evaluation.receivers import Crossing, Receiver, Stream
from neuraldec.evaluation.report.context import Report, page, table
from neuraldec.evaluation.trisat import Pass
from neuraldec.runtime import Model, load
from neuraldec.runtime.front_end import FrontEnd
from neuraldec.runtime.front_end.llr_network import variance_scaling
from neuraldec.runtime.front_end.turbo_loop import ITERATIONS

TAPS = (0.3, 1, 0.55, 0, -0.25)
CHANNELS = {
    "Multipath": Channel(taps=TAPS),
    "Coloured noise": Channel(colour=0.8),
    "A tone": Channel(carrier=1.4),
    "Pulses": Channel(pulses=0.04),
    "Multipath, tone and pulses": Channel(taps=TAPS, carrier=1.4, pulses=0.04),
}
ALONE, BLIND, WITH_PILOTS = Receiver(), Receiver(ITERATIONS), Receiver(ITERATIONS, has_pilots=True)
STRONG_DB = 14
COMPARED = ["Alone", "Classical", "With pilots", "Without"]


def _wimax() -> Model:
    return load("nnms-wimax-576-432", iterations=10)


def _compared(stream: Stream, frames: int) -> list[Crossing]:
    ours = stream.crossing(WITH_PILOTS, frames)
    classical = stream.classical_crossing(WITH_PILOTS, ours.snr_db, frames)
    return [stream.crossing(ALONE, frames), classical, ours, stream.crossing(BLIND, frames)]


def _settling(stream: Stream, before: Channel, snr_db: float) -> list[int]:
    """Frames lost among the first 200 of a start, after noise alone, and after another channel."""
    bits, y = stream.received(snr_db, 200, 3)
    old_bits, old = replace(stream, channel=before).received(snr_db + 6, 1000, 4)
    noise = np.random.default_rng(stream.seed).standard_normal(old.shape, np.float32)

    def lost(earlier: np.ndarray) -> int:
        run = np.vstack([old_bits[: len(earlier)], bits]), np.vstack([earlier, y])
        return int(stream.failed(BLIND, *run)[-200:].sum())

    return [
        lost(old[:0]),
        *(max(lost(each[:end]) for end in range(944, 1000, 4)) for each in (noise, old)),
    ]


def _named(report: Report) -> str:
    frames, rows, settling = report.scaled(6000), [], []
    for i, (name, channel) in enumerate({"Gaussian noise": Channel(), **CHANNELS}.items()):
        stream = Stream(_wimax(), channel, report.sweep.seed)
        alone, *others = _compared(stream, frames)
        simpler = (
            Receiver(clips=True),
            Receiver(1, True, variance_scaling),
            Receiver(ITERATIONS, True, variance_scaling),
        )
        crossings = [alone, *(stream.crossing(each, frames) for each in simpler), *others]
        rows.append([name, *map(str, crossings)])
        if (snr_db := others[1].snr_db + 1) < math.inf:
            before = [*CHANNELS.values()][(i + 1) % 3]
            settling.append([name, f"{snr_db:.1f}", *map(str, _settling(stream, before, snr_db))])
    method = f"""The SNR in dB at which 3 % of WiMAX(576,432)'s frames fail at 10 iterations, with
        all levels estimated. It lies between two runs of {frames} frames, each after 200 for
        settling; their errors together are in brackets. "Never" is not by 28 dB. The multipath is
        {list(TAPS)} at unit energy, the noise's colour 0.8, the tone 1.4 cos(0.71 t), and the
        pulses are 12 symbols long, of deviation 3, for 4 % of the time. "Clipped" is at the local
        median size. From "Equaliser" on, one frame in 20 is a pilot, but for the last column.
        "Classical" is the whole front end with clipping and blanking in the network's place, at the
        best of 20 settings for that channel: **the network's own share is the step from there.**"""
    header = [
        "Channel",
        "Alone",
        "Clipped",
        "Equaliser",
        f"Turbo equaliser, {ITERATIONS} passes",
        *COMPARED[1:],
    ]
    of_settling = """Frames lost among the first 200, without pilots, 1 dB above the SNR that is
        needed with them. The noise, or the other channel, lasts about 1000 frames: the worst of
        14 lengths is shown."""
    causes = ["Channel", "SNR dB", "From a start", "After noise alone", "After another channel"]
    return "\n".join(
        [
            table("Five bad channels", method, header, rows),
            table("Settling", of_settling, causes, settling),
        ]
    )


def _hopping(rng: np.random.Generator, count: int) -> np.ndarray:
    hops = np.arange(count) // 40
    is_on, paces = rng.random(hops[-1] + 1) < 0.05, rng.uniform(0, np.pi, hops[-1] + 1)
    return 3 * is_on[hops] * np.cos(np.cumsum(paces[hops]))


def _sweeping(rng: np.random.Generator, count: int) -> np.ndarray:
    return 0.7 * np.cos(np.cumsum(np.arange(count) % 2000 * np.pi / 2000))


def _described(channel: Channel) -> str:
    parts = (
        channel.taps and "taps " + " ".join(f"{tap.real:.2f}" for tap in channel.taps),
        channel.carrier and f"carrier {channel.carrier:.1f}",
        channel.colour and f"colour {channel.colour:.2f}",
        channel.pulses
        and f"pulses {channel.pulse_length} by {channel.pulse_deviation:.1f}, {channel.pulses:.0%}",
    )
    return "; ".join(str(part) for part in parts if part)


def _others(report: Report) -> str:
    frames, seed = report.scaled(3000), report.sweep.seed
    rng, streams = np.random.default_rng([seed, 14]), {}
    for i in range(10 if report.effort >= 1 else 2):
        channel = linear_channel(rng) if i % 5 < 4 else Channel()
        channel = with_pulses(channel, rng) if i % 5 >= 2 else channel
        streams[_described(channel)] = Stream(_wimax(), channel, seed)
    streams["**Unseen:** a tone of 3 that hops, for 40 symbols at a time and 5 % of it"] = Stream(
        _wimax(), Channel(), seed, None, _hopping
    )
    streams["**Unseen:** a tone of 0.7 that sweeps the band in 2000 symbols"] = Stream(
        _wimax(), Channel(), seed, None, _sweeping
    )
    rows = [[name, *map(str, _compared(stream, frames))] for name, stream in streams.items()]
    method = f"""As above, with runs of {frames} frames. The channels are drawn as the training's
        are, and none is left out. Training never met the last two kinds."""
    return table("Channels at random, and unseen ones", method, ["Channel", *COMPARED], rows)


def _other_codes(report: Report) -> str:
    frames, rows = report.scaled(2000), []
    radio = Channel(taps=TAPS, drift=2e-4, iq_gain_db=1, iq_degrees=5, dc=0.3)
    for label, model, modulation in (
        ("NR (2000,1000) in 16-QAM", load("nnms-nr", k=1000, n=2000, qm=4), "16qam"),
        (
            "K=7 streaming, by 100 bits",
            load("trellis-ccsds-k7", termination="streaming", k=100),
            None,
        ),
        ("deepturbo-757", load("deepturbo-757"), None),
    ):
        channels = {"Gaussian noise": Channel(), **CHANNELS}
        channels |= {"Multipath, drift, I/Q imbalance and DC": radio} if modulation else {}
        for name, channel in channels.items():
            stream = Stream(model, channel, report.sweep.seed, modulation)
            crossings = (stream.crossing(each, frames) for each in (ALONE, WITH_PILOTS, BLIND))
            lost = (str(stream.errors(each, STRONG_DB, frames)) for each in (ALONE, BLIND))
            rows.append([label, name, *map(str, crossings), ", ".join(lost)])
    method = f"""As above, with runs of {frames} frames. For 16-QAM the SNR is Es/N0, and the
        radio turns by 2e-4 radians a symbol, with a Q that is 1 dB and 5 degrees off and a DC of
        0.3. A pulse of 12 symbols covers most of the K=7 code's shortest error event. The last
        column counts the frames lost in one run, alone and then with the front end."""
    return table(
        "Other codes",
        method,
        ["Code", "Channel", "Alone", "With pilots", "Without", f"Lost at {STRONG_DB} dB"],
        rows,
    )


def _gaussian(report: Report) -> str:
    stream, front_end = Stream(_wimax(), Channel(), report.sweep.seed), FrontEnd()
    frames, errors = report.scaled(10_000), np.zeros((100, 3), int)
    for draw, counts in enumerate(errors):
        bits, y = stream.received(4.9, frames - 1, draw)
        decoded = stream.model.decode(y), stream.model.decode(y, front_end=front_end)
        counts[:2] = [(each != bits).any(1).sum() for each in decoded]
        if draw % 10 == 0:
            counts[2] = 10 * stream.failed(ALONE, *stream.received(4.85, frames, draw)).sum()
    spans = ("The first tenth", errors[:10]), ("The last tenth", errors[-10:]), ("All", errors)
    rows = [[name, *map(str, part.sum(0))] for name, part in spans]
    method = f"""Frame errors of one front end over {100 * frames} frames at 4.9 dB, beside the
        decoder alone on the same ones. The last column is ten times a tenth as many frames."""
    return table(
        "Gaussian noise", method, ["Frames", "Alone", "Front end", "Alone at 4.85 dB"], rows
    )


def _trisat(report: Report) -> str:
    if not report.trisat:
        return ""
    recorded, draws, rows = Pass(report.trisat), report.scaled(100), []
    plain, learned = (
        load(name, polys="nasa-dsn", termination="streaming")
        for name in ("viterbi", "trellis-ccsds-k7")
    )
    clippers = list(product((32, 128, 512), (0.75, 1, 1.25, 1.5, 2)))
    cases = [
        (0, 1, 0, 300),
        (0, 1, 0, 2.2),
        (0.04, 12, 3, 4),
        (0.1, 12, 5, 8),
        (0.1, 1, 5, 4),
        (0.15, 4, 5, 8),
    ]
    for share, length, deviation, snr_db in cases:
        channel = Channel(
            snr_db=snr_db, pulses=share, pulse_length=length, pulse_deviation=deviation
        )
        counts, runs = np.zeros(len(clippers) + 2, int), draws if snr_db < 300 else 1
        for draw in range(runs):
            y = ChannelStream(channel, np.random.default_rng([report.sweep.seed, draw]))(
                recorded.symbols
            )
            decoded = [plain.decode(clipped(y, *clipper), align=True) for clipper in clippers]
            decoded += [learned.decode(y, align=True, front_end=on) for on in (False, True)]
            counts += list(map(recorded.recovered, decoded))
        pulses = f"{length} long, deviation {deviation}, {share:.0%}" if share else "None"
        figures = runs * len(recorded.words), counts[:-2].max(), *counts[-2:]
        rows.append([pulses, f"{snr_db:g}" if snr_db < 300 else "None", *map(str, figures)])
    method = """Frames that Reed-Solomon could mend, from a real pass of five, with pulses and noise
        added to its soft symbols. Each draw starts from nothing. Viterbi has the best of 15 median
        clippers for that row. The recording is from daniestevez/satellite-recordings."""
    header = [
        "Pulses",
        "Noise, dB down",
        "Frames",
        "Clipped Viterbi",
        "Learned metric",
        "Front end",
    ]
    return table("TRISAT", method, header, rows)


def front_end(report: Report) -> str:
    parts = (part(report) for part in (_named, _others, _other_codes, _gaussian, _trisat))
    return page("The front end", *filter(None, parts))
