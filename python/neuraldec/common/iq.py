"""Complex samples as interleaved I and Q, and back.

A bare `.view` gives garbage if its array has become double precision, as NumPy 2 makes it after any
product with a float64 scalar. These convert first, and copy only if they must.
"""

import numpy as np


def interleaved(z: np.ndarray) -> np.ndarray:
    """As float32, with the last axis twice as long."""
    return np.ascontiguousarray(z, np.complex64).view(np.float32)


def paired(x: np.ndarray) -> np.ndarray:
    """As complex64, with the last axis half as long."""
    return np.ascontiguousarray(x, np.float32).view(np.complex64)
