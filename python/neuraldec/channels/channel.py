"""What a channel does, and the density of its noise."""

from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from neuraldec.common.checks import one_of, real, whole

KINDS = ("awgn", "t", "radar", "markov", "rayleigh", "echo")
MOST_DELAY = 4096
_FIRST_SETTINGS = 11  # that stored journals know


def _taps(given: Any) -> tuple[complex, ...]:
    try:
        taps = np.atleast_1d(np.asarray(() if given is None else given, complex))
    except (TypeError, ValueError):
        taps = np.zeros(1, complex)
    if taps.ndim > 1 or len(taps) > MOST_DELAY or (len(taps) and not 1e-9 < abs(taps).max() < 1e9):
        raise ValueError(f"taps must be up to {MOST_DELAY} numbers, not all zero, not {given!r}")
    return tuple((taps if taps.imag.any() else taps.real).tolist())


@dataclass(frozen=True)
class Channel:
    """The settings of a simulated channel, which `ChannelStream` and the `channel` block apply.

    The output is gain * (h * x + echo * x[-delay] + dc + noise), where h is the fading or the
    multipath.

    Args:
        kind: The noise: "awgn" is Gaussian, "t" is Student's t, "radar" adds rare strong impulses,
            "markov" switches between two SNRs, "rayleigh" fades each symbol independently, and
            "echo" is Gaussian with an echo.
        snr_db: This is -10 log10 of the noise variance, for symbols of unit power. For complex
            symbols it is Es/N0.
        nu: The degrees of freedom of t-noise, above 2. Fewer give heavier tails.
        p: The probability that radar noise hits a symbol.
        sigma2: The standard deviation of a radar impulse.
        swing_db: By how much the two Markov states are better and worse than the SNR.
        switch: The probability that the Markov state changes at a symbol.
        echo: The gain of a delayed copy of the signal. None is 0.4 for the echo kind, and otherwise
            0.
        delay: The delay of that echo, in symbols.
        dc: A DC offset, which is added to every symbol.
        gain: A gain that is applied last, to the signal and the noise alike.
        taps: Multipath taps a symbol apart, the first without delay. They are scaled to unit
            energy.
        carrier: The amplitude of an interfering tone. For complex symbols it is a complex tone of
            the same power.
        carrier_frequency: The frequency of that tone, in radians a symbol.
        colour: The correlation between neighbouring noise samples.
        pulses: The share of the time under pulses of noise, which start at random.
        pulse_length: The length of a pulse, in symbols.
        pulse_deviation: The standard deviation of the noise in a pulse.
        drift: A carrier offset of complex symbols, in radians a symbol.
        iq_gain_db: By how much the receiver's Q is stronger than its I.
        iq_degrees: By how much the receiver's Q is out of quadrature.
    """

    kind: str = "awgn"
    snr_db: float = 0.0
    nu: float = 3.0
    p: float = 0.05
    sigma2: float = 5.0
    swing_db: float = 1.0
    switch: float = 0.8
    echo: float | None = None
    delay: int = 1
    dc: float = 0.0
    gain: float = 1.0
    taps: tuple[complex, ...] = ()
    carrier: float = 0.0
    carrier_frequency: float = 0.71
    colour: float = 0.0
    pulses: float = 0.0
    pulse_length: int = 12
    pulse_deviation: float = 3.0
    drift: float = 0.0
    iq_gain_db: float = 0.0
    iq_degrees: float = 0.0

    def __post_init__(self) -> None:
        one_of("the channel", self.kind, KINDS)
        real("snr_db", self.snr_db, -100, 300)
        real("nu", self.nu, 2.01, 1e6)
        real("sigma2", self.sigma2, 0, 1e9)
        real("swing_db", self.swing_db, 0, 100)
        object.__setattr__(self, "delay", whole("delay", self.delay, 1, MOST_DELAY))
        for name in ("p", "switch"):
            real(name, getattr(self, name), 0, 1)
        for name, value in (("echo", self.echo_gain), ("dc", self.dc), ("gain", self.gain)):
            real(name, value)
        object.__setattr__(self, "taps", _taps(self.taps))
        length = whole("pulse_length", self.pulse_length, 1, 1 << 24)
        object.__setattr__(self, "pulse_length", length)
        for name in ("carrier", "pulse_deviation"):
            real(name, getattr(self, name), 0, 1e9)
        for name, limit in (("carrier_frequency", 7), ("drift", 7), ("iq_gain_db", 60)):
            real(name, getattr(self, name), -limit, limit)
        real("colour", self.colour, -0.9999, 0.9999)
        real("pulses", self.pulses, 0, 1)
        real("iq_degrees", self.iq_degrees, -90, 90)

    @classmethod
    def parse(cls, text: str) -> "Channel":
        """
        >>> Channel.parse("radar:p=0.01,sigma2=100").sigma2
        100.0
        >>> Channel.parse("awgn:taps=1/0.5,carrier=2").taps
        (1.0, 0.5)
        """
        kind, _, listed = text.partition(":")
        values: dict[str, Any] = {}
        for setting in filter(None, listed.split(",")):
            name, _, value = setting.partition("=")
            one_of("a channel setting", name.strip(), [field.name for field in fields(cls)[1:]])
            try:
                is_list = name.strip() == "taps"
                values[name.strip()] = (
                    [*map(complex, value.split("/"))] if is_list else float(value)
                )
            except ValueError:
                raise ValueError(f"the channel setting {setting!r} needs a number") from None
        return cls(kind, **values)

    def at(self, snr_db: float) -> "Channel":
        """The same channel at another SNR."""
        return replace(self, snr_db=float(snr_db))

    def described(self) -> dict[str, Any]:
        """For a journal's key, which a new setting must not change while it is not used."""
        later = {field.name: field.default for field in fields(self)[_FIRST_SETTINGS:]}
        return {
            name: repr(value) if name in later else value
            for name, value in asdict(self).items()
            if name not in later or value != later[name]
        }

    @property
    def needs_complex(self) -> bool:
        return bool(self.drift or self.iq_gain_db or self.iq_degrees or np.iscomplexobj(self.taps))

    @property
    def variance(self) -> float:
        return 10 ** (-self.snr_db / 10)

    @property
    def echo_gain(self) -> float:
        if self.echo is None:
            return 0.4 if self.kind == "echo" else 0.0
        return self.echo

    def log_density(self, noise: np.ndarray) -> np.ndarray:
        """Of one noise sample taken alone, up to a constant."""
        if self.kind == "t":
            return -(self.nu + 1) / 2 * np.log1p(noise**2 / ((self.nu - 2) * self.variance))

        def gaussian(share: float, variance: float) -> np.ndarray:
            return float(np.log(max(share, 1e-300) / variance**0.5)) - noise**2 / (2 * variance)

        if self.kind == "radar":
            pulsed = gaussian(self.p, self.variance + self.sigma2**2)
            return np.logaddexp(gaussian(1 - self.p, self.variance), pulsed)
        if self.kind == "markov":
            swing = 10 ** (self.swing_db / 10)
            return np.logaddexp(*(gaussian(0.5, self.variance * s) for s in (swing, 1 / swing)))
        return gaussian(1, self.variance)

    def llr(self, y: np.ndarray) -> np.ndarray:
        """The LLR of each symbol taken alone: an echo counts as noise, and fading is ignored."""
        if self.taps or self.carrier or self.colour or self.pulses:
            raise ValueError(
                "there is no true LLR of one symbol under taps, carrier, colour or pulses"
            )
        y = y / self.gain - self.dc
        if self.echo_gain == 0:
            return self.log_density(y - 1) - self.log_density(y + 1)
        one, zero = (
            np.logaddexp(*(self.log_density(y - x - s * self.echo_gain) for s in (1, -1)))
            for x in (1, -1)
        )
        return one - zero
