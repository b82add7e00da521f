"""The other implementations that speeds are compared with. Each gives frames a second, or None."""

import importlib.util
import io
import json
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.evaluation.timing import best_time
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


def in_sionna(python: str | None, **request: Any) -> float | None:
    if not python and not installed("sionna"):
        return None
    return _ask(
        [python or sys.executable, "-I", str(Path(__file__).with_name("sionna_peer.py"))], request
    )


def in_flowgraph(task: str, **request: Any) -> Any:
    """Runs a function of `gnuradio.neuraldec.measurements`, which this package may not import."""
    if not installed("gnuradio"):
        return None
    return _ask([sys.executable, "-m", "gnuradio.neuraldec.measurements", task], request)


def in_torch(network: Any, x: np.ndarray, seconds: float) -> float:
    import torch

    torch.set_num_threads(1)
    inputs = torch.tensor(x)
    with torch.inference_mode():
        return len(x) / best_time(lambda: network(inputs), seconds)


def in_onnx_runtime(network: Any, x: np.ndarray, seconds: float) -> float | None:
    if not installed("onnx", "onnxruntime"):
        return None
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
    return len(x) / best_time(lambda: session.run(None, {"y": x}), seconds)
