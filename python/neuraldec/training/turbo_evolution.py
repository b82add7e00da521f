"""TinyTurbo's weights and its correction to max*, learned by evolution strategies.

Back-propagation through the trellis of a long frame is a thousand times slower than decoding it.
So the gradient is estimated from pairs of opposite random changes, each decoded by the kernel on
the same frames. That also takes in its windows, its rounding and the estimate of gain and noise.
"""

from functools import cache
from typing import Any

import numpy as np

from neuraldec.channels import Channel
from neuraldec.codes import code_from_config
from neuraldec.codes.turbo import CCSDS_PARITIES, CcsdsTurboCode
from neuraldec.runtime import Model, load
from neuraldec.runtime.conditioning.gain_noise import working_snr_db
from neuraldec.training.data import draw_frames
from neuraldec.training.recipe import Rng

LTE_LENGTHS = 40, 256, 1056, 6144
SAMPLES_A_STEP, PAIRS_A_SAMPLE, BITS_A_FRAME = 4, 8, 256  # `batch` counts frames of that length
FAILING_SHARE = 0.15  # of frames, at the SNR that it trains at
SPREADS = {"weights": 0.025, "corrections": 0.08}
LIMITS = {"weights": (0.3, 1.25), "corrections": (0.0, 2.0)}  # within which the kernel takes them


def _change(rng: Rng, shape: tuple[int, ...], spread: float) -> np.ndarray:
    """Part is shared by a row and part by a column, since those directions matter most."""
    rows, columns = shape
    own, of_rows, of_columns = map(rng.standard_normal, (shape, (rows, 1), (1, columns)))
    return np.asarray(spread * (own + of_rows + 0.3 * of_columns))


def _variants(code: Any) -> list[Any]:
    """One set of weights serves all of a standard's codes."""
    variants: list[dict[str, Any]] = [{}]
    if isinstance(code, CcsdsTurboCode):
        variants = [dict(rate=rate) for rate in CCSDS_PARITIES]
    elif code.name == "lte" and code.is_plain:
        variants = [*(dict(k=k) for k in LTE_LENGTHS), dict(k=2048, n=3072)]
    return [code_from_config(code.config(), **each) for each in variants]


class TurboEvolution:
    """Without `snrs_db`, it finds for each code the SNR at which frames begin to fail."""

    def __init__(
        self,
        network: Any,
        code: Any,
        iterations: int,
        channel: Channel,
        snrs_db: list[float],
        batch: int,
    ) -> None:
        self.learned = {name: p for name, p in network.named_parameters() if name in SPREADS}
        self._codes, self._decoder = _variants(code), cache(self._new_decoder)
        self._iterations, self._channel, self._snrs_db, self._batch = (
            iterations,
            channel,
            snrs_db,
            batch,
        )

    def _new_decoder(self, code: Any, iterations: int) -> tuple[Model, list[float]]:
        """With the SNRs to train at, which are found by bisection unless they were given."""
        decoder = load("maxlog", code=code, iterations=iterations, scale=0.9, correction=0.7)
        if self._snrs_db:
            return decoder, self._snrs_db
        snr_db, rng = working_snr_db(code.k / code.n, code.n) + 3, np.random.default_rng(0)
        for step in 4 / 2 ** np.arange(9):
            bits, y = draw_frames(code, self._channel, [snr_db], 64 + 32768 // code.k, rng)
            snr_db += step if (decoder.decode(y) != bits).any(1).mean() > FAILING_SHARE else -step
        return decoder, [snr_db]

    def keep_within_limits(self) -> None:
        for name, parameter in self.learned.items():
            parameter.data.clamp_(*LIMITS[name])

    def loss_and_gradients(self, rng: Rng) -> tuple[float, list[np.ndarray]]:
        """The mean of log(1 + wrong bits), which lies between the frame and the bit error rate."""
        self.keep_within_limits()
        now = {name: p.detach().cpu().numpy() for name, p in self.learned.items()}
        gradients, losses = {name: np.zeros(value.shape) for name, value in now.items()}, []
        # Other counts of iterations have a say, so that the count can be changed at run time.
        counts = np.ceil(self._iterations * np.array([1, 1, 1, 0.5, 1.5])).astype(int)
        for _ in range(SAMPLES_A_STEP):
            code = self._codes[rng.integers(len(self._codes))]
            decoder, snrs_db = self._decoder(code, int(rng.choice(counts)))
            frames = -(-self._batch * BITS_A_FRAME // code.k)
            bits, y = draw_frames(code, self._channel, snrs_db, frames, rng)
            for _ in range(PAIRS_A_SAMPLE):
                change = {name: _change(rng, now[name].shape, SPREADS[name]) for name in now}
                for sign in (1, -1):
                    decoder.set_tensors({name: now[name] + sign * change[name] for name in now})
                    losses.append(np.log1p((decoder.decode(y) != bits).sum(1)).mean())
                for name in now:
                    gradients[name] += (losses[-2] - losses[-1]) * change[name]
        return float(np.mean(losses)), list(gradients.values())
