"""A sequence code's frames at other lengths than its own."""

from functools import lru_cache
from typing import Any

import numpy as np

from neuraldec.codes.convolutional import ConvolutionalCode
from neuraldec.codes.names import Code, code_from_config
from neuraldec.codes.puncturing import Puncturing
from neuraldec.codes.turbo import TurboCode
from neuraldec.codes.windowed import WindowedCode


def symbols_a_bit(code: Any) -> int:
    if isinstance(code, ConvolutionalCode):
        return code.trellis.streams
    if isinstance(code, TurboCode) and code.sent is None:
        return code.symbols_a_bit
    if isinstance(code, WindowedCode):
        return code.table.shape[1]
    raise ValueError(f"frames of {code.name} have one length; only a sequence code's can vary")


@lru_cache(maxsize=64)
def resized_code(code: Any, k: int) -> Code:
    config = code.config()
    if len(config.get("polys", ())) > 1:  # they have been warned of once, if need be
        config["polys"] = f"{','.join(map(str, config['polys']))} decimal"
    return code_from_config(config, k=k)


def _lengths_near(
    code: Any, puncturing: Puncturing | None, symbols: int
) -> tuple[np.ndarray, np.ndarray]:
    """Values of k, and the symbols that are sent for each."""
    step = symbols_a_bit(code)
    tail, pattern = code.n - step * code.k, puncturing.pattern if puncturing else np.ones(1, bool)
    rough, reach = (symbols * len(pattern) // int(pattern.sum()) - tail) // step, len(pattern) + 8
    near = np.arange(max(rough - reach, 1), max(rough, 0) + reach + 1)
    periods, rest = np.divmod(step * near + tail, len(pattern))
    return near, periods * pattern.sum() + np.append(0, pattern.cumsum())[rest]


def bits_in_frame(code: Any, puncturing: Puncturing | None, symbols: int) -> int:
    """The k for which this many symbols are sent. Where several fit, whole bytes come first."""
    near, sent = _lengths_near(code, puncturing, symbols)
    if not (sent == symbols).any():
        nearest = int(abs(sent - symbols).argmin())
        raise ValueError(
            f"no frame of {code.name} has {symbols} symbols; "
            f"{near[nearest]} bits give {sent[nearest]}"
        )
    return min(near[sent == symbols].tolist(), key=lambda k: k % 8 > 0)


def symbols_of_bytes(code: Any, puncturing: Puncturing | None, symbols: int) -> int:
    """The length of a frame of whole bytes, before its sender rounded that to whole bytes too.

    gr-fec's packed async encoder rounds down, and Byte Padding up.
    """
    near, sent = _lengths_near(code, puncturing, symbols)
    lengths = sent[(near % 8 == 0) & (abs(sent - symbols) < 8)].tolist()
    if symbols % 8 or not lengths:
        return symbols
    return min(lengths, key=lambda length: abs(length - symbols))
