"""Personalised federated averaging (Jiang et al. 2019) over receivers' pilot recordings, on Dask.

A receiver's recording is opened only by the task that runs for it, which returns weights and the
number of pilots behind them.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import torch

from neuraldec.evaluation.workers import check_workers
from neuraldec.runtime import Spec, load
from neuraldec.runtime.adapting.adaptive import AdaptiveModel
from neuraldec.runtime.adapting.steps import descend
from neuraldec.runtime.core.model import Tensors
from neuraldec.runtime.core.torch_backend import tensors_of, train_on_kernels
from neuraldec.training.recipes.recording import recorded_pilots

BATCH = 32
MOST_LOCAL_STEPS = 50
SERVER_MOMENTUM, SERVER_RATE = 0.9, 0.3
REPTILE_STEPS, ADAM_RATE = 5, 3e-4


class Receiver(NamedTuple):
    recording: str
    worker: str | None = None  # the Dask worker that holds the recording; any, if None


def local_update(
    spec: Spec, recording: str, steps: int | None, seed: Any
) -> tuple[Tensors, int, float]:
    """Runs at a receiver: one epoch, or `steps` steps. Returns the change, pilots and CPU time."""
    torch.set_num_threads(1)
    began, model = time.thread_time(), load(spec)
    pilots, network = recorded_pilots(model, [recording]), model.network()
    train_on_kernels(network)
    order = np.random.default_rng(seed).permutation(pilots.frames)
    batches = np.array_split(order, max(1, pilots.frames // BATCH))
    for step in range(steps or min(len(batches), MOST_LOCAL_STEPS)):
        descend(network, pilots.rows(batches[step % len(batches)]), pace=0.5)
    change = {name: value - spec.tensors[name] for name, value in tensors_of(network).items()}
    return change, pilots.frames, time.thread_time() - began


def _results(client: Any, tasks: list[Any], receivers: list[Receiver]) -> list[Any]:
    """A result dies with its worker, so each is fetched under the same watch as its task."""
    results: list[Any] = []
    for task, receiver in zip(tasks, receivers, strict=True):
        while True:
            try:
                results.append(task.result(timeout=1))
                break
            except TimeoutError:
                check_workers(client, [receiver.worker] if receiver.worker else [])
    return results


def federate(
    spec: Spec,
    receivers: list[Receiver],
    client: Any,
    rounds: int = 20,
    reptile_rounds: int = 10,
    seed: int = 0,
    command: str = "",
    report: Callable[[str], None] = lambda _: None,
) -> Spec:
    """FedAvg with server momentum, then Reptile with Adam. Local tuning is `model.adapt`."""
    if not isinstance(load(spec), AdaptiveModel):
        raise ValueError(
            f"{spec.family} does not adapt; federate a mind, trellis or tinyturbo model"
        )
    weights = {name: torch.tensor(value) for name, value in spec.tensors.items()}
    stages = (
        ("FedAvg", rounds, None, torch.optim.SGD(weights.values(), SERVER_RATE, SERVER_MOMENTUM)),
        ("Reptile", reptile_rounds, REPTILE_STEPS, torch.optim.Adam(weights.values(), ADAM_RATE)),
    )
    cpu_seconds = 0.0
    for stage, (name, count, steps, optimiser) in enumerate(stages):
        for number in range(count):
            spec = replace(spec, tensors={key: w.numpy().copy() for key, w in weights.items()})
            tasks = [
                client.submit(
                    local_update,
                    spec,
                    path,
                    steps,
                    (seed, stage, number, i),
                    workers=worker,
                    pure=False,
                )
                for i, (path, worker) in enumerate(receivers)
            ]
            changes, sizes, seconds = zip(*_results(client, tasks, receivers), strict=True)
            cpu_seconds += sum(seconds)
            for key, weight in weights.items():
                mean = np.average([c[key] for c in changes], 0, None if steps else sizes)
                weight.grad = -torch.tensor(mean, dtype=torch.float32)
            optimiser.step()
            report(f"{name} round {number + 1} of {count}")
    run = {"command": command, "seed": seed, "cpu_seconds": round(cpu_seconds, 1)}
    tensors = {key: weight.numpy() for key, weight in weights.items()}
    return replace(spec, tensors=tensors, training=[*spec.training, run])
