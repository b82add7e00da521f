import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import neuraldec
from neuraldec.cli import main
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.sweep import Sweep

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "neuraldec"]
WITHOUT_FEEDBACK = [
    *(f"{family}-bch-63-45" for family in ("nnms", "noms", "hyperbp")),
    *(f"{kind}hyper{rule}-bch-63-45" for kind in "sd" for rule in ("nnms", "noms")),
    *(f"{family}-757" for family in ("nrsc", "neuralbcjr", "deepturbo", "mind", "mind-turbo")),
    "nnms-ccsds-256-128",
    *("nbp-bch-63-51", "trellis-ccsds-k7", "tinyturbo-lte", "turboae-half"),
]
ONE_OF_EACH_FAMILY = [*WITHOUT_FEEDBACK, "deepcode-0db", "bayescode-3-9"]


def transmit(model, frames, snr_db, channel="awgn", seed=0):
    """Random bits, and what is received for them."""
    rng = np.random.default_rng(seed)
    bits = rng.integers(0, 2, (frames, model.k), np.uint8)
    stream = neuraldec.ChannelStream(neuraldec.Channel.parse(channel).at(snr_db), rng)
    if model.needs_feedback:
        noise = stream(np.zeros((frames, model.n)))
        return bits, model.encode(bits, noise=noise) + noise
    return bits, stream(model.encode(bits))


def streaming(name="trellis-ccsds-k7", **options):
    return neuraldec.load(name, termination="streaming", **options)


def sent(rng, count, snr_db, **options):
    bits = rng.integers(0, 2, count, np.uint8)
    y = neuraldec.load("viterbi", termination="truncated", k=count, **options).encode(bits)
    return bits, (y + rng.normal(0, 10 ** (-snr_db / 20), len(y))).astype(np.float32)


def measure(source, level, frames, ebn0=False, channel="awgn", how=None, **options):
    """Decoders of one code meet the same frames."""
    how = {"count": "codeword"} | (how or {}) if ebn0 else how or {}
    experiment = Experiment(source, options, neuraldec.Channel.parse(channel), **how)
    return Sweep().measure(experiment, experiment.snr_of(level) if ebn0 else level, None, frames)


def run_python(*arguments, timeout=150, **keywords):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def grcc(folder, *paths, python=sys.executable):
    env = os.environ | {
        "GRC_BLOCKS_PATH": str(ROOT / "grc"),
        "HOME": str(folder.parent),
        "QT_QPA_PLATFORM": "offscreen",
    }
    command = [python, shutil.which("grcc"), "-o", folder, *paths]
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=150)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)


def resident_mb(field="VmRSS"):
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def command(*arguments):
    """The exit status of `neuraldec`, run in this process."""
    return main([str(argument) for argument in arguments])
