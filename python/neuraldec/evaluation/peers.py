"""The other implementations that speeds are compared with. Each gives frames a second, or None."""

import importlib.util
import io
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.common.faults import log
from neuraldec.evaluation.timing import Run, mean_time


def installed(*modules: str) -> bool:
    return all(importlib.util.find_spec(module) for module in modules)


def _ask(command: list[str], request: dict[str, Any]) -> Any:
    done = subprocess.run(
        command, input=json.dumps(request), capture_output=True, text=True, check=False
    )
    if done.returncode:
        log.warning("%s did not run: %s", command[-1], done.stderr.strip().rpartition("\n")[2])
        return None
    return json.loads(done.stdout.strip().rpartition("\n")[2])


@contextmanager
def _waiting(
    name: str, command: list[str], request: dict[str, Any], env: dict[str, str] | None = None
) -> Iterator[Run]:
    """A peer that waits in a process of its own, and times one run whenever it is asked."""
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=env) as process:

        def run() -> float:
            assert process.stdin and process.stdout
            print(json.dumps(request), file=process.stdin, flush=True)
            if not (answer := process.stdout.readline()):
                raise OSError(f"{name} did not run in {command[0]}")
            return float(answer)

        yield run


def sionna(python: str | None, **request: Any) -> AbstractContextManager[Run | None]:
    if not python and not installed("sionna"):
        return nullcontext()
    command = [python or sys.executable, "-I", str(Path(__file__).with_name("sionna_peer.py"))]
    return _waiting("Sionna", command, request)


@contextmanager
def release(folder: Path, arrays: dict[str, Any], **request: Any) -> Iterator[Run]:
    """Another build of this package, which `pip install --target` put in the folder."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("release_peer.py"))]
    env = {name: value for name, value in os.environ.items() if name != "NEURALDEC_KERNELS"}
    with tempfile.NamedTemporaryFile(suffix=".npz") as file:
        np.savez(file.name, **arrays)
        request["arrays"], env["PYTHONPATH"] = file.name, str(folder)
        with _waiting(f"the build in {folder}", command, request, env) as run:
            yield run


def in_sionna(python: str | None, **request: Any) -> float | None:
    with sionna(python, **request) as run:
        return run() if run else None


def in_flowgraph(task: str, **request: Any) -> Any:
    """Runs a function of `gnuradio.neuraldec.measurements`, which this package may not import."""
    if not installed("gnuradio"):
        return None
    return _ask([sys.executable, "-m", "gnuradio.neuraldec.measurements", task], request)


def torch_call(network: Any, x: np.ndarray) -> Callable[[], object]:
    import torch

    torch.set_num_threads(1)
    inputs = torch.tensor(x)
    return torch.inference_mode()(lambda: network(inputs))


def onnx_call(network: Any, x: np.ndarray) -> Callable[[], object]:
    import onnxruntime
    import torch

    exported: Any = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(network, (torch.tensor(x),), exported, input_names=["y"], dynamo=False)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(exported.getvalue(), options)
    return lambda: session.run(None, {"y": x})


def in_torch(network: Any, x: np.ndarray, seconds: float) -> float:
    return len(x) / mean_time(torch_call(network, x), seconds)


def in_onnx_runtime(network: Any, x: np.ndarray, seconds: float) -> float | None:
    if not installed("onnx", "onnxruntime"):
        return None
    return len(x) / mean_time(onnx_call(network, x), seconds)
