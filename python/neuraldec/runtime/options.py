"""The options of `load` that concern decoding."""

from dataclasses import dataclass

from neuraldec.checks import one_of, real, whole

MOST_ITERATIONS = 1000


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the model."""

    backend: str = "native"
    device: str = "cpu"
    threads: int = 1
    precision: str = "reduced"  # 16-bit integers or bfloat16 where a kernel has them, or "float"
    puncture: str | None = None
    early_stop: bool = True
    iterations: int | None = None
    finish: bool = False
    order: int | None = None
    schedule: str | None = None
    scale: float | None = None
    offset: float | None = None
    decoder: str | None = None

    def __post_init__(self) -> None:
        one_of("backend", self.backend, ("native", "torch"))
        one_of("precision", self.precision, ("reduced", "float"))
        if self.backend == "native" and str(self.device) != "cpu":
            raise ValueError(f"device={self.device!r} needs backend='torch'")
        object.__setattr__(self, "threads", whole("threads", self.threads, 1, 256))
        if self.order is not None:
            object.__setattr__(self, "order", whole("order", self.order, 0, 4))
        if self.iterations is not None:
            count = whole("iterations", self.iterations, 1, MOST_ITERATIONS)
            object.__setattr__(self, "iterations", count)
        if self.schedule is not None:
            one_of("schedule", self.schedule, ("flooding", "layered"))
        if self.scale is not None:
            real("scale", self.scale, 0.01, 1.99)
        if self.offset is not None:
            real("offset", self.offset, 0, 30)
        if self.decoder is not None:
            one_of("decoder", self.decoder, ("neural", "trellis"))
