"""The training loop: phases, the learning-rate schedule, checkpoints and several processes."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from neuraldec.common.checks import real, whole
from neuraldec.common.files import check_writable
from neuraldec.families import RECIPES, resolve
from neuraldec.runtime.core.loading import find_spec
from neuraldec.runtime.core.model_file import Spec, read_spec, write_spec
from neuraldec.runtime.core.torch_backend import place
from neuraldec.training.optimiser import Soap
from neuraldec.training.processes import Processes
from neuraldec.training.recipe import Phase, Recipe, Request

CHECKPOINT_SECONDS = 30
HALF_PRECISION_ABOVE = 1_500_000  # bytes of weights

Report = Callable[[str, int, int, float], None]  # phase, steps done, its steps, loss


def checkpoint_path(output: str | os.PathLike[str]) -> Path:
    return Path(f"{output}.checkpoint")


@contextmanager
def _deferred_interrupts() -> Iterator[threading.Event]:
    """Ctrl-C and SIGTERM set the event, so that the step in hand is finished and saved."""
    asked = threading.Event()
    in_main = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    before = {number: signal.signal(number, lambda *_: asked.set()) for number in signals}
    try:
        yield asked
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _rate(phase: Phase, step: int, steps: int) -> float:
    warm_up = min(1, (step + 1) / min(100, 1 + steps // 10))
    return phase.rate * warm_up * (0.505 + 0.495 * math.cos(math.pi * step / steps))


def _has_other_layers(recipe: Recipe, spec: Spec) -> bool:
    sizes = "hidden", "layers", "mixing"
    return any((recipe.config.get(name) or 0) != (spec.config.get(name) or 0) for name in sizes)


class Run:
    """Each step's data is seeded by its place in the run, so a resumed run repeats no data."""

    def __init__(self, request: Request, output: str | os.PathLike[str], command: str = "") -> None:
        if request.family not in RECIPES:
            raise ValueError(
                f"cannot train {request.family!r}; the families are {', '.join(RECIPES)}"
            )
        real("effort", request.effort, 1e-6, 1e4)
        whole("seed", request.seed, 0, 2**53)
        check_writable(output)
        self.request, self.output, self.command = request, output, command
        self._cpu_before = -time.process_time()
        recipe = "recording:RecordingRecipe" if request.recordings else RECIPES[request.family]
        self.recipe: Recipe = resolve("training.recipes", recipe)(request)
        self._phase = self._step = 0
        self._optimiser_state: dict[str, np.ndarray] = {}
        self._processes = Processes()

    def resume(self) -> None:
        path = checkpoint_path(self.output)
        if not path.exists():
            raise FileNotFoundError(f"there is no checkpoint {path} to resume")
        spec = read_spec(path)
        stored = spec.config["checkpoint"]
        for name, value in asdict(self.request).items():
            if name != "device" and stored["request"].get(name, value) != value:
                raise ValueError(
                    f"{path} was made with {name} {stored['request'][name]}, not {value}"
                )
        if self.request.init and _has_other_layers(self.recipe, spec):
            # The model that it started from has since been replaced by one of another size.
            self.recipe = type(self.recipe)(self.request, find_spec(path))
        tensors, self._phase = self.recipe.carried_on(spec.tensors, stored["phase"])
        place(self.recipe.network, tensors, str(self.recipe.device))
        self._optimiser_state = {n: value for n, value in spec.tensors.items() if "/" in n}
        self._step = stored["step"]
        self._cpu_before += stored["cpu_seconds"]

    def train(self, report: Report | None = None) -> None:
        """Writes the model, or on Ctrl-C writes a checkpoint and raises KeyboardInterrupt."""
        torch.set_flush_denormal(True)  # vanishing gradients would otherwise slow every kernel
        try:
            with self._processes, _deferred_interrupts() as interrupted:
                for phase in self.recipe.phases()[self._phase :]:
                    self._run_phase(phase, interrupted, report if self._processes.leads else None)
                    self._phase, self._step, self._optimiser_state = self._phase + 1, 0, {}
        finally:
            torch.set_flush_denormal(False)
        if self._processes.leads:
            self.recipe.finish()
            self._write_model()

    def _run_phase(self, phase: Phase, interrupted: threading.Event, report: Report | None) -> None:
        network = self.recipe.network
        if phase.begin and self._step == 0:
            phase.begin()
        chosen = set(network.parameters() if phase.parameters is None else phase.parameters)
        parameters = {name: p for name, p in network.named_parameters() if p in chosen}
        for p in network.parameters():
            p.requires_grad_(p in chosen)
        optimiser = Soap(parameters)
        optimiser.state |= {n: self.recipe.tensor(v) for n, v in self._optimiser_state.items()}
        steps = math.ceil(phase.steps * self.request.effort)
        saved_at, failures = time.monotonic(), 0
        while self._step < steps:
            seed = self.request.seed, self._processes.rank, self._phase, self._step
            network.zero_grad()
            loss = phase.loss(np.random.default_rng(seed), self._step / steps)
            loss.backward()
            stop = self._processes.average(list(parameters.values()), interrupted.is_set())
            if torch.nn.utils.clip_grad_norm_(parameters.values(), 1.0).isfinite():
                optimiser.step(self._step, _rate(phase, self._step, steps))
                failures = 0
            elif (failures := failures + 1) > 20:
                raise ValueError(f"training diverged in the phase '{phase.name}': lower the rate")
            self._step += 1
            if report:
                report(phase.name, self._step, steps, loss.item())
            if stop or time.monotonic() > saved_at + CHECKPOINT_SECONDS:
                self._write_checkpoint(optimiser)
                saved_at = time.monotonic()
            if stop:
                raise KeyboardInterrupt

    def _cpu_seconds(self) -> float:
        return round(self._cpu_before + time.process_time(), 1)

    def _write_checkpoint(self, optimiser: Soap) -> None:
        if not self._processes.leads:
            return
        spec = self.recipe.spec()
        state = {name: value.cpu().numpy() for name, value in optimiser.state.items()}
        stored: dict[str, Any] = {
            "request": asdict(self.request),
            "cpu_seconds": self._cpu_seconds(),
        }
        config = spec.config | {"checkpoint": stored | {"phase": self._phase, "step": self._step}}
        write_spec(
            checkpoint_path(self.output), replace(spec, config=config, tensors=spec.tensors | state)
        )

    def _write_model(self) -> None:
        spec = self.recipe.spec()
        cpu_seconds = self._cpu_seconds() * self._processes.count
        run = {"command": self.command, "seed": self.request.seed, "cpu_seconds": cpu_seconds}
        half = sum(value.nbytes for value in spec.tensors.values()) > HALF_PRECISION_ABOVE
        write_spec(self.output, replace(spec, training=[*spec.training, run]), half)
        checkpoint_path(self.output).unlink(missing_ok=True)
