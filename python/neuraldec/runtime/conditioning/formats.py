"""Soft symbols as radios and other programs store them."""

from typing import Any

import numpy as np

from neuraldec.common.checks import one_of

# Each format's item. In all of them, the larger value means bit 1.
FORMATS: dict[str, Any] = {
    "float32": np.float32,
    "float64": np.float64,
    "uint8": np.uint8,  # centred on 128
    "int8": np.int8,
    "int16": np.int16,
    "bits": np.uint8,  # hard decisions, 0 or 1
    "packed-bits": np.uint8,  # eight of those in a byte, highest first
}
WITHOUT_A_UNIT = ("uint8", "int8", "int16")
UNSCALED_LLR = "unscaled-llr"  # an `input`
_SHORT_NAMES = {"f32": "float32", "f64": "float64", "u8": "uint8", "i8": "int8", "s8": "int8"}
_SHORT_NAMES |= {"i16": "int16", "s16": "int16", "hard": "bits"}


def format_named(name: str) -> str:
    return one_of("format", _SHORT_NAMES.get(name, name), FORMATS)


def input_of(format: str, input: str) -> str:
    """Integer LLRs have an unknown number of fractional bits, so their scale is estimated."""
    return UNSCALED_LLR if format in WITHOUT_A_UNIT and input == "llr" else input


def lacks_signs(values: np.ndarray) -> bool:
    """Whether these floats vary, but are never negative. The usual answer is quick."""
    if values.size < 30 or values.item(0) < 0 or values.item(1) < 0 or values.item(2) < 0:
        return False
    if min(values.flat[:30].tolist()) < 0:
        return False
    return bool(0 <= values.min() < 0.5 * values.max())


def format_of(values: np.ndarray) -> str:
    """What an array's type says. Values that are all 0 or 1 are hard decisions.

    Floats must have plenty of each, since they might be ones with a few erasures.
    """
    if values.dtype.kind not in "biu":
        is_hard = values.dtype.kind == "f" and lacks_signs(values) and np.isin(values, (0, 1)).all()
        return "bits" if is_hard and 0.25 < values.mean() < 0.75 else "float32"
    if not values.size or (values.min() >= 0 and values.max() <= 1):
        return "bits"
    return "uint8" if values.dtype == np.uint8 else "int16"


def soft_symbols(items: np.ndarray, format: str, bit_order: Any = "big") -> np.ndarray:
    """Float32, positive for bit 1 and zero for an erasure."""
    if format == "packed-bits":
        items = np.unpackbits(items, axis=-1, bitorder=bit_order)
    if format in ("bits", "packed-bits"):
        if items.size and items.max() > 1:
            raise ValueError(f"hard decisions are 0 or 1, not {items.max()}: is the format uint8?")
        return 2 * items.astype(np.float32) - 1
    if items.dtype == np.float32:
        values = np.ascontiguousarray(items)
    else:
        with np.errstate(over="ignore"):
            values = np.ascontiguousarray(items, np.float32)
    return values - 128 if format == "uint8" else values


def _could_be_symbols(values: np.ndarray) -> bool:
    """Noise spreads sizes over a few octaves, and bytes of another format over hundreds."""
    with np.errstate(invalid="ignore"):
        magnitudes = abs(values[values != 0].astype(np.float64))
    if np.count_nonzero(np.isnan(magnitudes)) > 0.3 * len(values):
        return False
    magnitudes = magnitudes[np.isfinite(magnitudes)]
    if len(np.unique(magnitudes)) > 16:
        magnitudes = magnitudes[magnitudes < magnitudes.max()]  # which may be a filler
    if not len(magnitudes):
        return True
    octaves = np.log2(magnitudes)
    return bool(
        abs(np.median(octaves)) < 100 and np.median(abs(np.diff(octaves, prepend=octaves[0]))) < 4
    )


def _byte_format(counts: np.ndarray) -> str:
    """Clipping shows which values are the ends. Otherwise there are more near zero than there."""
    around = {"int8": np.roll(counts, -128), "uint8": counts}  # from the lowest value up
    for format, own in around.items():
        if min(own[:2].max(), own[-1]) > 4 * max(own[2:6].max(), own[-5:-1].max(), 2):
            return format
    for reach in (16, 32, 48, 64):
        signed, unsigned = (own[128 - reach : 128 + reach].sum() for own in around.values())
        if abs(signed - unsigned) > 4 * (signed + unsigned) ** 0.5:
            break
    return "uint8" if unsigned > signed else "int8"


def likely_format(data: bytes) -> str:
    """Of a file that starts with these bytes."""
    octets = np.frombuffer(data, np.uint8, min(len(data), 1 << 18) // 8 * 8)
    if _could_be_symbols(octets.view(np.float32)):
        return "float32"
    if octets.max() <= 1:
        return "bits"
    if _could_be_symbols(octets.view(np.float64)):
        return "float64"
    # An int16's two bytes are not alike.
    even, odd = (np.bincount(octets[i::2] >> 4, minlength=16) / (len(octets) / 2) for i in (0, 1))
    if abs(even - odd).sum() > 0.25 + 12 / len(octets) ** 0.5:
        return "int16"
    return _byte_format(np.bincount(octets, minlength=256))


def as_frames(values: Any, width: int, what: str) -> np.ndarray:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or array.shape[-1] != width:
        raise ValueError(
            f"{what} must be real numbers of shape (frames, {width}), "
            f"not {array.dtype} {array.shape}"
        )
    return array.reshape(-1, width)


def as_bits(values: Any, width: int) -> np.ndarray:
    frames = as_frames(values, width, "bits")
    exact = frames.dtype == np.uint8
    if frames.size and (frames.max() > 1 if exact else not np.isin(frames, (0, 1)).all()):
        raise ValueError("bits must be 0 or 1, one a byte: unpack packed bytes first")
    return np.ascontiguousarray(frames, np.uint8)
