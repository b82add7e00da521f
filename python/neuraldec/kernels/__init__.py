"""The C++ kernels, loaded for the widest SIMD target that this processor runs.

They are called through ctypes, which releases the GIL. A signature is a string of C types such as
"f32* int float"; arrays are checked against it, and None is a null pointer.
"""

from neuraldec.kernels.binding import Record, function, record
from neuraldec.kernels.library import available_targets, target

__all__ = ["Record", "available_targets", "function", "record", "target"]
