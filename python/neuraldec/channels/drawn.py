"""Channels drawn at random, for the front end's training and its report."""

from dataclasses import replace

import numpy as np

from neuraldec.channels.channel import Channel


def between(rng: np.random.Generator, low: float, high: float) -> float:
    """Each octave is as likely as any other."""
    return float(low * (high / low) ** rng.random())


def _multipath(rng: np.random.Generator, is_complex: bool) -> tuple[complex, ...]:
    length, early = rng.integers(2, 9), rng.integers(2)
    taps = rng.normal(size=(length, 2)) @ [1, 1j * is_complex]
    taps *= rng.uniform(0.2, 0.6) * np.exp(-abs(np.arange(length) - early) / between(rng, 2, 6))
    taps[early] = 1
    return tuple(taps)


def linear_channel(rng: np.random.Generator, is_complex: bool = False) -> Channel:
    """With at least one of multipath, a carrier and coloured noise."""
    chosen, channel = rng.random(3) < (0.5, 0.25, 0.2), Channel()
    chosen[rng.choice(3, p=(0.5, 0.3, 0.2))] |= not chosen.any()
    if chosen[0]:
        channel = replace(channel, taps=_multipath(rng, is_complex))
    if chosen[1]:
        frequency = rng.uniform(-3, 3)
        channel = replace(channel, carrier=between(rng, 0.5, 5), carrier_frequency=frequency)
    return replace(channel, colour=rng.uniform(0.3, 0.9)) if chosen[2] else channel


def with_pulses(channel: Channel, rng: np.random.Generator) -> Channel:
    length = round(between(rng, 1, 60))
    pulses, deviation = between(rng, 0.01, 0.1), between(rng, 1, 12)
    return replace(channel, pulses=pulses, pulse_length=length, pulse_deviation=deviation)
