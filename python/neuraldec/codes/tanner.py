"""The Tanner graph in the edge order that decoders and their stored weights use."""

import numpy as np

from neuraldec import kernels
from neuraldec.codes.sparse import SparseMatrix


def _first_fit_layers(checks: list[list[int]], n: int) -> list[int]:
    layers_of_variable = [0] * n
    layers = []
    for check in checks:
        taken = 0
        for v in check:
            taken |= layers_of_variable[v]
        lowest_free = ~taken & (taken + 1)
        for v in check:
            layers_of_variable[v] |= lowest_free
        layers.append(lowest_free.bit_length() - 1)
    return layers


def _starts(degrees: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(degrees)]).astype(np.int32)


class TannerGraph:
    """Checks are grouped into layers that share no variable; edges follow them, check by check.

    Each check joins the first layer that has room, in the order of H's rows. Model files index
    their weights by this order, so it is part of the file format.
    """

    def __init__(self, matrix: SparseMatrix) -> None:
        checks = [check for check in matrix.checks() if check]
        layers = _first_fit_layers(checks, matrix.n)
        checks = [checks[c] for c in np.argsort(layers, kind="stable")]
        self.variables, self.checks = matrix.n, len(checks)
        self.layer_starts = _starts(np.bincount(layers))
        self.check_degrees = np.array([len(check) for check in checks])
        self.check_starts = _starts(self.check_degrees)
        self.edge_variables = np.array([v for check in checks for v in check], np.int32)
        self.edges = len(self.edge_variables)
        self.variable_degrees = np.bincount(self.edge_variables, minlength=matrix.n)
        self.variable_starts = _starts(self.variable_degrees)
        self.variable_edges = np.argsort(self.edge_variables, kind="stable").astype(np.int32)
        # Each edge's place among the edges of its variable.
        self.edge_slots = (
            np.argsort(self.variable_edges) - self.variable_starts[self.edge_variables]
        )
        self.record = kernels.struct(
            "Graph",
            variables=self.variables,
            checks=self.checks,
            edges=self.edges,
            widest_check=self.check_degrees.max(),
            widest_variable=self.variable_degrees.max(),
            check_starts=self.check_starts,
            edge_variables=self.edge_variables,
            variable_starts=self.variable_starts,
            variable_edges=self.variable_edges,
        )
