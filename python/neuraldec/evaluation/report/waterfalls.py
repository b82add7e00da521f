"""Finds the SNR at which a decoder loses one frame in a hundred."""

import math

from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.report.context import Report

TARGET_FER, MOST_STEPS = 0.01, 60


def grid(n: int) -> tuple[float, int]:
    """The step in dB, and the frame errors at a point. A steeper waterfall needs fewer."""
    return (0.2, 150) if n < 2000 else (0.1, 80) if n < 9000 else (0.04, 25)


def near_target(report: Report, experiment: Experiment, snr_db: float, errors: int) -> Counts:
    return report.at(experiment, snr_db, 1.2 * errors / TARGET_FER, errors)


def crossing(report: Report, experiment: Experiment, start_db: float) -> tuple[float, int]:
    """The SNR of the target FER, between two points of a grid, and the frame errors at those."""
    step, errors = grid(experiment.model.n)

    def at(place: int) -> Counts:
        return near_target(report, experiment, round(place * step, 2), errors)

    place = math.floor(start_db / step)
    for _ in range(MOST_STEPS):
        if (above := at(place)).fer < TARGET_FER:
            place -= 1
        elif (below := at(place + 1)).fer >= TARGET_FER:
            place += 1 + 2 * (below.fer == 1)
        else:
            fall = math.log(above.fer * below.frames / max(below.frame_errors, 0.5))
            share = math.log(above.fer / TARGET_FER) / fall if fall > 0 else 0.5
            return (place + share) * step, above.frame_errors + below.frame_errors
    return math.nan, 0
