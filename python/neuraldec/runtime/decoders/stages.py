"""The native forms of the sequence networks and their inputs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from neuraldec.families.shapes import KNOTS
from neuraldec.kernels.networks import Cnn, Gru, PreparedGru
from neuraldec.runtime.core.model import Tensors, flat_parameters
from neuraldec.runtime.decoders.windows import windows_for

SOFT_LIMIT = 16.0
SYMBOL_LIMIT = 1000.0
WINDOW, WINDOW_MARGIN = 320, 32


def soft_features(llrs: np.ndarray) -> np.ndarray:
    return np.concatenate([np.tanh(llrs / 2), np.clip(llrs, -SOFT_LIMIT, SOFT_LIMIT) / 8], -1)


def equalise(tensors: Tensors, y: np.ndarray) -> np.ndarray:
    if "equaliser.taps" not in tensors:
        return y
    taps = tensors["equaliser.taps"]
    padded = np.pad(np.clip(y, -3, 3), ((0, 0), (len(taps) // 2,) * 2))
    out = y + tensors["equaliser.offset"]
    for i, tap in enumerate(taps):
        out += tap * padded[:, i : i + y.shape[1]]
    if not (knots := tensors.get("equaliser.knots", np.zeros(1))).any():
        return out
    out = np.clip(out, -KNOTS[-1], KNOTS[-1])
    gains = np.interp(abs(out), KNOTS, [0, *knots]).astype(np.float32)
    return out * np.exp(np.minimum(gains, 1))


class NativeStage:
    """The GRU or CNN whose weights are stored under `prefix`; their shapes give its sizes."""

    shape: Gru | Cnn

    def __init__(
        self, tensors: Tensors, prefix: str, config: dict[str, Any], reduced: bool
    ) -> None:
        own = {
            n.removeprefix(f"{prefix}."): t
            for n, t in tensors.items()
            if n.startswith(f"{prefix}.")
        }
        layers, self.reduced = config["layers"], reduced
        dense = [name for name in ("mix", "head") if f"{name}.weight" in own]
        outputs, width = (
            [len(own[f"{name}.weight"]) for name in dense],
            own[f"{dense[0]}.weight"].shape[1],
        )
        if "gru.weight_ih_l0" in own:
            cells = [f"l{layer}{way}" for layer in range(layers) for way in ("", "_reverse")]
            parts = ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
            names = [f"gru.{part}_{cell}" for cell in cells for part in parts]
            self.shape = Gru(own[names[0]].shape[1], width // 2, layers, *outputs)
            even = [width // 2]
        else:
            names = [f"convolutions.{i}.{p}" for i in range(layers) for p in ("weight", "bias")]
            _, inputs, kernel = own[names[0]].shape
            own |= {name: own[name].transpose(0, 2, 1) for name in names[::2]}
            self.shape = Cnn(inputs, width, layers, kernel, outputs[0])
            even = [inputs, width, kernel + 1]
        if any(size % 2 for size in even):
            raise ValueError("the kernels need an even number of units and an odd CNN kernel")
        names += [f"{name}.{part}" for name in dense for part in ("weight", "bias")]
        self.parameters = flat_parameters(own, names, self.shape.size)
        self._forward: Callable[[np.ndarray], np.ndarray] = (
            PreparedGru(self.shape, self.parameters, reduced)
            if isinstance(self.shape, Gru)
            else partial(self.shape.forward, self.parameters, reduced=reduced)
        )

    def __call__(self, x: np.ndarray) -> np.ndarray:
        windows = windows_for(x.shape[1], WINDOW, WINDOW_MARGIN)
        return windows.join(self._forward(windows.cut(x)))
