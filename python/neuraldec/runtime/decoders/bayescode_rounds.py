"""Bayescode's rounds at the encoder, and how a link adapts them to its noise."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from neuraldec.kernels.posteriors import COST_STEPS, RESIDUALS, SCALE_STEPS
from neuraldec.runtime.conditioning.noise_fit import Noise, NoiseFit

DRIVE_STEPS, MOST_SCALE = 240, 15.0  # across the trained range; of the amplitudes
# Energy beyond one for each symbol is a debt. It is repaid over the rest of the burst, and over
# this share of another or this many symbols, so that the last rounds are not starved.
LATER_SHARE, LATER_SYMBOLS = 0.15, 20_000
# A lower drive repays it, by so many dB for a debt that equals all of that energy.
TRIM_DB, MOST_TRIM_DB = 4.0, 2.0
LAVISH = 0.25  # the power above its plan at which a round is to blame for the debt
# Such a round, if it takes the debt beyond this share, is tried again at lower drives. A lower
# scale is the last resort, since it leaves more groups in doubt.
TOLERATED, RETRIES_DB, POWER_FACTORS = 0.1, (0.75, 1.5, 3.0, 6.0), (0.02, 4.0)


class Setting(NamedTuple):
    """Of one round: the likelihood's noise, the drive, and the scale of the amplitudes."""

    noise: Noise
    drive_step: int
    scale_step: int

    @classmethod
    def of_word(cls, word: int) -> "Setting":
        shape, snr_step, drive_step, scale_step = (
            word >> shift & 0xFFFF for shift in (48, 32, 16, 0)
        )
        return cls(Noise(shape, snr_step), drive_step, scale_step)

    @property
    def word(self) -> int:
        shape, snr_step = self.noise
        return shape << 48 | snr_step << 32 | self.drive_step << 16 | self.scale_step

    @property
    def is_valid(self) -> bool:
        return self.noise.is_valid and self.drive_step <= DRIVE_STEPS

    @property
    def costs(self) -> np.ndarray:
        return _costs(self.noise)

    def scaled(self, factor: float) -> "Setting":
        step = min(round(self.scale_step * factor), round(MOST_SCALE * SCALE_STEPS))
        return self._replace(scale_step=step)


@lru_cache(maxsize=256)
def _costs(noise: Noise) -> np.ndarray:
    log_density = noise.log_density(RESIDUALS)
    return np.round((log_density[0] - log_density) * COST_STEPS).astype(np.int32)


class Transmission:
    """Frames being sent together, with one setting throughout."""

    def __init__(self, model: Any, bits: np.ndarray, setting: Setting) -> None:
        self._model, self._frames, self._setting = model, len(bits), setting
        self._messages, self.posteriors = model.code.messages_of(bits), model.posteriors(len(bits))
        self.settings: list[int] = []

    def _amplitudes(self, round: int) -> np.ndarray:
        biases = self._model.biases(self._setting.drive_step)[round]
        return self.posteriors.constellations(round, biases, self._messages)

    def _scaled(self, amplitudes: np.ndarray) -> np.ndarray:
        sent = self.posteriors.scaled(amplitudes, self._setting.scale_step)
        return sent.reshape(self._frames, self._model.code.groups)

    def symbols(self, round: int) -> np.ndarray:
        return self._scaled(self._amplitudes(round))

    def hear(self, round: int, feedback: np.ndarray) -> None:
        self.posteriors.update(feedback, self._setting.costs, self._setting.scale_step)
        self.settings.append(self._setting.word)


class LinkControl:
    """The encoder's knowledge of one link: its noise, and its account of energy.

    A radio's distortion grows with a round's power. So the likelihood follows the `latest` noise,
    but a burst's power is planned for the `usual` noise of all rounds.
    """

    def __init__(self, model: Any) -> None:
        noise = Noise.gaussian(model.config["snr_db"])
        self.model, self.latest, self.usual, self.debt = (
            model,
            NoiseFit(noise),
            NoiseFit(noise),
            0.0,
        )

    def see(self, residuals: np.ndarray) -> None:
        self.latest.see(residuals)
        self.usual.see(residuals, calls=self.model.code.rounds // 2)

    def start(self, bits: np.ndarray, noise: np.ndarray | None = None) -> "AdaptingTransmission":
        if noise is not None:
            self.see(noise)
        return AdaptingTransmission(self, bits)


def _energy(symbols: np.ndarray) -> float:
    return float(np.square(symbols).sum())


class AdaptingTransmission(Transmission):
    """Each round's setting follows the link's noise, and keeps its mean power at one."""

    def __init__(self, link: LinkControl, bits: np.ndarray) -> None:
        self._link, self._planned_for, self._is_blind = link, link.usual.noise, link.usual.is_blind
        super().__init__(link.model, bits, link.model.planned(self._planned_for)[0])

    def symbols(self, round: int) -> np.ndarray:
        link, groups = self._link, len(self._messages)
        if self._is_blind:
            self._planned_for = link.usual.noise
        powers = self._model.planned(self._planned_for)[1]
        later = max(LATER_SHARE * groups * len(powers), LATER_SYMBOLS)

        def debt_share(energy: float) -> float:
            """If this round takes that energy, and the others go to plan."""
            to_spend = energy + groups * float(powers[round + 1 :].sum())
            return (link.debt + to_spend - groups * (len(powers) - round)) / (to_spend + later)

        trim_db = np.clip(
            -TRIM_DB * debt_share(groups * powers[round]), -MOST_TRIM_DB, MOST_TRIM_DB
        )
        for lower_db in (0, *RETRIES_DB):
            self._setting = self._model.planned(self._planned_for, trim_db - lower_db)[0]
            self._sent = self._scaled(amplitudes := self._amplitudes(round))
            energy = _energy(self._sent)
            is_lavish = debt_share(energy) > TOLERATED and energy > groups * (
                powers[round] + LAVISH
            )
            if not (is_lavish and self._setting.drive_step):
                break
        if abs(share := debt_share(energy)) > TOLERATED and (
            share < 0 or not self._setting.drive_step
        ):
            factor = np.clip(1 - share + math.copysign(TOLERATED, share), *POWER_FACTORS)
            self._setting = self._setting.scaled(math.sqrt(factor))
            self._sent = self._scaled(amplitudes)
        link.debt += _energy(self._sent) - groups
        if round == len(powers) - 1:  # what was saved long ago may not be spent all at once
            link.debt = max(link.debt, -later)
        return self._sent

    def hear(self, round: int, feedback: np.ndarray) -> None:
        """This round's own noise informs its likelihood."""
        self._link.see(feedback - self._sent)
        self._setting = self._setting._replace(noise=self._model.assumed(self._link.latest.noise))
        super().hear(round, feedback)
