"""Bayescode: both ends of a link with error-free feedback hold the posterior of a few bits."""

import numpy as np

from neuraldec.codes.feedback import GroupedFeedbackCode
from neuraldec.common.kinds import ListOf, Real, Whole
from neuraldec.families.family import Config, Family, Schema, Shapes
from neuraldec.families.options import K

KNEES = 1.5, 8.0  # in nats: the costs at which a message's two features pass zero
KNOTS = 7  # drives across the range that have biases of their own
CALIBRATED_SHAPES, CALIBRATED_SNRS = 7, 33  # see runtime/conditioning/noise_fit.py
LARGEST_WEIGHT, LARGEST_BIAS = 31.0, 200.0  # which the kernel's integers hold


def knot_shares(snr_range: list[float], drives_db: np.ndarray) -> np.ndarray:
    """(drives, 2 + KNOTS): how much of each row of the network's `offsets` a drive takes."""
    low, high = snr_range
    place = np.clip((drives_db.astype(float) - low) / (high - low), 0, 1)[:, None]
    hats = np.maximum(1 - abs(place * (KNOTS - 1) - np.arange(KNOTS)), 0)
    return np.hstack([np.ones_like(place), 2 * place - 1, hats])


def calibrated_snrs_db(snr_range: list[float]) -> np.ndarray:
    """For each, a model stores a drive, a scale, and the power that each round then has."""
    low, high = snr_range
    return np.linspace(low - 4, high + 6, CALIBRATED_SNRS)


def _shapes(config: Config, code: GroupedFeedbackCode) -> Shapes:
    width, messages, rounds = config["width"], code.messages, code.rounds
    shapes: Shapes = {f"heads.{round}.weight": (messages, width) for round in range(rounds)}
    return shapes | {
        "first.weight": (width, len(KNEES) * messages),
        "second.weight": (width, width),
        "offsets": (2 + KNOTS, rounds, 2 * width + messages),
        "prices": (KNOTS,),
        "calibration": (CALIBRATED_SHAPES, CALIBRATED_SNRS, 2 + rounds),
    }


def check_sizes(config: Config) -> None:
    if config["width"] % 8:
        raise ValueError(f"width must be a multiple of 8, not {config['width']}")
    if config["snr_range"][1] < config["snr_range"][0] + 1:
        raise ValueError(f"the range of SNRs must span 1 dB or more, not {config['snr_range']}")


def _check(config: Config, code: GroupedFeedbackCode, tensors: dict[str, np.ndarray]) -> None:
    check_sizes(config)
    for name, tensor in tensors.items():
        most = LARGEST_WEIGHT if name.endswith("weight") else LARGEST_BIAS
        if "/" not in name and name != "prices" and abs(tensor).max() > most:
            raise ValueError(f"the tensor {name} has a value beyond {most:g}")


_SNR = Real(-15, 35)
_FIELDS = dict(width=Whole(8, 256), peak=Real(1.05, 12), snr_db=_SNR, snr_range=ListOf(_SNR, 2, 2))

FAMILIES = {
    "bayescode": Family(
        "Bayescode: Bayes' rule, with learned constellations",
        "deepcode_decoder",
        "decoders.bayescode:BayescodeModel",
        "bayescode:Constellations",
        "bayescode:BayescodeRecipe",
        codes=(GroupedFeedbackCode,),
        own_options=(K,),
        schema=Schema(dict(_FIELDS), _shapes, _check),
        other_blocks=("deepcode_encoder",),
    )
}
