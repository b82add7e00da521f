"""What synchronisation costs."""

import math
from collections.abc import Callable

from neuraldec.evaluation.peers import in_flowgraph
from neuraldec.evaluation.report.context import Report, decoder, page, table

TARGET_FER, STEP_DB, FRAMES = 1e-2, 0.4, 10_000
FIRST_SNRS_DB = {"nnms-wimax-576-432": 5.0, "deepturbo-757": 0.6, "turboae-continuous": 0.9}


def crossing(
    errors_at: Callable[[float], int], snr_db: float, frames: int, rate: float = TARGET_FER
) -> tuple[float, str]:
    """The SNR of that error rate, between the two steps on either side of it, and their errors."""
    target, points = rate * frames, [(snr_db, errors_at(snr_db))]
    step = STEP_DB if points[0][1] > target else -STEP_DB
    while (points[-1][1] > target) == (step > 0):
        if len(points) > 20:
            return math.nan, "never reached"
        points.append((snr_db := snr_db + step, errors_at(snr_db)))
    (low, many), (_, few) = sorted(points[-2:])
    return low + STEP_DB * math.log(many / target) / math.log(
        many / max(few, target / 10)
    ), f"{many}, {few}"


def _row(report: Report, name: str) -> list[str]:
    frames, runs = report.scaled(FRAMES), []

    def over_the_air(snr_db: float) -> int:
        runs.append(
            in_flowgraph("air", model=name, snr_db=snr_db, frames=frames, seed=report.sweep.seed)
        )
        if not runs[-1]:
            raise ImportError("the air section needs GNU Radio: run `neuraldec doctor`")
        return int(runs[-1]["frame_errors"])

    ideal = crossing(
        lambda snr_db: report.at(decoder(name), snr_db, FRAMES).frame_errors,
        FIRST_SNRS_DB[name],
        frames,
    )
    real = crossing(over_the_air, FIRST_SNRS_DB[name], frames)
    overhead = runs[0]["overhead"]
    return [
        name,
        *(f"{snr_db:.2f} ({errors})" for snr_db, errors in (ideal, real)),
        f"{real[0] - ideal[0]:.2f}",
        str(sum(run["missed"] for run in runs)),
        f"{overhead:.0%}, or {10 * math.log10(1 + overhead):.2f} dB",
    ]


def bursts(report: Report) -> str:
    method = f"""The SNR in dB at a frame error rate of 1e-2, interpolated between runs of
        {report.scaled(FRAMES)} frames {STEP_DB} dB apart, whose frame errors follow. Bursts of 16
        frames in QPSK pass through `channels.channel_model` with a random delay, phase and gain, a
        carrier offset of 1 % of the symbol rate and a 50 ppm clock error. A missed frame counts as
        an error. The ideal decoder is told the SNR. The loss leaves out the overhead, which is the
        airtime that a burst adds."""
    header = ["Model", "Ideal", "Through the burst blocks", "Loss, dB", "Frames missed", "Overhead"]
    return page(
        "Over a simulated radio channel",
        table("Synchronisation", method, header, [_row(report, name) for name in FIRST_SNRS_DB]),
    )
