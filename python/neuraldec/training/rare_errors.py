"""A feedback scheme's power and error rate on Gaussian noise, in a form that has a gradient.

Errors are too rare to wait for, so they are found by importance sampling. A particle follows one
pair of messages, and each symbol is drawn about the midpoint of their two amplitudes. Against
sending either of them, that gives it a weight of exp(-d^2 / 8) a round, for a distance of d
deviations. Particles are resampled, so that few are spent on pairs that can no longer be confused.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.special import log_ndtr

from neuraldec.runtime.conditioning.noise_fit import SHAPES

USUAL_DISTANCE = 1.6  # times the peak: between two messages that are in doubt

# From sorted costs, the messages in that order, the round and the SNRs, to their amplitudes.
Scheme = Callable[[Tensor, Tensor, int, Tensor], Tensor]


class Posteriors(NamedTuple):
    """Both are (SNRs, groups, messages)."""

    costs: Tensor
    ranked: Tensor

    @classmethod
    def even(cls, like: Tensor, groups: int, messages: int) -> "Posteriors":
        costs = like.new_zeros(len(like), groups, messages)
        return cls(costs, torch.arange(messages, device=like.device).expand(costs.shape))

    def of_message(self, values: Tensor, message: Tensor) -> Tensor:
        return (values * (self.ranked == message[..., None])).sum(-1)

    def after(self, amplitudes: Tensor, y: Tensor, deviation: Tensor) -> "Posteriors":
        squared = ((y[..., None] - amplitudes) / deviation[..., None]).square()
        costs, order = (self.costs - SHAPES[0].log_density(squared, torch)).sort(-1)
        return Posteriors(costs - costs[..., :1], self.ranked.gather(-1, order))


def round_powers(scheme: Scheme, code: Any, snrs_db: Tensor, groups: int) -> Tensor:
    """(SNRs, rounds), by plain simulation. Each is a mean over the posterior, which is steadier."""
    now, deviation = Posteriors.even(snrs_db, groups, code.messages), 10 ** (-snrs_db[:, None] / 20)
    message, powers = torch.arange(groups, device=snrs_db.device) % code.messages, []
    for round in range(code.rounds):
        amplitudes = scheme(*now, round, snrs_db)
        powers.append((torch.softmax(-now.costs, -1) * amplitudes.square()).sum(-1).mean(-1))
        sent = now.of_message(amplitudes, message)
        now = now.after(amplitudes, sent + deviation * torch.randn_like(sent), deviation)
    return torch.stack(powers, -1)


def _log_confusion(ratio: Tensor, distance: Tensor) -> Tensor:
    """Both ways of confusing a pair with this log-likelihood ratio, once that distance is added."""
    distance = distance.clamp(min=1e-2)
    ways = (
        sign * ratio / 2 + log_ndtr(-distance / 2 - sign * ratio / distance) for sign in (1, -1)
    )
    return torch.logaddexp(*ways)


class _Particles(NamedTuple):
    """At the last round, before its symbol is drawn. All but the first two are (SNRs, groups)."""

    now: Posteriors
    amplitudes: Tensor
    pair: tuple[Tensor, Tensor]
    log_weight: Tensor  # whose sum, and not mean, estimates
    ratio: Tensor
    distance: Tensor
    middle: Tensor


def _followed(
    scheme: Scheme, code: Any, snrs_db: Tensor, groups: int, peak: float, every: int
) -> _Particles:
    now, deviation = Posteriors.even(snrs_db, groups, code.messages), 10 ** (-snrs_db[:, None] / 20)
    ratio = now.costs[..., 0]
    first = torch.randint_like(ratio, code.messages).long()
    second = (first + torch.randint_like(first, 1, code.messages)) % code.messages
    log_weight = ratio + math.log((code.messages - 1) / 2 / groups)
    for round in range(code.rounds):
        amplitudes = scheme(*now, round, snrs_db)
        one, other = now.of_message(amplitudes, first), now.of_message(amplitudes, second)
        distance, middle = (one - other) / deviation, (one + other) / 2
        if not (left := code.rounds - 1 - round):
            break
        if round % every == every - 1:
            to_come = (distance.square() + left * (USUAL_DISTANCE * peak / deviation) ** 2).sqrt()
            promise = torch.log_softmax(log_weight + _log_confusion(ratio, to_come), -1).detach()
            spokes = torch.arange(groups).to(ratio) + torch.rand_like(deviation)
            chosen = torch.searchsorted(promise.exp().cumsum(-1), spokes / groups).clamp(
                max=groups - 1
            )
            log_weight = (log_weight - promise).gather(1, chosen) - math.log(groups)
            first, second, distance, middle, ratio = (
                each.gather(1, chosen) for each in (first, second, distance, middle, ratio)
            )
            rows = chosen[..., None].expand_as(amplitudes)
            now, amplitudes = (
                Posteriors(*(e.gather(1, rows) for e in now)),
                amplitudes.gather(1, rows),
            )
        noise = torch.randn_like(middle)
        log_weight, ratio = log_weight - distance.square() / 8, ratio + distance * noise
        now = now.after(amplitudes, middle + deviation * noise, deviation)
    return _Particles(now, amplitudes, (first, second), log_weight, ratio, distance, middle)


def log_error_bounds(
    scheme: Scheme, code: Any, snrs_db: Tensor, groups: int, peak: float
) -> Tensor:
    """For each SNR, the union bound on a group's error rate, which is smooth enough to train."""
    last = _followed(scheme, code, snrs_db, groups, peak, every=3)
    return (last.log_weight + _log_confusion(last.ratio, last.distance.abs())).logsumexp(-1)


@torch.no_grad()
def bit_error_rates(scheme: Scheme, code: Any, snrs_db: Tensor, groups: int, peak: float) -> Tensor:
    """An unbiased estimate for each SNR: a particle counts if one of its pair is decided on."""
    last = _followed(scheme, code, snrs_db, groups, peak, every=1)
    noise, deviation = torch.randn_like(last.middle), 10 ** (-snrs_db[:, None] / 20)
    decided = last.now.after(last.amplitudes, last.middle + deviation * noise, deviation).ranked
    ratio, (first, second) = last.ratio + last.distance * noise, last.pair
    sign = (decided[..., 0] == second).double() - (decided[..., 0] == first).double()
    weight = (last.log_weight - last.distance.square() / 8 + sign * ratio / 2).exp()
    differing = (first ^ second) ^ (first ^ second) >> 1  # of their Gray codes
    wrong = sum(differing >> bit & 1 for bit in range(code.bits))
    return (weight * sign.abs() * wrong).sum(-1) / code.bits
