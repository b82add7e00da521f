"""Bayescode. Its decoder repeats the encoder's rounds on the symbols that it received.

Each round has a `Setting`. On a link the encoder chooses them from the feedback, and tells the
decoder. Without a link, both take them from the SNR that they are given.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from neuraldec.common.checks import one_of, real
from neuraldec.common.faults import log
from neuraldec.families.bayescode import KNEES, calibrated_snrs_db, knot_shares
from neuraldec.kernels import posteriors as kernel
from neuraldec.runtime.conditioning.conditioner import FeedbackConditioner
from neuraldec.runtime.conditioning.formats import as_bits, as_frames
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise
from neuraldec.runtime.conditioning.noise_fit import Noise
from neuraldec.runtime.core.model import Decoded, Tensors, decide
from neuraldec.runtime.decoders.bayescode_rounds import (
    DRIVE_STEPS,
    LinkControl,
    Setting,
    Transmission,
)
from neuraldec.runtime.decoders.feedback import FeedbackModel, Rounds

MOST_KEYS = 1 << 24  # messages of all the groups in flight
CHECKED_GROUPS, LEAST_AGREEMENT = 1024, 0.85


class BayescodeModel(FeedbackModel):
    needs_exact_feedback = True
    _has_warned = False

    def _set_up(self) -> None:
        if self.options.backend == "torch":
            raise ValueError(
                f"the two ends of {self.name} must agree exactly: it has no torch back end"
            )
        self.conditioner = FeedbackConditioner(self.name, self.code, self.config["snr_db"])
        self.most_frames = MOST_KEYS // (self.code.groups * self.code.messages)
        self._calibrated_db = calibrated_snrs_db(self.config["snr_range"])
        self._cleanest = Noise.gaussian(self.config["snr_range"][1])

    def _prepare(self, tensors: Tensors) -> Any:
        self.biases = lru_cache(maxsize=512)(self._biases)
        return kernel.group_network(tensors, self.code, self.config["peak"], KNEES)

    def _biases(self, drive_step: int) -> np.ndarray:
        """Of each round. They are summed as integers, so that the order cannot matter."""
        shares = knot_shares([0, DRIVE_STEPS], np.array([drive_step]))[0] * kernel.WEIGHT_STEPS
        offsets = self.tensors["offsets"] * kernel.VALUE_STEPS
        shares, offsets = (np.round(each).astype(np.int64) for each in (shares, offsets))
        return np.tensordot(shares, offsets, 1).astype(np.int32)

    def posteriors(self, frames: int) -> kernel.Posteriors:
        return kernel.Posteriors(self._weights, self.code.bits, frames * self.code.groups)

    def assumed(self, noise: Noise) -> Noise:
        """The network has never seen posteriors as sharp as a cleaner link would give."""
        return noise._replace(snr_step=min(noise.snr_step, self._cleanest.snr_step))

    def setting(self, noise: Noise, drive_db: float, scale: float) -> Setting:
        low, high = self.config["snr_range"]
        drive_step = round(min(max((drive_db - low) / (high - low), 0), 1) * DRIVE_STEPS)
        return Setting(self.assumed(noise), drive_step, kernel.SCALE_STEPS).scaled(abs(scale))

    def planned(self, noise: Noise, trim_db: float = 0) -> tuple[Setting, np.ndarray]:
        """The setting that gives a mean power of one on this noise, and each round's power."""
        table, snrs_db = self.tensors["calibration"][noise.shape], self._calibrated_db
        place = float(np.interp(noise.snr_db, snrs_db, np.arange(len(snrs_db))))
        below = min(int(place), len(table) - 2)
        row = table[below] + (place - below) * (table[below + 1].astype(float) - table[below])
        return self.setting(noise, row[0] + trim_db, row[1]), row[2:]

    def _fixed_setting(self, snr_db: float) -> Setting:
        return self.planned(Noise.gaussian(snr_db))[0]

    def sender(self) -> Callable[..., Rounds]:
        return LinkControl(self).start

    def check_settings(self, settings: Sequence[int]) -> None:
        if len(settings) != self.code.rounds or not all(
            Setting.of_word(word).is_valid for word in settings
        ):
            raise ValueError(f"{self.name} needs a valid setting for each round")

    def _through(self, rounds: Rounds, noise: np.ndarray) -> np.ndarray:
        """The symbols, where `noise` is added as a caller would add it to them."""
        sent = np.empty((len(noise), self.code.rounds, self.code.groups), np.float32)
        for round, added in enumerate(noise.reshape(sent.shape).swapaxes(0, 1)):
            sent[:, round] = symbols = rounds.symbols(round)
            with np.errstate(over="ignore"):
                rounds.hear(round, (symbols + added).astype(np.float32))
        return sent.reshape(noise.shape)

    def encode_at(self, bits: np.ndarray, noise: np.ndarray, setting: Setting) -> np.ndarray:
        return self._through(Transmission(self, bits, setting), noise)

    def encode(
        self, bits: Any, invert: bool = False, *, modulation: Any = None, **context: Any
    ) -> np.ndarray:
        """`noise` (frames, n) is what the channel will add to each symbol; none by default.

        `snr_db` is the SNR to send for, which `decode` must be given too. The default is the
        model's own. `simulate` adapts to the noise instead, as a link does.
        """
        self.constellation(modulation)  # which refuses any
        self.check_feedback_noise(context.pop("feedback_noise", None))
        messages, snr_db = as_bits(bits, self.k), context.pop("snr_db", None)
        snr_db = self.config["snr_db"] if snr_db is None else real("snr_db", snr_db, -60, 300)
        noise = self._as_noise(context.pop("noise", np.zeros((len(messages), self.n))), messages)
        if context:
            raise ValueError(f"{self.name} takes only noise= and snr_db=, not {', '.join(context)}")
        rounds = Transmission(self, messages, self._fixed_setting(snr_db))
        symbols = -self._through(rounds, -noise) if invert else self._through(rounds, noise)
        return symbols[0] if np.ndim(bits) == 1 else symbols

    def _as_noise(self, noise: Any, messages: np.ndarray) -> np.ndarray:
        """It keeps its precision, since the sum must be just what the decoder will be given."""
        if len(as_frames(noise, self.n, "noise")) != len(messages):
            raise ValueError("noise needs a row for each frame")
        return np.asarray(noise).reshape(-1, self.n)

    def simulate(
        self, bits: Any, noise: Any, output: str = "bits", earlier: Any = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Sends frames as one burst of a link, which learns the noise from its feedback.

        `earlier` is noise that the link has heard before, as it does on its sync word.
        Returns the symbols that were sent, and the decoded bits or their LLRs.
        """
        messages = as_bits(bits, self.k)
        rounds = LinkControl(self).start(messages, None if earlier is None else np.asarray(earlier))
        sent = self._through(rounds, self._as_noise(noise, messages))
        llrs = rounds.posteriors.llrs().reshape(messages.shape)
        return sent, decide(llrs, one_of("output", output, self.OUTPUTS))

    def _repeated(self, y: np.ndarray, settings: Sequence[Setting]) -> np.ndarray:
        """The LLRs."""
        now, rounds = self.posteriors(len(y)), y.reshape(len(y), self.code.rounds, self.code.groups)
        for round, setting in enumerate(settings):
            now.constellations(round, self.biases(setting.drive_step)[round])
            now.update(rounds[:, round], setting.costs, setting.scale_step)
        return now.llrs().reshape(len(y), self.k)

    def decode_burst(self, y: np.ndarray, settings: Sequence[int], output: str) -> np.ndarray:
        return decide(self._repeated(y, [Setting.of_word(word) for word in settings]), output)

    def _agreement(self, y: np.ndarray, llrs: np.ndarray, setting: Setting) -> float:
        """The gain between y and what the decoded messages would have been sent as."""
        rounds, match, energy = Transmission(self, (llrs > 0).view(np.uint8), setting), 0.0, 1e-9
        for round, heard in enumerate(y.reshape(len(y), self.code.rounds, -1).swapaxes(0, 1)):
            sent = rounds.symbols(round)
            rounds.hear(round, heard)
            near = np.clip(np.nan_to_num(heard - sent), -4, 4)
            match, energy = (
                match + float(np.vdot(sent + near, sent)),
                energy + float(np.vdot(sent, sent)),
            )
        return match / energy

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        y = y * gain_noise.unit[:, None]  # which is 1 or -1
        setting = self._fixed_setting(float(gain_noise.snr_db[0]))
        llrs = self._repeated(y, [setting] * self.code.rounds)
        rows = CHECKED_GROUPS // self.code.groups + 1
        if 8 * len(y) >= rows and not self._has_warned:
            agreement = self._agreement(y[:rows], llrs[:rows], setting)
            if not LEAST_AGREEMENT < agreement < 1 / LEAST_AGREEMENT:
                self._has_warned = True
                log.warning(
                    "%s: these symbols do not fit. Unless the noise is too strong, give encode and "
                    "decode the same snr_db, and add just the noise that encode was given",
                    self.name,
                )
        return Decoded(decide(llrs, output))
