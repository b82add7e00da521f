"""The other implementations that speeds are compared with. Each gives frames a second, or None."""

import importlib.util
import io
import json
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.evaluation.timing import Run, mean_time
from neuraldec.faults import log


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
def sionna(python: str | None, **request: Any) -> Iterator[Run | None]:
    """Sionna waits in a process of its own, and times one run whenever it is asked."""
    if not python and not installed("sionna"):
        yield None
        return
    command = [python or sys.executable, "-I", str(Path(__file__).with_name("sionna_peer.py"))]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as process:

        def run() -> float:
            assert process.stdin and process.stdout
            print(json.dumps(request), file=process.stdin, flush=True)
            if not (answer := process.stdout.readline()):
                raise OSError(f"Sionna did not run in {command[0]}")
            return float(answer)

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
