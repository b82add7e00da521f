"""Bayescode's constellations learn to make errors rarest at a mean power of one."""

import math
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor

from neuraldec.codes.feedback import GroupedFeedbackCode
from neuraldec.families.bayescode import (
    KNOTS,
    LARGEST_BIAS,
    LARGEST_WEIGHT,
    calibrated_snrs_db,
    check_sizes,
)
from neuraldec.runtime import load
from neuraldec.runtime.conditioning.noise_fit import SHAPES, Noise
from neuraldec.training.rare_errors import log_error_bounds, round_powers
from neuraldec.training.recipe import Phase, Recipe, Rng

USUAL_RANGE_DB = 6
NOMINAL_KNOT, NOMINAL_SHARE = 2, 3.0  # the model's own SNR, and how much more it counts
# A price of power is a Lagrange multiplier. It follows the excess power as in a PI controller.
INTEGRAL_GAIN, PROPORTIONAL_GAIN, MOST_EXCESS = 0.006, 4.0, 0.3
PRICES = 0.5, 60.0
CALIBRATING_KEYS, BISECTIONS, SCALING_DB = 1 << 16, 9, 6.0
GAUSSIAN_EFFORT = 8  # times the other shapes', since it also serves without a link's power control


def power_priced(
    log_errors: Tensor, powers: Tensor, prices: Tensor, gain: float = INTEGRAL_GAIN
) -> Tensor:
    """The Lagrangian for each SNR, in units of power. It moves the `prices` too."""
    excess = (powers.detach() - 1).clamp(-MOST_EXCESS, MOST_EXCESS)
    prices.mul_((gain * excess).exp()).clamp_(*PRICES)
    return log_errors / prices.clone() + (PROPORTIONAL_GAIN * excess).exp() * powers


class BayescodeRecipe(Recipe):
    """`snr_db` is the range that it serves. The default begins at its rate's Shannon limit."""

    DEFAULTS: ClassVar[dict[str, Any]] = dict(
        bits=4, rounds=12, peak=2.5, width=32, snr_db=[], batch=160
    )

    def set_up(self) -> None:
        if self.request.code:
            raise ValueError("bayescode takes no --code: use --set bits=4 --set rounds=12")
        given, inherited = self.request.settings, self.init.code if self.init else {}
        sizes = {n: given.get(n, inherited.get(n, self.settings[n])) for n in ("bits", "rounds")}
        self.code = GroupedFeedbackCode(**sizes)
        low = math.ceil(10 * math.log10(4 ** (self.code.k / self.code.n) - 1))
        usual = self.init.config["snr_range"] if self.init else [low, low + USUAL_RANGE_DB]
        ends = self.settings["snr_db"] if "snr_db" in given else usual
        if len(ends) != 2:
            raise ValueError(f"bayescode serves a range: give --snr-db LOW,HIGH, not {ends}")
        check_sizes(dict(width=self.settings["width"], snr_range=ends))
        self._knots_db = np.linspace(ends[0], ends[1], KNOTS)
        self.build(["peak", "width"], snr_range=ends, snr_db=float(self._knots_db[NOMINAL_KNOT]))

    def phases(self) -> list[Phase]:
        return [Phase("learn the constellations", 3000, 3e-3, self.loss)]

    def loss(self, rng: Rng, progress: float) -> Tensor:
        torch.manual_seed(int(rng.integers(1 << 62)))
        step, network, groups = np.diff(self._knots_db)[0], self.network, self.settings["batch"]
        snrs_db = self._knots_db + step * rng.uniform(-0.5, 0.5, KNOTS)
        snrs_db = self.tensor(snrs_db.clip(*self.config["snr_range"]))
        log_errors = log_error_bounds(network, self.code, snrs_db, groups, self.config["peak"])
        powers = round_powers(network, self.code, snrs_db, max(groups // 2, self.code.messages))
        losses = power_priced(log_errors, powers.mean(-1), network.prices)
        return losses.sum() + (NOMINAL_SHARE - 1) * losses[NOMINAL_KNOT]

    @torch.no_grad()
    def finish(self) -> None:
        for name, parameter in self.network.named_parameters():
            most = LARGEST_WEIGHT if name.endswith("weight") else LARGEST_BIAS
            parameter.clamp_(-most, most)
        model, rng = load(self.spec()), np.random.default_rng(self.request.seed)
        keys = min(self.request.effort, 1) * CALIBRATING_KEYS
        for shape, row in enumerate(self.network.calibration):
            groups = keys * (1 if shape else GAUSSIAN_EFFORT) / self.code.messages
            size = math.ceil(groups / self.code.groups), model.n
            bits = rng.integers(0, 2, (size[0], model.k), np.uint8)
            noise = SHAPES[shape].draw(rng, size) if shape else rng.standard_normal(size)
            for place, snr_db in enumerate(calibrated_snrs_db(self.config["snr_range"])):
                assumed = Noise.gaussian(snr_db)._replace(shape=shape)
                found = _calibrated(
                    model, bits, (10 ** (-snr_db / 20) * noise).astype("f4"), assumed
                )
                row[place] = self.tensor(found)


def _calibrated(model: Any, bits: np.ndarray, noise: np.ndarray, assumed: Noise) -> np.ndarray:
    """The drive and the scale at which the kernel's mean power is one, and each round's power.

    The drive goes first, since spending less is better than sending everything more quietly.
    """

    low, high = model.config["snr_range"]

    def powers(knob: float) -> np.ndarray:
        sent = model.encode_at(bits, noise, model.setting(assumed, *setting_of(knob)))
        return np.square(sent).reshape(len(bits), model.code.rounds, -1).mean((0, 2)) + 1e-9

    def setting_of(knob: float) -> tuple[float, float]:
        """Within its bounds the knob is the drive, and beyond them it scales the amplitudes."""
        drive_db = min(max(knob, least), most)
        return drive_db, 10 ** ((knob - drive_db) / 20)

    most = min(max(assumed.snr_db + 0.5, low), high)
    least = low if assumed.shape else min(max(assumed.snr_db - 1, low), high)
    bottom, top = least - SCALING_DB, most + SCALING_DB
    if not assumed.shape and low < assumed.snr_db < high:  # which training has come near
        bottom, top = least - 0.5, most + 0.5
    for _ in range(BISECTIONS):
        found = powers(middle := (bottom + top) / 2)
        bottom, top = (middle, top) if found.mean() < 1 else (bottom, middle)
    return np.array([*setting_of((bottom + top) / 2), *found / found.mean()])
