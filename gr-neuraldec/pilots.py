"""Blocks that put pilot frames into a stream, take them out, and record them."""

import os
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from neuraldec.common.checks import one_of, whole
from neuraldec.common.faults import log
from neuraldec.pilots import PILOT_PERIOD, pilot_bits
from neuraldec.pilots.recording_thread import RecordingThread
from neuraldec.pilots.recordings import PilotWriter

from .support.framing.framer import Framer
from .support.models import ModelSource, load_for, message_bits, with_model_options
from .support.scheduler.base import Block, port
from .support.scheduler.framed import FramedBlock, frames_a_call
from .support.scheduler.tags import Tag, bits_of_pilot, read_tags


class _PilotBlock(FramedBlock):
    def __init__(
        self, model: Any, key: str, vectors: bool, dtype: type, options: dict[str, Any]
    ) -> None:
        k = message_bits(type(self).__name__, model, options)
        self.key, self._values = key, k if vectors else 1
        super().__init__(
            dtype,
            k,
            vectors,
            port(dtype, self._values),
            (k, k),
            frames_a_call(k),
            k // self._values,
        )

    def emit_frames(self, frames: np.ndarray, tags: list[Tag]) -> None:
        self.emit(frames.reshape(-1, self._values), [t.at(t.offset // self._values) for t in tags])


@with_model_options()
class pilot_inserter(_PilotBlock):
    """In: frames of bits. Out: the same, with pilots added and tagged.

    A pilot is a frame of known bits, which a `mind_decoder` or a front end can learn from. Put this
    block in front of the encoder.

    Args:
        model: The name or file of a model, a `Model`, or just the number of message bits in a
            frame.
        period: One frame in this many is a pilot, starting with the first.
        seed: The seed of the pilots' bits. Both ends need the same.
        key: The key of the tag that marks a pilot.
        value: What the tag holds: the pilot's "index", or its "bits". A burst's header can carry
            only an index.
        vectors: Each item is a whole frame, and not a single value.
    """

    def __init__(
        self,
        model: ModelSource | int,
        period: int = 20,
        *,
        seed: int = 0,
        key: str = "pilot",
        value: str = "index",
        vectors: bool = True,
        **options: Any,
    ) -> None:
        super().__init__(model, key, vectors, np.uint8, options)
        self.period = whole("period", period, 2, 1 << 30)
        self.seed = whole("seed", seed, 0, 1 << 53)
        self._by_index, self._passed = one_of("value", value, ("index", "bits")) == "index", 0

    def take_frames(self, frames: np.ndarray, tags: list[Tag]) -> None:
        k, gap = self.k, self.period - 1
        before = np.arange(-self._passed % gap, len(frames), gap)
        indices = ((self._passed + before) // gap % PILOT_PERIOD).tolist()
        pilots = np.array([pilot_bits(i, k, self.seed) for i in indices], np.uint8).reshape(-1, k)
        tags = [
            t.at(t.offset + k * int(np.searchsorted(before, t.offset // k, "right"))) for t in tags
        ]
        for i, index in enumerate(indices):
            value = (
                pmt.from_long(index) if self._by_index else pmt.init_u8vector(k, pilots[i].tolist())
            )
            tags.append(Tag(int(before[i] + i) * k, self.key, value))
        self._passed += len(frames)
        self.emit_frames(np.insert(frames, before, pilots, axis=0), tags)


@with_model_options()
class pilot_remover(_PilotBlock):
    """In: decoded frames. Out: those that are not tagged as pilots.

    Put it behind the decoder, to undo a `pilot_inserter`.

    Args:
        model: The name or file of a model, a `Model`, or just the number of message bits in a
            frame.
        key: The key of the tag that marks a pilot.
        vectors: Each item is a whole frame, and not a single value.
        soft: The frames are LLRs as floats, and not bits.
    """

    def __init__(
        self,
        model: ModelSource | int,
        *,
        key: str = "pilot",
        vectors: bool = True,
        soft: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(model, key, vectors, np.float32 if soft else np.uint8, options)

    def take_frames(self, frames: np.ndarray, tags: list[Tag]) -> None:
        k, keep = self.k, np.ones(len(frames), bool)
        keep[[tag.offset // k for tag in tags if tag.key == self.key]] = False
        gone = np.cumsum(~keep).tolist()
        kept = [
            tag.at(tag.offset - k * gone[tag.offset // k]) for tag in tags if keep[tag.offset // k]
        ]
        self.emit_frames(frames[keep], kept)


@with_model_options()
class pilot_recorder(Block, gr.sync_block):
    """In: received frames of soft symbols. Out: nothing but a SigMF recording of the pilots among
    them.

    The commands `neuraldec train --recording` and `neuraldec federate` learn from such recordings.
    The block never holds up its source: a write error is logged, and so are the pilots that it
    loses.

    Args:
        path: The name of the recording, without .sigmf-data.
        key: The key of the tag that marks a pilot.
        seed: The seed of the pilots' bits, as given to the `pilot_inserter`.
        vectors: Each item is a whole frame, and not a single value.
        overwrite: Replace a recording of that name.
    """

    def __init__(
        self,
        model: ModelSource,
        path: str | os.PathLike[str],
        *,
        key: str = "pilot",
        seed: int = 0,
        vectors: bool = True,
        overwrite: bool = False,
        **options: Any,
    ) -> None:
        loaded = load_for(type(self).__name__, model, options)
        self._writer = PilotWriter(path, loaded.name, overwrite)
        self.key, self.seed = key, seed
        values = loaded.n if vectors else 1
        super().__init__(
            [port(np.float32, values)], None, loaded.k, loaded.n, frames_a_call(values)
        )
        self._framer = Framer(
            self.n, np.float32, self.faults, start_keys=["frame_start"], values_an_item=values
        )

    @property
    def recorded(self) -> int:
        return len(self._writer.annotations)

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        frames, tags = self._framer.push(inputs[0].ravel(), read_tags(self, len(inputs[0])))
        for tag in (tag for tag in tags if tag.key == self.key):
            try:
                bits = bits_of_pilot(tag.value, self.k, self.seed)
            except ValueError as error:
                self.faults.report("bad tag", f"{error}; this one is ignored")
                continue
            self._thread.add(frames[tag.offset // self.n], bits)
        return len(inputs[0])

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        self.guarded(self.process, inputs, outputs)
        return len(inputs[0])  # whatever happened: a sink that ends takes its source with it

    def _keep_error(self, error: Exception) -> None:
        self.error = self.error or error
        log.error("pilot_recorder stopped recording: %s", error)

    def on_start(self) -> None:
        self._framer.end()
        self._thread = RecordingThread(self._writer, self.n, self.faults, self._keep_error)

    def on_stop(self, finished: bool) -> None:
        self._thread.close()
