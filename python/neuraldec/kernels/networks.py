"""Sequence networks: (frames, steps, inputs) float32 in, (frames, steps, outputs) out."""

from typing import NamedTuple

import numpy as np

from neuraldec.kernels.binding import function, struct

_gru = function("nd_gru")
_gru_backward = function("nd_gru_backward")
_cnn = function("nd_cnn")


def _check(inputs: int, size: int, parameters: np.ndarray, x: np.ndarray) -> None:
    if parameters.size != size or x.shape[2] != inputs:
        raise ValueError("the weights do not fit the network's stated sizes")


class Gru(NamedTuple):
    """Bidirectional GRU layers and a linear head. `reduced` allows bfloat16 products."""

    inputs: int
    hidden: int
    layers: int
    outputs: int

    @property
    def size(self) -> int:
        all_inputs = self.inputs + (self.layers - 1) * 2 * self.hidden
        cells = 6 * self.hidden * (all_inputs + self.layers * (self.hidden + 2))
        return cells + self.outputs * (2 * self.hidden + 1)

    def forward(self, parameters: np.ndarray, x: np.ndarray, reduced: bool) -> np.ndarray:
        _check(self.inputs, self.size, parameters, x)
        y = np.empty((*x.shape[:2], self.outputs), np.float32)
        _gru(struct("GruShape", **self._asdict()), parameters, reduced, x, *x.shape[:2], y)
        return y

    def backward(
        self, parameters: np.ndarray, x: np.ndarray, d_y: np.ndarray, reduced: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The gradients of the parameters and of x."""
        _check(self.inputs, self.size, parameters, x)
        d_parameters, d_x = np.zeros_like(parameters), np.empty_like(x)
        shape = struct("GruShape", **self._asdict())
        _gru_backward(shape, parameters, reduced, x, d_y, *x.shape[:2], d_x, d_parameters)
        return d_parameters, d_x


class Cnn(NamedTuple):
    """Zero-padded convolutions with ELUs, and a linear head."""

    inputs: int
    filters: int
    layers: int
    kernel: int
    outputs: int

    @property
    def size(self) -> int:
        all_inputs = self.inputs + (self.layers - 1) * self.filters
        convolutions = self.filters * (self.kernel * all_inputs + self.layers)
        return convolutions + self.outputs * (self.filters + 1)

    def forward(self, parameters: np.ndarray, x: np.ndarray, reduced: bool) -> np.ndarray:
        _check(self.inputs, self.size, parameters, x)
        y = np.empty((*x.shape[:2], self.outputs), np.float32)
        _cnn(struct("CnnShape", **self._asdict()), parameters, reduced, x, *x.shape[:2], y)
        return y
