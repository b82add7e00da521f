"""Writes what a release leaves with its users into a new folder. Run it with that release."""

import json
import os
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.arrays import collect, source

import neuraldec
from interface import entries, flags, names
from neuraldec import Channel, ChannelStream, FrontEnd, get_code, load
from neuraldec.cli import main
from neuraldec.codes.matrix_files.alist import format_alist
from neuraldec.feedback.wire import Kind, Message, pack
from neuraldec.pilots import pilot_bits
from neuraldec.pilots.recordings import PilotWriter
from neuraldec.training.loop import Run
from neuraldec.training.recipe import Request

MIND = Request("mind", effort=0.01, settings=dict(hidden=4, batch=4, pilots=4))
QUASI_CYCLIC = Request("qcnnms", "wifi-648-324", effort=0.05, settings=dict(iterations=4, snr_db=3))
SENT = bytes(range(256))
LINK = ["--sample-rate", "125000", "--packet-bytes", "150"]
SWEEP = "ber mine.safetensors minsum --snr 5 --errors 0 --frames 3000 --workers 1"
kept = {}


def noisy(model, bits, snr_db):
    return ChannelStream(Channel(snr_db=snr_db), 0)(model.encode(bits))


def model_and_journal():
    Path("mine.alist").write_text(format_alist(get_code("bch-31-21").matrix))
    main(["train", "nnms", "--code", "mine.alist", "--effort", "0.1", "-o", "mine.safetensors"])
    Path("mine.alist").unlink()
    model = load("mine.safetensors", precision="float")
    y = noisy(model, np.array([pilot_bits(i, model.k) for i in range(8)]), 4)
    kept.update(model_in=y, model_out=model.decode(y, 4, output="llr"))
    main([*SWEEP.split(), "--journal", "sweep.jsonl", "--csv", "sweep.csv"])


def train_until(request, output, last_step, last_phase=None):
    def interrupt(phase, done, steps, loss):
        if done == last_step and last_phase in (None, phase):
            os.kill(os.getpid(), signal.SIGINT)

    with suppress(KeyboardInterrupt):
        Run(request, output).train(interrupt)


def checkpoint():
    request = Request("nrsc", effort=0.004, settings=dict(hidden=4, batch=4))
    train_until(request, "nrsc.safetensors", 29)
    Run(request, "whole").train()
    kept["trained_head"] = load("whole").tensors["stage.head.weight"]
    Path("whole").unlink()


def mind_checkpoint():
    train_until(MIND, "mind.safetensors", 2, "meta-train")


def quasi_cyclic():
    train_until(QUASI_CYCLIC, "resumed-qc.safetensors", 6)
    Run(QUASI_CYCLIC, "qc.safetensors").train()
    model = load("qc.safetensors", precision="float")
    y = noisy(model, np.array([pilot_bits(i, model.k) for i in range(2)]), 3)
    kept.update(qc_in=y, qc_out=model.decode(y, 3, output="llr"))


def multipath(model, frames, seed):
    bits = np.random.default_rng(seed).integers(0, 2, (frames, model.k), np.uint8)
    return bits, ChannelStream(Channel(snr_db=14, taps=(1, 0.7, 0.4)), seed)(model.encode(bits))


def front_end():
    model, learner = load("nnms-wimax-576-432"), FrontEnd()
    model.decode(multipath(model, 120, 0)[1], front_end=learner)
    learner.save("front-end.safetensors")
    kept["response_db"] = learner.response_db()


def transfer():
    Path("sent").write_bytes(SENT)
    main(["send", "sent", "--radio", "file:send.cs8", *LINK])
    Path("sent").unlink()


def recording():
    model, writer = load("mind-757"), PilotWriter("pilots", "mind-757")
    bits = np.array([pilot_bits(i, model.k) for i in range(12)])
    for frame in zip(noisy(model, bits, 5), bits, strict=True):
        writer.add(*frame)
    writer.flush()


def burst():
    model = load("nnms-bch-63-51")
    symbols = model.encode(np.array([pilot_bits(i, model.k) for i in range(8)]))
    sender = nd.burst_transmitter(model, frames_per_burst=4)
    collect(source(symbols, model.n), sender, dtype=np.complex64).tofile("bursts.cf32")


def feedback():
    digest = load("deepcode-0db").digest()
    bodies = {
        Kind.HELLO: ((digest, 5, 0), []),
        Kind.WELCOME: ((digest, 0), []),
        Kind.REFUSE: ((3,), []),
        Kind.SAMPLES: ((7,), [0.5, -2]),
        Kind.BEGIN: ((0, 4, 0.25, 9), []),
        Kind.COMMIT: ((), [9, 213]),
        Kind.REPORT: ((9,), [0.25, -1]),
        Kind.ASK: ((digest, 3, -1), []),
        Kind.STATUS: ((5, 8, 2), [4, 6]),
        Kind.ECHO: ((7,), [1.5, -0.5]),
    }
    messages = {}
    for kind in Kind:
        fields, array = bodies.get(kind, ((), []))
        messages[kind.name] = {
            "bytes": pack(Message(kind, 77, 0, fields, np.array(array))).hex(),
            "fields": [f.hex() if isinstance(f, bytes) else f for f in fields],
            "array": array,
        }
    Path("feedback.json").write_text(json.dumps(messages, indent=1) + "\n")


def write_listing(path, listing):
    """A line for each module, command or block, so that a difference can be read."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in listing.items()]
    Path(path).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    examples = Path(neuraldec.__file__).parent / "examples"
    Path(sys.argv[1]).mkdir()
    os.chdir(sys.argv[1])
    for write in (model_and_journal, checkpoint, mind_checkpoint, quasi_cyclic, front_end):
        write()
    for write in (recording, burst, transfer, feedback):
        write()
    np.savez("expected.npz", **kept)
    for listing in (names, flags, entries):
        write_listing(f"{listing.__name__}.json", listing())
    for example in ("demo.py", "nnms_headless.grc", "front_end_qt.grc", "packet_receive.grc"):
        shutil.copy(examples / example, example)
