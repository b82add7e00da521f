"""Classical feedback schemes on Bayescode's posterior, as baselines for its learned constellations.

Each gives every message a point, takes away the points' posterior mean, divides by a power of their
variance, and clips at the peak. The likeliest message is pushed away from the next, the less the
further it leads. A scheme may have a confirmation phase, as Yamamoto and Itoh's has: once one
message leads, all the others move to the opposite peak. Up to six numbers for each round are tuned
for one SNR, by the loss and the optimiser that train Bayescode.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import torch
from torch import Tensor, nn

from neuraldec.training.optimiser import Soap
from neuraldec.training.rare_errors import log_error_bounds, round_powers
from neuraldec.training.recipes.bayescode import power_priced

GROUPS, FIRST_PRICE, PRICE_GAIN = 512, 8.0, 0.03
ROUGH, FINE = (0.015, 512), (0.005, 2048)  # the learning rate, and the particles of each step


def _fixed_levels(posterior: Tensor, ranked: Tensor) -> Tensor:
    """Schalkwijk-Kailath's: each message keeps its level of PAM."""
    count = ranked.shape[-1]
    return (ranked - (count - 1) / 2) * math.sqrt(12 / (count**2 - 1))


def _quantiles(posterior: Tensor, ranked: Tensor) -> Tensor:
    """Horstein's posterior matching: each message's quantile, in order of their probability."""
    return math.sqrt(12) * (posterior.flip(-1).cumsum(-1).flip(-1) - posterior / 2)


# Each scheme's points, and whether it has a second phase.
SCHEMES: dict[str, tuple[Callable[[Tensor, Tensor], Tensor], bool]] = {
    "Schalkwijk-Kailath": (_fixed_levels, False),
    "Posterior matching": (_quantiles, False),
    "Schalkwijk-Kailath, then confirmation": (_fixed_levels, True),
    "Posterior matching, then confirmation": (_quantiles, True),
}


class ClassicalScheme(nn.Module):
    def __init__(self, name: str, code: Any, peak: float) -> None:
        super().__init__()
        (self._points, self._confirms), self.peak = SCHEMES[name], peak
        self.weights = nn.Parameter(torch.tensor([[0.3, 0.25, 0.3, 0.3, 0.5, 1.0]] * code.rounds))

    def forward(self, costs: Tensor, ranked: Tensor, round: int, snrs_db: Tensor) -> Tensor:
        log_gain, power, push, fading, threshold, slope = self.weights[round]
        posterior, lead = torch.softmax(-costs, -1), costs[..., 1:2]
        points = self._points(posterior, ranked)
        centred = points - (posterior * points).sum(-1, keepdim=True)
        variance = (posterior * centred.square()).sum(-1, keepdim=True) + 1e-12
        amplitudes = (centred * (log_gain - power * variance.log()).exp()).clamp(
            -self.peak, self.peak
        )
        away, others = torch.sign(points[..., :1] - points[..., 1:2]).detach(), amplitudes[..., 1:]
        if self._confirms:
            share = torch.sigmoid(slope * (lead - 4 * threshold))
            others = others + share * (-away * self.peak - others)
        leader = amplitudes[..., :1] + away * 2 * push * (-fading * lead / 5).clamp(max=3).exp()
        return torch.cat([leader.clamp(-self.peak, self.peak), others], -1)


def tuned(
    name: str, code: Any, peak: float, snrs_db: Sequence[float], steps: int
) -> Iterator[ClassicalScheme]:
    """For each of these rising SNRs in turn.

    The rarer the errors, the noisier the gradient. So each SNR starts from the last one's result.
    """
    scheme, price = ClassicalScheme(name, code, peak), torch.tensor([FIRST_PRICE])
    _descend(scheme, code, torch.tensor([float(snrs_db[0])]), price, steps, *ROUGH)
    for snr_db in torch.tensor(snrs_db).float()[:, None]:
        _descend(scheme, code, snr_db, price, steps, *FINE)
        _spend_all(scheme, code, snr_db, GROUPS * max(steps // 16, 1))
        yield scheme


def _descend(
    scheme: ClassicalScheme,
    code: Any,
    snrs_db: Tensor,
    price: Tensor,
    steps: int,
    rate: float,
    particles: int,
) -> None:
    optimiser = Soap(dict(scheme.named_parameters()))
    for step in range(steps):
        scheme.zero_grad()
        log_errors = log_error_bounds(scheme, code, snrs_db, particles, scheme.peak)
        power = round_powers(scheme, code, snrs_db, GROUPS).mean(-1)
        power_priced(log_errors, power, price, PRICE_GAIN).sum().backward()
        if torch.nn.utils.clip_grad_norm_(scheme.parameters(), 1.0).isfinite():
            optimiser.step(step, rate * (0.51 + 0.49 * math.cos(math.pi * step / steps)))


@torch.no_grad()
def _spend_all(scheme: ClassicalScheme, code: Any, snrs_db: Tensor, groups: int) -> None:
    """Tuning leaves the power a little off. Bisection on the gains and pushes makes it one."""
    for step in 0.2 / 2 ** torch.arange(7):
        change = step if round_powers(scheme, code, snrs_db, groups).mean() < 1 else -step
        scheme.weights[:, 0] += change / 2
        scheme.weights[:, 2] *= change.exp()
