"""What a family must supply to be trained."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor, nn

from neuraldec.channels import Channel
from neuraldec.codes import code_from_config, get_code
from neuraldec.common.checks import real, suggestion, whole
from neuraldec.common.kinds import checked_fields
from neuraldec.families import FAMILIES, resolve
from neuraldec.runtime import Spec
from neuraldec.runtime.core.loading import find_spec
from neuraldec.runtime.core.model import Tensors
from neuraldec.runtime.core.torch_backend import checked_device, tensors_of, train_on_kernels
from neuraldec.training.processes import own_device

Rng = np.random.Generator


@dataclass(frozen=True)
class Request:
    """A training run. `effort` multiplies every phase's steps; `settings` are the recipe's own."""

    family: str
    code: str | None = None
    init: str | None = None
    seed: int = 0
    effort: float = 1.0
    device: str = "cpu"
    recordings: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Phase:
    """`loss(rng, progress)` draws fresh data; progress runs from 0 to 1."""

    name: str
    steps: int
    rate: float
    loss: Callable[[Rng, float], Tensor]
    parameters: Iterable[nn.Parameter] | None = None  # None trains them all
    begin: Callable[[], None] | None = None


def with_gradient(value: float, parameters: list[Any], gradients: list[Tensor]) -> Tensor:
    """A loss of this value whose gradients are the given ones."""
    carrier = torch.stack([(p * g).sum() for p, g in zip(parameters, gradients, strict=True)]).sum()
    return carrier - carrier.detach() + value


class Recipe:
    """A subclass sets `code` and calls `build` in `set_up`, and lists its phases."""

    # Settings that a user may change. Those that --init's config has are inherited from it.
    DEFAULTS: ClassVar[dict[str, Any]] = {}
    DEFAULT_CODE: ClassVar[str | None] = None

    code: Any
    network: Any
    config: dict[str, Any]

    def __init__(self, request: Request, init: Spec | None = None) -> None:
        """`init` stands in for the model that the request names."""
        self.request, self.family = request, request.family
        self.device = checked_device(own_device(request.device))
        self.init = init or (find_spec(request.init) if request.init else None)
        inherited = self.init.config if self.init else {}
        self.settings = {name: inherited.get(name, value) for name, value in self.DEFAULTS.items()}
        for name, value in request.settings.items():
            self.settings[name] = self._checked(name, value)
        torch.manual_seed(request.seed)
        self.set_up()

    def _checked(self, name: str, value: Any) -> Any:
        if name not in self.DEFAULTS:
            raise ValueError(
                f"{self.family} has no setting {name}{suggestion(name, self.DEFAULTS)}; "
                f"it has {', '.join(self.DEFAULTS)}"
            )
        default = self.DEFAULTS[name]
        if isinstance(default, list) and isinstance(value, int | float):
            value = [value]
        if isinstance(default, bool | str | list) and type(value) is not type(default):
            raise ValueError(f"{name} must be like {default!r}, not {value!r}")
        if type(default) is int:
            return whole(name, value, min(default, 1) if "steps" not in name else 0, 10**7)
        return real(name, value) if isinstance(default, float) else value

    def set_up(self) -> None:
        raise NotImplementedError

    def phases(self) -> list[Phase]:
        raise NotImplementedError

    def carried_on(self, tensors: Tensors, phase: int) -> tuple[Tensors, int]:
        """A checkpoint's weights and phase, brought up to date if an earlier release wrote it."""
        return tensors, phase

    def finish(self) -> None:
        """Last changes to the weights, before they are saved."""

    def find_code(self, kinds: Any, **options: Any) -> Any:
        """The code asked for, or else --init's, or else the family's usual one."""
        source = self.request.code or (None if self.init else self.DEFAULT_CODE)
        if source:
            code = get_code(source, **{k: v for k, v in options.items() if v is not None})
        elif self.init:
            code = code_from_config(self.init.code)
        else:
            raise ValueError(
                f"{self.family} needs --code: a name such as bch-63-51, or a matrix file"
            )
        if not isinstance(code, kinds):
            raise ValueError(f"{self.family} cannot decode {code.name}, a {type(code).__name__}")
        return code

    def build(self, names: Iterable[str], structure: Any = None, **config: Any) -> None:
        """Makes the network from the named settings and `config`, and copies --init into it."""
        self.config = {name: self.settings[name] for name in names} | config
        if schema := FAMILIES[self.family].schema:  # now, not when the trained file fails to load
            checked_fields("the settings", self.config, schema.fields)
        make = resolve("models", FAMILIES[self.family].network)
        self.network = make(self.config, structure or self.code).to(self.device)
        train_on_kernels(self.network)
        if self.init:
            self.adopt({name: self.tensor(value) for name, value in self.init.tensors.items()})

    def adopt(self, tensors: dict[str, Tensor]) -> None:
        own = self.network.state_dict()
        misfits = [
            name for name in own if name in tensors and own[name].shape != tensors[name].shape
        ]
        if misfits or not own.keys() & tensors.keys():
            raise ValueError(f"--init {self.request.init} has another code or other sizes")
        self.network.load_state_dict(tensors, strict=False)

    @property
    def channel(self) -> Channel:
        return Channel.parse(self.settings["channel"])

    def tensor(self, array: np.ndarray) -> Tensor:
        return torch.as_tensor(array, dtype=torch.float32, device=self.device)

    def spec(self) -> Spec:
        history = self.init.training if self.init else []
        return Spec(self.family, self.code.config(), self.config, tensors_of(self.network), history)
