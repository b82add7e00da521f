"""The C++ kernels, loaded for the widest SIMD target that this processor runs.

They are called through ctypes, which releases the GIL. The library holds the C declaration of each
kernel and struct, and every value is checked against that. None is a null pointer.
"""

from neuraldec.kernels.binding import Record, function, record, struct
from neuraldec.kernels.library import available_targets, target

__all__ = ["Record", "available_targets", "function", "record", "struct", "target"]
