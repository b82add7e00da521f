"""What a channel does, and the density of its noise."""

from dataclasses import dataclass, fields, replace

import numpy as np

from neuraldec.checks import one_of, real, whole

KINDS = ("awgn", "t", "radar", "markov", "rayleigh", "echo")
MOST_DELAY = 4096


@dataclass(frozen=True)
class Channel:
    """y = gain * (h * x + echo * x[-delay] + dc + noise), with snr_db = -10 log10(variance).

    t: Student's noise of that variance, with `nu` degrees of freedom.
    radar: with probability `p`, a Gaussian pulse of deviation `sigma2` is added as well.
    markov: the SNR is `swing_db` better or worse, and changes with probability `switch`.
    rayleigh: h is independent for each symbol, with a mean square of one.
    echo: Gaussian noise, and `echo` is 0.4 unless given.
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

    @classmethod
    def parse(cls, text: str) -> "Channel":
        """
        >>> Channel.parse("radar:p=0.01,sigma2=100").sigma2
        100.0
        """
        kind, _, listed = text.partition(":")
        values = {}
        for setting in filter(None, listed.split(",")):
            name, _, value = setting.partition("=")
            one_of("a channel setting", name.strip(), [field.name for field in fields(cls)[1:]])
            try:
                values[name.strip()] = float(value)
            except ValueError:
                raise ValueError(f"the channel setting {setting!r} needs a number") from None
        return cls(kind, **values)  # type: ignore[arg-type]

    def at(self, snr_db: float) -> "Channel":
        return replace(self, snr_db=float(snr_db))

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
        y = y / self.gain - self.dc
        if self.echo_gain == 0:
            return self.log_density(y - 1) - self.log_density(y + 1)
        one, zero = (
            np.logaddexp(*(self.log_density(y - x - s * self.echo_gain) for s in (1, -1)))
            for x in (1, -1)
        )
        return one - zero
