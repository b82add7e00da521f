"""The Tanner graph in the edge order that decoders and their stored weights use."""

from itertools import pairwise

import numpy as np

from neuraldec import kernels
from neuraldec.codes.circulants import Circulants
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


def layers_of_blocks(code: Circulants) -> np.ndarray:
    """Of each row of H: its block row's layer, or one of several if that has a column twice."""
    layers, first = np.empty(code.rows * code.lift, int), 0
    for checks, (start, end) in zip(code.checks, pairwise(code.row_starts), strict=True):
        layers[checks] = first
        if len(set(code.edge_columns[start:end].tolist())) < end - start:
            variables = code.variables[start:end].T.tolist()
            layers[checks] += _first_fit_layers(variables, len(code.places))
        first = layers[checks].max() + 1
    return layers


class TannerGraph:
    """Checks are grouped into layers that share no variable; edges follow them, check by check.

    Unless `layers` has each row's, a check joins the first layer that has room, in the order of
    H's rows. Model files index their weights by this order, so it is part of the file format.
    """

    def __init__(self, matrix: SparseMatrix, layers: np.ndarray | None = None) -> None:
        if layers is None:
            layers = np.array(_first_fit_layers(matrix.checks(), matrix.n))
        degrees = np.bincount(matrix.rows, minlength=matrix.m)
        self.check_rows = np.argsort(layers, kind="stable")
        self.check_rows = self.check_rows[degrees[self.check_rows] > 0]
        self.variables, self.checks = matrix.n, len(self.check_rows)
        self.layer_starts = _starts(np.bincount(layers[self.check_rows]))
        self.check_degrees = degrees[self.check_rows]
        self.check_starts = _starts(self.check_degrees)
        # Each edge's place among the matrix's ones.
        self.edge_ones = np.argsort(layers[matrix.rows], kind="stable")
        self.edge_variables = matrix.columns[self.edge_ones]
        self.edges = len(self.edge_variables)
        self.variable_degrees = np.bincount(self.edge_variables, minlength=matrix.n)
        self.variable_starts = _starts(self.variable_degrees)
        self.variable_edges = np.argsort(self.edge_variables, kind="stable").astype(np.int32)
        # Each edge's place among the edges of its variable.
        self.edge_slots = -self.variable_starts[self.edge_variables].astype(int)
        self.edge_slots[self.variable_edges] += np.arange(self.edges)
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
