"""What every loaded model does: checks its input, finds the levels, and decodes in batches."""

import copy
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from neuraldec.codes import Puncturing
from neuraldec.codes.lengths import resized_code
from neuraldec.common.checks import one_of, real
from neuraldec.common.faults import log
from neuraldec.common.iq import interleaved
from neuraldec.families import FAMILIES, resolve
from neuraldec.formats import WITHOUT_A_UNIT, format_of, lacks_signs, soft_symbols
from neuraldec.modulation import Constellation, constellation_of
from neuraldec.runtime.core.combining import demapped_parts, llrs_of_parts
from neuraldec.runtime.core.levels import (
    Levels,
    estimate_levels,
    given_levels,
    levels_of_llrs,
    working_snr_db,
)
from neuraldec.runtime.core.model_file import Spec, write_spec
from neuraldec.runtime.core.options import Options

Tensors = dict[str, np.ndarray]
INPUTS = ("symbols", "llr")
SAMPLED_BITS = 16  # which show at a glance that a frame is not the zero word


class Decoded(NamedTuple):
    """One row or value a frame. What a decoder cannot tell is None."""

    values: np.ndarray
    satisfied: np.ndarray | None = None
    iterations: np.ndarray | None = None
    snr_db: np.ndarray | None = None

    def rows(self, which: Any) -> "Decoded":
        return Decoded._make(None if part is None else part[which] for part in self)

    @staticmethod
    def joined(parts: list["Decoded"]) -> "Decoded":
        if len(parts) == 1:
            return parts[0]
        fields = zip(*parts, strict=True)
        return Decoded._make(None if f[0] is None else np.concatenate(f) for f in fields)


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


class Model:
    """A code and its decoder. Soft values are positive for bit 1, and zero is an erasure."""

    OUTPUTS: ClassVar[tuple[str, ...]] = ("bits", "llr")
    BATCH_SYMBOLS = 1 << 18  # keeps a batch's working arrays in cache

    code: Any  # of a kind that its family declares
    _weights: Any  # what _prepare made, or a torch module
    context = 0  # not zero for a streaming code, whose frames depend on this many neighbours

    def __init__(self, name: str, spec: Spec, code: Any, options: Options) -> None:
        self.name, self.spec, self.options = name, spec, options
        self.family, self.config = spec.family, spec.config
        self.reduced = options.precision == "reduced"
        self._set_code(code)
        self.set_tensors(spec.tensors)

    def _set_code(self, code: Any) -> None:
        pattern = self.options.puncture
        self.code, self.puncturing = code, Puncturing(pattern, code.n) if pattern else None
        self.k: int = code.k
        self.n: int = len(self.puncturing.kept) if self.puncturing else code.n
        self._has_parts = bool(getattr(code, "parts", ()))
        if self._has_parts and pattern:
            raise ValueError("a frame of several transmissions takes no puncturing pattern")
        self._set_up()

    def __repr__(self) -> str:
        return f"<{self.name}: k={self.k}, n={self.n}, {self.options.backend}>"

    def constellation(self, modulation: Any) -> Constellation | None:
        """Of a name, points or a GNU Radio constellation. Real symbols have none."""
        if modulation is None or (isinstance(modulation, str) and modulation == "real"):
            return None
        if self.family == "deepcode" or (abs(getattr(self.code, "table", np.ones(1))) != 1).any():
            raise ValueError(f"the symbols of {self.name} are not bits, so it takes no modulation")
        return constellation_of(modulation, self.k / self.n)

    def encode(
        self, bits: Any, invert: bool = False, *, modulation: Any = None, **context: Any
    ) -> np.ndarray:
        """Bits (frames, k) to float32 symbols (frames, n) of unit mean power, or to points."""
        symbols = self.code.encode(as_bits(bits, self.k), **context)
        if self.puncturing:
            symbols = self.puncturing.remove(symbols)
        symbols = -symbols if invert else symbols
        if constellation := self.constellation(modulation):
            symbols = constellation.map(symbols > 0)
        return symbols[0] if np.ndim(bits) == 1 else symbols

    def decode(self, y: Any, snr_db: float | None = None, **how: Any) -> np.ndarray:
        """Symbols (frames, n) to bits (frames, k). The keywords are `decode_with_status`'s."""
        values, y = self.decode_with_status(y, snr_db, **how).values, np.asarray(y)
        if y.dtype.kind == "f" and lacks_signs(y) and format_of(y) != "bits":
            log.warning("no symbol is negative. If they are centred on 128, give them as uint8")
        return values[0] if y.ndim == 1 else values

    def decode_with_status(
        self,
        y: Any,
        snr_db: float | None = None,
        output: str = "bits",
        input: str = "symbols",
        invert: bool = False,
        fading: Any = None,
        modulation: Any = None,
        *,
        front_end: Any = False,
        pilots: dict[int, Any] | None = None,
    ) -> Decoded:
        """`output` is "bits", "llr" or, for a block code, "codeword"; `input` "symbols" or "llr".

        Without `snr_db`, each frame's gain and noise are estimated. `fading` is each symbol's
        known amplitude. Integers that are all 0 or 1 are hard decisions, and other uint8 is centred
        on 128. Complex y is of the `modulation`, and `snr_db` is then Es/N0. Without one, it is
        BPSK if it has n columns, and QPSK if n / 2.

        With `front_end` (True, a file or a `FrontEnd`) the rows are consecutive frames, and their
        channel is learned. `pilots` then maps rows to their known bits.
        """
        if front_end or pilots:
            how = snr_db, output, input, invert, fading, modulation
            return self._with_front_end(y, *how, front_end=front_end, pilots=pilots)
        one_of("output", output, self.OUTPUTS)
        if modulation is not None or self._has_parts:
            if input == "symbols" and (found := self.demap(y, snr_db, modulation, fading)):
                decoded = self.decode_with_status(found[0], None, output, "llr", invert)
                return decoded._replace(snr_db=found[1])
            if self.constellation(modulation):
                raise ValueError(f"the input of a modulation is symbols, not {input!r}")
        frames, levels = self.receive(y, snr_db, input, invert, fading)
        if not len(frames):
            width = self.code.n if output == "codeword" else self.k
            return Decoded(np.empty((0, width), np.float32 if output == "llr" else np.uint8))
        decoded = self._decode_in_batches(frames, levels, output)
        has_failures = decoded.satisfied is not None and 0 in decoded.satisfied.tobytes()
        if has_failures and snr_db is None and input == "symbols":
            self._retry_overrated(frames, levels, decoded, output)
        if decoded.satisfied is not None:
            self._disown_erased(frames, decoded)
        return Decoded(*decoded[:3], levels.snr_db)

    def _disown_erased(self, frames: np.ndarray, decoded: Decoded) -> None:
        """Erasures decode to the zero word, which passes. It takes k symbols to tell a word."""
        start = decoded.values[:, :SAMPLED_BITS]
        # Each row's sixteen bytes are read as one number, which is many times quicker.
        can_view = (
            start.dtype == np.uint8 and start.shape[1] == SAMPLED_BITS and start.strides[1] == 1
        )
        if can_view and np.count_nonzero(start.view(np.complex128)) == len(start):
            return
        rows = np.flatnonzero((start <= 0).all(axis=1))
        told = np.count_nonzero(abs(frames[rows]) > 0, axis=1)
        np.asarray(decoded.satisfied)[rows[told < self.k]] = False

    def _with_front_end(self, y: Any, *how: Any, **more: Any) -> Decoded:
        if not more.get("front_end"):
            raise ValueError("pilots are for the front end: add front_end=True")
        return resolve("runtime", "front_end.arrays:read_with_front_end")(self, y, *how, **more)[0]

    def demap(
        self, y: Any, snr_db: float | None, modulation: Any, fading: Any = None
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """LLRs, and each frame's SNR in dB. None for real symbols that share one gain."""
        lengths = self.code.parts if self._has_parts else (self.n,)
        if not (constellation := self.constellation(modulation)):
            if len(lengths) == 1 or snr_db is not None:
                return None
            return llrs_of_parts(self.receive(y, fading=fading)[0], lengths, self.k / self.n)
        if fading is not None:
            raise ValueError("fading is for real symbols: divide it out of complex ones first")
        return demapped_parts(constellation, np.asarray(y), lengths, self.k / self.n, snr_db)

    def _decode_in_batches(self, frames: np.ndarray, levels: Levels, output: str) -> Decoded:
        step, threads = max(self.BATCH_SYMBOLS // self.n // 32, 1) * 32, self.options.threads
        step = min(step, -(-len(frames) // threads // 16) * 16)
        if step >= len(frames):
            return self._decode(frames, levels, output)

        def decode_from(first: int) -> Decoded:
            rows = slice(first, first + step)
            return self._decode(frames[rows], levels.rows(rows), output)

        if threads == 1:
            return Decoded.joined([decode_from(first) for first in range(0, len(frames), step)])
        with ThreadPoolExecutor(threads) as pool:
            return Decoded.joined(list(pool.map(decode_from, range(0, len(frames), step))))

    def _retry_overrated(
        self, frames: np.ndarray, levels: Levels, decoded: Decoded, output: str
    ) -> None:
        """Clipped symbols look cleaner than they are, which shows when such a frame fails."""
        working = 10 ** (working_snr_db(self.k / self.n, self.n) / 10)
        rows = np.flatnonzero(~np.asarray(decoded.satisfied) & (levels.precision > 2.5 * working))
        if len(rows):
            humble = levels.rows(rows)._replace(precision=np.full(len(rows), 1.4 * working, "f4"))
            again = self._decode_in_batches(frames[rows], humble, output)
            mended = np.asarray(again.satisfied)
            for old, new in zip(decoded[:3], again[:3], strict=True):
                np.asarray(old)[rows[mended]] = np.asarray(new)[mended]

    def receive(
        self,
        y: Any,
        snr_db: float | None = None,
        input: str = "symbols",
        invert: bool = False,
        fading: Any = None,
    ) -> tuple[np.ndarray, Levels]:
        """Whole float32 frames as the decoder takes them, and their levels.

        A punctured code's rows may also come with an erasure for each symbol that was left out.
        """
        y = np.asarray(y)
        if y.dtype.kind == "c":
            y = interleaved(y) if 2 * y.shape[-1] == self.n else y.real.astype(np.float32)
        restored = y.shape[-1:] == (self.code.n,)
        items = as_frames(y, self.code.n if restored else self.n, "symbols")
        has_erasures = restored and self.puncturing and items.dtype.kind == "f"
        frames = soft_symbols(items, format := "float32" if has_erasures else format_of(items))
        levels = self._levels(frames, snr_db, one_of("input", input, INPUTS), fading is not None)
        if format in WITHOUT_A_UNIT and snr_db is not None and input == "symbols":
            levels = levels._replace(unit=estimate_levels(frames, self.k / self.n).unit)
        if invert:
            levels = levels._replace(unit=-levels.unit)
        if fading is not None:
            with np.errstate(over="ignore", invalid="ignore"):
                frames = frames * as_frames(fading, frames.shape[1], "fading").astype(np.float32)
        if self.puncturing and not restored:
            frames = self.puncturing.restore(frames)
        return frames, levels

    def with_options(self, **options: Any) -> "Model":
        """The same code and weights, decoded with other options, such as `finish=True`."""
        spec = replace(self.spec, tensors=self.tensors)
        return type(self)(self.name, spec, self.code, Options(**self.options.given | options))

    def resized(self, k: int) -> "Model":
        """The same weights on a sequence code's frames of k bits."""
        if k == self.k:
            return self
        other = copy.copy(self)
        other._set_code(resized_code(self.code, k))
        return other

    def set_tensors(self, tensors: Tensors) -> None:
        """Takes new weights. A batch that another thread is decoding keeps the old ones."""
        use_torch = self.options.backend == "torch"
        network = self.network(tensors) if use_torch else None
        try:
            self._weights = network if use_torch else self._prepare(tensors)
        except ValueError as error:
            raise ValueError(f"{self.name} is damaged: {error}") from error
        self.tensors = tensors

    def network(self, tensors: Tensors | None = None) -> Any:
        """A new torch module with these weights, or with the model's own."""
        path = FAMILIES[self.family].network
        if path is None:
            return None
        network = resolve("models", path)(self.config, self.structure)
        from neuraldec.runtime.core.torch_backend import place

        return place(network, self.tensors if tensors is None else tensors, self.options.device)

    @property
    def structure(self) -> Any:
        """What the torch module is built around."""
        return self.code

    def save(self, path: str | os.PathLike[str]) -> None:
        if not FAMILIES[self.family].recipe:
            raise ValueError(f"{self.name} is a classical decoder, with no weights to save")
        write_spec(path, replace(self.spec, code=self.code.config(), tensors=self.tensors))

    def _set_up(self) -> None:
        """Reads the options and config, before any weights are set."""

    def _levels(self, frames: np.ndarray, snr_db: float | None, input: str, faded: bool) -> Levels:
        if input == "llr":
            return levels_of_llrs(frames)
        if snr_db is None:
            return estimate_levels(frames, self.k / self.n)
        return given_levels(len(frames), real("snr_db", snr_db, -60, 300))

    def _prepare(self, tensors: Tensors) -> Any:
        """The weights as the native kernel takes them."""
        raise NotImplementedError

    def _decode(self, y: np.ndarray, levels: Levels, output: str) -> Decoded:
        raise NotImplementedError


def decide(llrs: np.ndarray, output: str) -> np.ndarray:
    return np.ascontiguousarray(llrs, np.float32) if output == "llr" else (llrs > 0).view(np.uint8)


def flat_parameters(tensors: Tensors, names: list[str], size: int) -> np.ndarray:
    flat = np.concatenate([tensors[name].ravel() for name in names])
    if flat.size != size:
        raise ValueError(f"the weights from {names[0]} on do not fit the model's stated sizes")
    return flat
