"""What was written against a release still runs, and what a release wrote still opens."""

import functools
import importlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import zmq
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.feedback import free_endpoint

import interface
from flowgraphs import run, source
from helpers import ROOT, command, grcc, run_python
from neuraldec import FrontEnd, load
from neuraldec.evaluation.experiment import Experiment
from neuraldec.feedback.wire import Kind, pack, unpack
from neuraldec.pilots import pilot_bits
from neuraldec.pilots.recordings import read_pilots
from neuraldec.training.loop import Run
from neuraldec.training.recipe import Request
from record import LINK, MIND, QUASI_CYCLIC, SENT, SWEEP, multipath

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name, autouse=True)
def in_a_copy_of_the_release(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "release"))


def listed(name):
    return json.loads(Path(f"{name}.json").read_text())


def recorded(name):
    if not Path(name).exists():
        pytest.skip("this release had no such file")
    return name


def pilots(frames, k):
    return np.array([pilot_bits(i, k) for i in range(frames)])


def still_takes(old, new):
    """Whether every call that fitted the old arguments fits the new."""
    old_places, new_places = (
        text.partition("*")[0].replace("=", "").split() for text in (old, new)
    )
    old, new = old.split(), new.split()
    in_order = new_places[: len(old_places)] == old_places or new[:1] == ["*"]
    by_name = "**" in new or all(w in new or f"{w}=" in new for w in old if w != "*")
    nothing_newly_required = all(w in old or w[-1] in "=*" for w in new)
    return in_order and by_name and nothing_newly_required


def test_the_comparison_of_arguments_can_fail():
    assert still_takes("a b= * c=", "a b= d= * c= e=")
    for broken in ("b= a * c=", "a b * c=", "a b=", "a * b= c=", "a b= * c= d"):
        assert not still_takes("a b= * c=", broken)


def test_every_name_imports_and_takes_its_arguments():
    broken = []
    for module, members in listed("names").items():
        importlib.import_module(module)
        for name, arguments in members.items():
            try:
                value = functools.reduce(getattr, name.split("."), importlib.import_module(module))
            except (ImportError, AttributeError):
                broken.append(f"{module}.{name} is gone")
                continue
            if arguments and not still_takes(arguments, now := interface.arguments_of(value)):
                broken.append(f"{module}.{name}({arguments}) is now ({now})")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize("kind", ["flags", "entries"])
def test_every_flag_grc_id_and_choice_is_still_there(kind):
    now = getattr(interface, kind)()
    for owner, members in listed(kind).items():
        for name, choices in members.items():
            assert name in now[owner], f"{owner} has lost {name}"
            takes_any_value = not now[owner][name] and not name.startswith("<")
            assert takes_any_value or set(choices) <= set(now[owner][name]), f"{name} of {owner}"


def test_its_script_runs():
    assert "came back intact" in run_python("demo.py", ROOT / "LICENSE")


def test_its_flowgraphs_compile_and_one_runs():
    done = grcc(Path.cwd(), *Path().glob("*.grc"))
    assert done.returncode == 0, done.stdout + done.stderr
    assert "(frames . 5000)" in run_python("nnms_headless.py")


def test_a_users_model_decodes_as_it_did():
    model, expected = load("mine.safetensors", precision="float"), np.load("expected.npz")
    decoded = model.decode(expected["model_in"], 4, output="llr")
    assert np.allclose(decoded, expected["model_out"], atol=1e-3)
    assert "--code mine.alist" in model.spec.training[0]["command"]


def test_a_checkpoint_loads_and_resumes_to_the_same_weights():
    assert load("nrsc.safetensors.checkpoint").k == 100
    request, steps = Request("nrsc", effort=0.004, settings=dict(hidden=4, batch=4)), []
    resumed = Run(request, "nrsc.safetensors")
    resumed.resume()
    resumed.train(lambda phase, done, total, loss: steps.append(done))
    assert steps == [31, 32]
    head = load("nrsc.safetensors").tensors["stage.head.weight"]
    assert np.allclose(head, np.load("expected.npz")["trained_head"], atol=1e-3)


def test_a_checkpoint_of_mind_loads_and_resumes_in_its_own_phase():
    old, resumed, steps = load("mind.safetensors.checkpoint"), Run(MIND, "mind.safetensors"), []
    resumed.resume()
    resumed.train(lambda phase, done, total, loss: steps.append((phase, done)))
    assert steps == [("meta-train", 4), *(("learn them again", i) for i in (1, 2, 3))]
    y = np.random.default_rng(0).normal(0, 1.5, (4, 200))
    before, after = (m.decode(y, 0, output="llr") for m in (old, load("mind.safetensors")))
    assert np.allclose(before, after, atol=0.1)


def test_a_quasi_cyclic_model_decodes_as_it_did():
    model, expected = load(recorded("qc.safetensors"), precision="float"), np.load("expected.npz")
    decoded = model.decode(expected["qc_in"], 3, output="llr")
    assert np.allclose(decoded, expected["qc_out"], atol=1e-2)


def test_a_quasi_cyclic_checkpoint_resumes_to_the_same_weights():
    whole = load(recorded("qc.safetensors")).tensors
    resumed, steps = Run(QUASI_CYCLIC, "resumed-qc.safetensors"), []
    resumed.resume()
    resumed.train(lambda phase, done, total, loss: steps.append(done))
    assert steps == [8, 9, 10]
    for name, weights in load("resumed-qc.safetensors").tensors.items():
        assert np.allclose(weights, whole[name], atol=2e-3)


def test_a_saved_front_end_knows_its_channel_without_learning_again():
    saved, model = FrontEnd(recorded("front-end.safetensors")), load("nnms-wimax-576-432")
    assert np.allclose(saved.response_db(), np.load("expected.npz")["response_db"], atol=0.1)
    saved.frozen = True
    bits, y = multipath(model, 20, 1)
    assert np.array_equal(model.decode(y, front_end=saved), bits)
    assert not np.array_equal(model.decode(y), bits)


def test_a_capture_of_send_gives_its_file():
    capture = f"file:{recorded('send.cs8')}"
    run_python("-m", "neuraldec", "receive", "-o", "copy", "--radio", capture, *LINK[:2])
    assert Path("copy").read_bytes() == SENT


def test_a_pilot_recording_reads_whole():
    symbols, bits = read_pilots("pilots", 100, 200)
    assert np.array_equal(bits, pilots(12, 100))
    assert np.array_equal(symbols.ravel(), np.fromfile("pilots.sigmf-data", "<f4"))


def test_a_sweep_journal_spares_all_of_its_work(monkeypatch):
    monkeypatch.delattr(Experiment, "run_chunk")
    assert command(*SWEEP.split(), "--journal", "sweep.jsonl", "--csv", "again.csv") == 0
    assert Path("again.csv").read_text() == Path("sweep.csv").read_text()


def test_a_burst_capture_decodes():
    model, samples = load("nnms-bch-63-51"), np.fromfile("bursts.cf32", np.complex64)
    chain = nd.burst_receiver(model, frames_per_burst=4), nd.nnms_decoder(model)
    assert np.array_equal(run(source(samples), *chain, vlen=51)[0], pilots(8, 51))


def test_bursts_are_still_sent_as_its_receiver_expects():
    model = load("nnms-bch-63-51")
    chain = nd.encoder(model), nd.burst_transmitter(model, frames_per_burst=4)
    samples = run(source(pilots(8, 51)), *chain, dtype="complex64")[0]
    assert np.allclose(samples, np.fromfile("bursts.cf32", np.complex64), atol=1e-3)


def test_feedback_messages_mean_the_same():
    for kind, kept in listed("feedback").items():
        message = unpack(bytes.fromhex(kept["bytes"]))
        fields = [f.hex() if isinstance(f, bytes) else f for f in message.fields]
        assert (message.kind.name, message.session, fields) == (kind, 77, kept["fields"])
        assert message.array.tolist() == kept["array"]
        assert pack(message).hex() == kept["bytes"]


def test_its_deepcode_encoder_is_welcomed():
    endpoint, messages = free_endpoint(), listed("feedback")
    decoder = nd.deepcode_decoder("deepcode-0db", endpoint)
    decoder.link.start()
    with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.connect(endpoint)
        socket.send(bytes.fromhex(messages[Kind.HELLO.name]["bytes"]))
        assert socket.poll(30_000)
        answer = socket.recv()
    decoder.link.stop()
    assert answer.hex() == messages[Kind.WELCOME.name]["bytes"]


@pytest.mark.parametrize(
    ("old", "name"),
    [
        ("neuraldec.air.rates", "Rates"),
        ("neuraldec.faults", "log"),
        ("gnuradio.neuraldec.support.base", "Block"),
    ],
)
def test_an_old_path_leads_to_the_module_itself_and_not_to_a_copy(old, name):
    module = importlib.import_module(old)
    assert hasattr(module, name) and module.__name__ != old
    assert module is importlib.import_module(module.__name__)
