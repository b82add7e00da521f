"""What every loaded model does: it encodes, and decodes conditioned frames in batches."""

import copy
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from neuraldec.codes import Puncturing
from neuraldec.codes.crc import crc_for
from neuraldec.codes.lengths import resized_code
from neuraldec.common.checks import one_of
from neuraldec.common.faults import log
from neuraldec.common.signatures import options_of, shows_options
from neuraldec.families import FAMILIES, resolve
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.conditioner import Conditioned, Conditioner
from neuraldec.runtime.conditioning.formats import (
    as_bits,
    as_frames,  # noqa: F401 (it was released in this module)
    format_of,
    lacks_signs,
)
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise
from neuraldec.runtime.conditioning.retries import second_readings
from neuraldec.runtime.core.decoded import Decoded
from neuraldec.runtime.core.model_file import Spec, write_spec
from neuraldec.runtime.core.options import Options
from neuraldec.runtime.synced.framing import Framing, has_word

Tensors = dict[str, np.ndarray]
SAMPLED_BITS = 16  # which show at a glance that a frame is not the zero word


class Model:
    """A code with its encoder and its decoder. `load` makes one.

    Soft values are positive for bit 1, and zero is an erasure.

    Attributes:
        k: The number of message bits in a frame.
        n: The number of real symbols that are sent for a frame.
        name: The name of the model, or of its file.
        family: The method, such as "nnms".
        code: The `BlockCode`, `ConvolutionalCode` or `TurboCode`, or a learned code.
        needs_feedback: Whether the encoder must hear what was received, as Deepcode's must.
        crc: The `Crc` that ends each message, or None.
    """

    OUTPUTS: ClassVar[tuple[str, ...]] = ("bits", "llr")
    BATCH_SYMBOLS = 1 << 18  # keeps a batch's working arrays in cache

    code: Any  # of a kind that its family declares
    _weights: Any  # what _prepare made, or a torch module
    context = 0  # not zero for a streaming code, whose frames depend on this many neighbours

    def __init__(self, name: str, spec: Spec, code: Any, options: Options) -> None:
        self.name, self.spec, self.options = name, spec, options
        self.family, self.config = spec.family, spec.config
        self.needs_feedback = FAMILIES[spec.family].needs_feedback
        self.reduced = options.precision == "reduced"
        self._set_code(code)
        self.set_tensors(spec.tensors)

    def _set_code(self, code: Any) -> None:
        pattern = self.options.puncture
        self.code, self.puncturing = code, Puncturing(pattern, code.n) if pattern else None
        self.conditioner = Conditioner(self.name, code, self.puncturing)
        self.k: int = code.k
        self.n: int = self.conditioner.n
        self.crc = crc_for(self.options.crc, code.k) if self.options.crc else None
        self._set_up()

    def __repr__(self) -> str:
        return f"<{self.name}: k={self.k}, n={self.n}, {self.options.backend}>"

    def constellation(self, modulation: Any) -> Constellation | None:
        """The constellation that `modulation` stands for, or None for real symbols."""
        return self.conditioner.constellation(modulation)

    def encode(
        self,
        bits: Any,
        invert: bool = False,
        *,
        modulation: Any = None,
        sync: Any = None,
        randomizer: str | None = None,
        differential: bool = False,
        **context: Any,
    ) -> np.ndarray:
        """Encodes bits of shape (frames, k) into float32 symbols (frames, n) of unit mean power.

        Args:
            bits: The messages, with one bit in each element.
            invert: Send bit 0 as the positive symbol.
            modulation: A constellation's name or points, to get complex symbols.
            sync: A sync word to put in front of each frame, which makes the rows longer.
            randomizer: The pseudo-random sequence to add: "ccsds", "ccsds17" or "ccsds-tc".
            differential: Send a streaming code's bits as NRZ-M.
            **context: A feedback code takes `noise`, which the channel will add to each symbol.
                Deepcode also takes `feedback_noise`, which is added on the way back, and
                Bayescode the `snr_db` to send for.
        """
        framing, rows = Framing(self, sync, randomizer, differential), as_bits(bits, self.k)
        model = framing.as_sent(self)
        if self.context and framing:
            framing.check_one_length(self, "rows")
            rows = framing.around_bits(rows)
        symbols = model.code.encode(rows, **context)
        if model.puncturing:
            symbols = model.puncturing.remove(symbols)
        if framing and not self.context:
            symbols = framing.around_symbols(symbols)
        symbols = -symbols if invert else symbols
        if constellation := self.constellation(modulation):
            if self.context and model.n % constellation.bits and framing:
                raise ValueError(f"a frame of {model.n} bits does not fill whole symbols")
            symbols = constellation.map(symbols > 0)
        return symbols[0] if np.ndim(bits) == 1 else symbols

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
        sync: Any = None,
        randomizer: str | None = None,
        differential: bool = False,
        align: bool = False,
    ) -> Decoded:
        """Decodes as `decode` does, and also returns each frame's status.

        Args:
            y: The received frames, of shape (frames, n). Integers that are all 0 or 1 are hard
                decisions, and other uint8 values are centred on 128.
            snr_db: The SNR of symbols whose amplitude is exactly one, or Es/N0 for complex ones.
                None estimates the gain and the noise of each frame.
            output: "bits" for the message, "llr" for its LLRs, or "codeword" for all the bits of
                a block code.
            input: "symbols", or "llr" if the values are log-likelihood ratios already. The
                scale of integer ones is estimated.
            invert: Take positive values for bit 0.
            fading: Each symbol's known amplitude, in an array of the shape of `y`.
            modulation: The constellation of complex symbols, as a name or as points. Without it,
                complex rows of n symbols are BPSK, and rows of n / 2 are QPSK.
            front_end: Equalise the channel first, taking the rows for consecutive frames. It is
                True, the path of a saved front end, or a `FrontEnd`.
            pilots: For the front end, a dict from the number of a row to its known message bits.
            sync: The sync word in front of each frame: hex text, a string of 0 and 1, or "ccsds"
                for the standard's marker for this code. `y` is then one unbroken stream, and there
                is a row for each frame that is found in it.
            randomizer: The pseudo-random sequence to remove: "ccsds", "ccsds17" or "ccsds-tc".
            differential: The bits of a streaming code are NRZ-M, in which a one changes the level.
            align: Find the phase of a streaming code's symbols, which are then one row.
        """
        one_of("output", output, self.OUTPUTS)
        if self.context or front_end or pilots or align or differential or has_word(sync):
            how = snr_db, output, input, invert, fading, modulation
            more = Framing(self, sync, randomizer, differential), front_end, pilots, align
            return resolve("runtime", "arrays:decode_as_stream")(self, y, *how, *more)[0]
        conditioned = self.conditioner(y, snr_db, input, invert, fading, modulation)
        if randomizer and (framing := Framing(self, None, randomizer)):
            conditioned = self.conditioner.times(conditioned, framing.signs(self.n))
        frames, gain_noise = conditioned[:2]
        if not len(frames):
            width = self.code.n if output == "codeword" else self.k
            none = Decoded(np.empty((0, width), np.float32 if output == "llr" else np.uint8))
            return none._replace(crc_ok=np.empty(0, bool)) if self.crc else none
        decoded = self._decode_and_check(frames, gain_noise, output)
        if (passed := decoded.passed) is not None and 0 in passed.tobytes():
            self._retry(conditioned, decoded, output)
        found = Decoded(*decoded[:3], conditioned.snr_db)
        found.crc_ok = decoded.crc_ok
        return found

    @shows_options(options_of(decode_with_status))
    def decode(self, y: Any, snr_db: float | None = None, **how: Any) -> np.ndarray:
        """Decodes soft symbols of shape (frames, n) into bits of shape (frames, k).

        With `sync`, or for a streaming convolutional code, `y` may be one row of any length.
        """
        values, y = self.decode_with_status(y, snr_db, **how).values, np.asarray(y)
        if y.dtype.kind == "f" and lacks_signs(y) and format_of(y) != "bits":
            log.warning("no symbol is negative. If they are centred on 128, give them as uint8")
        return values[0] if y.ndim == 1 and not has_word(how.get("sync")) else values

    def _decode_and_check(
        self, frames: np.ndarray, gain_noise: GainAndNoise, output: str
    ) -> Decoded:
        decoded = self._decode_in_batches(frames, gain_noise, output)
        if self.crc:
            is_sent = output == "codeword"  # which may lack some of the message
            own = self._decode_in_batches(frames, gain_noise, "bits") if is_sent else decoded
            decoded.crc_ok = self.crc.check(own.values > 0 if output == "llr" else own.values)
        if decoded.passed is not None:
            self._fail_erased(frames, decoded)
        return decoded

    def _fail_erased(self, frames: np.ndarray, decoded: Decoded) -> None:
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
        for verdicts in (decoded.satisfied, decoded.crc_ok):
            if verdicts is not None:
                verdicts[rows[told < self.k]] = False

    def demap(
        self, y: Any, snr_db: float | None, modulation: Any, fading: Any = None
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """The frames' LLRs and their SNRs in dB, or None for real symbols that need no demapper."""
        return self.conditioner.demap(y, snr_db, modulation, fading)

    def _decode_in_batches(
        self, frames: np.ndarray, gain_noise: GainAndNoise, output: str
    ) -> Decoded:
        if len(frames) <= 16:  # the least batch
            return self._decode(frames, gain_noise, output)
        step, threads = max(self.BATCH_SYMBOLS // self.n // 32, 1) * 32, self.options.threads
        step = min(step, -(-len(frames) // threads // 16) * 16)
        if step >= len(frames):
            return self._decode(frames, gain_noise, output)

        def decode_from(first: int) -> Decoded:
            rows = slice(first, first + step)
            return self._decode(frames[rows], gain_noise.rows(rows), output)

        if threads == 1:
            return Decoded.joined([decode_from(first) for first in range(0, len(frames), step)])
        with ThreadPoolExecutor(threads) as pool:
            return Decoded.joined(list(pool.map(decode_from, range(0, len(frames), step))))

    def _retry(self, conditioned: Conditioned, decoded: Decoded, output: str) -> None:
        passed = np.asarray(decoded.passed)
        for rows, frames, gain_noise in second_readings(conditioned, self.code, self.n, passed):
            if len(rows):
                again = self._decode_and_check(frames, gain_noise, output)
                mended = np.asarray(again.passed)
                for old, new in zip(decoded.parts, again.parts, strict=True):
                    if old is not None:
                        old[rows[mended]] = new[mended]

    def receive(
        self,
        y: Any,
        snr_db: float | None = None,
        input: str = "symbols",
        invert: bool = False,
        fading: Any = None,
    ) -> tuple[np.ndarray, GainAndNoise]:
        """The float32 frames that the decoder would be given, and their gain and noise."""
        return self.conditioner.real_frames(y, snr_db, input, invert, fading)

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
        """Writes the weights and the code to a file that `load` opens."""
        if not FAMILIES[self.family].recipe:
            raise ValueError(f"{self.name} is a classical decoder, with no weights to save")
        write_spec(path, replace(self.spec, code=self.code.config(), tensors=self.tensors))

    def _set_up(self) -> None:
        """Reads the options and config, before any weights are set."""

    def _prepare(self, tensors: Tensors) -> Any:
        """The weights as the native kernel takes them."""
        raise NotImplementedError

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        raise NotImplementedError


def decide(llrs: np.ndarray, output: str) -> np.ndarray:
    return np.ascontiguousarray(llrs, np.float32) if output == "llr" else (llrs > 0).view(np.uint8)


def flat_parameters(tensors: Tensors, names: list[str], size: int) -> np.ndarray:
    flat = np.concatenate([tensors[name].ravel() for name in names])
    if flat.size != size:
        raise ValueError(f"the weights from {names[0]} on do not fit the model's stated sizes")
    return flat
