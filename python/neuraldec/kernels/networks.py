"""Sequence networks: (frames, steps, inputs) float32 in, (frames, steps, outputs) out."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from neuraldec.kernels.binding import Record, function, struct

_gru = function("nd_gru_stage")
_gru_sizes, _gru_arrange = function("nd_gru_sizes"), function("nd_gru_arrange")
_gru_alone = function("nd_gru_alone")
_gru_backward = function("nd_gru_backward")
_cnn = function("nd_cnn")


def _check(inputs: int, size: int, parameters: np.ndarray, x: np.ndarray) -> None:
    if parameters.size != size or x.shape[2] != inputs:
        raise ValueError("the weights do not fit the network's stated sizes")


class Gru(NamedTuple):
    """Bidirectional GRU layers and a linear head, and with `final` outputs a ReLU and one more.

    `reduced` allows products of bfloat16 or of 16-bit integers.
    """

    inputs: int
    hidden: int
    layers: int
    outputs: int
    final: int = 0

    @property
    def size(self) -> int:
        all_inputs = self.inputs + (self.layers - 1) * 2 * self.hidden
        cells = 6 * self.hidden * (all_inputs + self.layers * (self.hidden + 2))
        return cells + self.outputs * (2 * self.hidden + 1) + self.final * (self.outputs + 1)

    def record(self) -> Record:
        return struct("GruShape", **dict(zip(self._fields[:4], self[:4], strict=True)))

    def forward(self, parameters: np.ndarray, x: np.ndarray, reduced: bool) -> np.ndarray:
        _check(self.inputs, self.size, parameters, x)
        y = np.empty((*x.shape[:2], self.final or self.outputs), np.float32)
        _gru(self.record(), self.final, parameters, reduced, x, *x.shape[:2], y)
        return y

    def backward(
        self, parameters: np.ndarray, x: np.ndarray, d_y: np.ndarray, reduced: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The gradients of the parameters and of x. There must be no final layer."""
        _check(self.inputs, self._replace(final=0).size, parameters, x)
        d_parameters, d_x = np.zeros_like(parameters), np.empty_like(x)
        _gru_backward(self.record(), parameters, reduced, x, d_y, *x.shape[:2], d_x, d_parameters)
        return d_parameters, d_x


class PreparedGru:
    """One set of weights. Frames too few to fill the lanes go one by one, to the same result."""

    def __init__(self, shape: Gru, parameters: np.ndarray, reduced: bool) -> None:
        self._shape, self._parameters, self._reduced = shape, parameters, reduced
        self._sizes, sizes = (shape.record(), shape.final), np.empty(2, np.uint64)
        _gru_sizes(*self._sizes, reduced, sizes)
        self._size, self._lanes = sizes.tolist()

    @cached_property
    def _arranged(self) -> np.ndarray:
        room = np.empty(self._size + 16, np.float32)
        arranged = room[-room.ctypes.data % 64 // 4 :][: self._size]  # on a cache line
        _gru_arrange(*self._sizes, self._parameters, self._reduced, arranged)
        return arranged

    def __call__(self, x: np.ndarray) -> np.ndarray:
        shape, (frames, steps, _) = self._shape, x.shape
        _check(shape.inputs, shape.size, self._parameters, x)
        y = np.empty((frames, steps, shape.final or shape.outputs), np.float32)
        alone = frames % self._lanes * (frames % self._lanes <= self._lanes // 2)
        if together := frames - alone:
            _gru(*self._sizes, self._parameters, self._reduced, x, together, steps, y)
        if alone:
            rest = np.s_[together:]
            _gru_alone(*self._sizes, self._arranged, self._reduced, x[rest], alone, steps, y[rest])
        return y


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
