import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import torch

from helpers import COMMAND, measure, run_python, transmit, wait_until
from neuraldec import get_code, load, shipped_models
from neuraldec.cli import main
from neuraldec.cli.retrain import _arguments_of
from neuraldec.codes.matrix_files.alist import format_alist
from neuraldec.families import RECIPES, resolve
from neuraldec.pilots.recordings import PilotWriter, read_pilots
from neuraldec.training.loop import Run
from neuraldec.training.recipe import Request

SMALL = "--set hidden=4 --set batch=4 --iterations 1"


@pytest.mark.parametrize(
    "command",
    [
        *(
            f"{family} --code hamming-15-11"
            for family in (
                "noms",
                "nbp",
                "hyperbp",
                "shypernnms",
                "dhypernnms",
                "shypernoms",
                "dhypernoms",
            )
        ),
        "hyperbp --code hamming-7-4 --set width=128",
        "nnms --code hamming-7-4 --shared --schedule flooding",
        "nrsc --set polys=13,11 --set feedback=13 --set hidden=4",
        "trellis",
        "tinyturbo --iterations 1",
        f"neuralbcjr {SMALL}",
        "deepturbo --init neuralbcjr-757 --batch 4",
        f"turboae {SMALL} --set stage=cnn --set branches=2 --set binary=true",
        "deepcode --set delay=9 --set peak=2 --set feedback_snr_db=10 --set pool=2",
        "deepcode --set active=4 --set feedback_snr_db=10",
        "nrsc --set hidden=6 --set layers=1 --set mixing=10",
        "mind --init nrsc-757 --channel diverse",
        "mind-turbo --init neuralbcjr-757 --batch 4 --set pilots=4 --channel rayleigh",
    ],
)
def test_every_family_trains_to_a_file_that_both_back_ends_run(command, tmp_path):
    path = tmp_path / "m.safetensors"
    assert main(["train", *command.split(), "--effort", "0.001", "-o", str(path)]) == 0
    native, reference = load(path, precision="float"), load(path, backend="torch")
    y = transmit(native, 4, 3)[1]
    assert np.allclose(
        native.decode(y, output="llr"), reference.decode(y, output="llr"), atol=0.3, rtol=0.1
    )
    assert [p.name for p in tmp_path.iterdir()] == [path.name]


def test_bayescode_trains_for_other_bits_rounds_and_peak(tmp_path, rng):
    words = "bayescode --set bits=2 --set rounds=5 --set peak=2 --snr-db 1,5 --effort 0.02"
    assert main(["train", *words.split(), "-o", str(tmp_path / "m")]) == 0
    model = load(tmp_path / "m")
    bits = rng.integers(0, 2, (2000, model.k), np.uint8)
    sent, decoded = model.simulate(bits, rng.normal(0, 10 ** (-3 / 20), (2000, model.n)))
    assert 5 * model.k == 2 * model.n and abs(sent).max() <= 2
    assert 0.9 < np.mean(sent**2) < 1.05
    assert np.mean(decoded != bits) < 4e-3  # repeating each bit at that rate gives 1.3e-2


def test_a_new_decoder_for_a_learned_code_leaves_the_code_as_it_is(tmp_path):
    words = f"turboae --init turboae-half --set keep_code=true {SMALL} --effort 0.001"
    assert main(["train", *words.split(), "-o", str(tmp_path / "m")]) == 0
    old, new = load("turboae-half"), load(tmp_path / "m")
    assert np.array_equal(old.code.table, new.code.table) and old.config != new.config


def test_retraining_repeats_each_run_that_made_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small = ["--effort", "0.01", "-o"]
    assert main(["train", "nnms", "--code", "hamming-7-4", *small, "first"]) == 0
    assert main(["train", "dhypernnms", "--init", "first", *small, "second"]) == 0
    os.remove("first")
    assert main(["retrain", "second", "-o", "again"]) == 0
    old, new = load("second").spec, load("again").spec
    assert all(np.allclose(old.tensors[name], new.tensors[name]) for name in old.tensors)
    assert [run["command"] for run in old.training] == [run["command"] for run in new.training]
    assert sorted(os.listdir()) == ["again", "second"]
    load(replace(old, training=[dict(old.training[0], command="touch x")])).save("odd")
    assert main(["retrain", "odd", "-o", "x"]) == 1 and not os.path.exists("x")


def test_every_shipped_models_commands_still_fit_its_recipe():
    for name in shipped_models():
        spec = load(name).spec
        for run in spec.training:
            stored = _arguments_of(run["command"], spec, 1)
            recipe = resolve("training.recipes", RECIPES[stored.family])
            assert dict(stored.set).keys() <= recipe.DEFAULTS.keys(), name


def test_training_on_a_users_matrix_beats_min_sum(tmp_path):
    matrix, model = tmp_path / "my.alist", tmp_path / "my.safetensors"
    matrix.write_text(format_alist(get_code("bch-31-21").matrix))
    assert main(["train", "nnms", "--code", str(matrix), "--effort", "0.4", "-o", str(model)]) == 0
    untrained = measure("minsum", 6, 40_000, code=matrix, schedule="layered", scale=0.75)
    matrix.unlink()
    assert measure(model, 6, 40_000).ber < 0.92 * untrained.ber


def test_a_resumed_run_ends_with_the_same_weights(tmp_path):
    request = Request("nrsc", effort=0.004, settings=dict(hidden=4, batch=4))
    Run(request, tmp_path / "whole").train()

    def interrupt(phase, done, steps, loss):
        if done == 23:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        Run(request, tmp_path / "parts").train(interrupt)
    with pytest.raises(ValueError, match="made with seed 0"):
        Run(Request("nrsc", seed=1), tmp_path / "parts").resume()
    resumed = Run(request, tmp_path / "parts")
    resumed.resume()
    resumed.train()
    whole, parts = (load(tmp_path / name).tensors for name in ("whole", "parts"))
    assert all(np.array_equal(whole[name], parts[name]) for name in whole)


def test_a_run_resumes_after_the_model_that_it_began_from_has_changed_size(tmp_path):
    request = Request("nrsc", init=str(tmp_path / "start"), effort=0.001, settings=dict(batch=4))
    load("nrsc-757-t").save(request.init)
    with pytest.raises(KeyboardInterrupt):
        Run(request, tmp_path / "m").train(lambda *_: os.kill(os.getpid(), signal.SIGINT))
    load("nrsc-757").save(request.init)
    resumed = Run(request, tmp_path / "m")
    resumed.resume()
    resumed.train()
    assert load(tmp_path / "m").config["layers"] == 2 != load("nrsc-757").config["layers"]


def test_ctrl_c_is_clean_and_the_checkpoint_is_not_overwritten(tmp_path):
    command = [*COMMAND, "train", "nnms", "--code", "bch-63-51", "-o", str(tmp_path / "m")]
    with open(tmp_path / "log", "w") as log, subprocess.Popen(command, stderr=log) as process:
        wait_until(lambda: "step" in (tmp_path / "log").read_text())
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert "--resume" in (tmp_path / "log").read_text()
    assert "Traceback" not in (tmp_path / "log").read_text()
    assert load(tmp_path / "m.checkpoint").n == 63
    assert main(command[3:]) == 1


def under_torchrun(command, env):
    try:
        torch.distributed.TCPStore("127.0.0.1", 0, is_master=True)
    except RuntimeError as error:
        pytest.skip(f"this torch's torchrun cannot start: {error}")
    launcher = "-m torch.distributed.run --nproc-per-node 2 --master-addr 127.0.0.1"
    run_python(*launcher.split(), "--master-port", 29617, *command, env=env)


def started_one_by_one(command, env):
    env = env | dict(WORLD_SIZE="2", MASTER_ADDR="127.0.0.1", MASTER_PORT="29618", USE_LIBUV="0")
    with subprocess.Popen([sys.executable, *command], env=env | {"RANK": "1"}) as other:
        run_python(*command, env=env | {"RANK": "0"})
    assert other.returncode == 0


@pytest.mark.parametrize("launch", [under_torchrun, started_one_by_one])
def test_two_processes_each_add_their_data(launch, tmp_path):
    command = ["train", "nnms", "--code", "hamming-15-11", "--effort", "0.05", "-o"]
    env = os.environ | {"GLOO_SOCKET_IFNAME": "lo"}
    launch(["-m", "neuraldec", *command, tmp_path / "two"], env)
    main([*command, str(tmp_path / "one")])
    one, two = (load(tmp_path / name).tensors["weights"].ravel() for name in ("one", "two"))
    assert not np.array_equal(one, two)
    assert np.corrcoef(one, two)[0, 1] > 0.5


def record(path, model, frames, snr_db, channel, seed=0):
    writer = PilotWriter(path, model.name)
    for bits, y in zip(*transmit(model, frames, snr_db, channel, seed), strict=True):
        writer.add(y, bits)
    writer.flush()
    return str(path)


@pytest.mark.parametrize(
    ("name", "snr_db", "channel", "most"),
    [("nrsc-757", 4, "awgn:dc=0.5", 0.6), ("nbp-bch-63-51", 8, "radar:p=0.02,sigma2=2", 1.02)],
)
def test_tuning_on_a_recording_helps_where_it_can_and_never_hurts(
    name, snr_db, channel, most, tmp_path
):
    path, how = record(tmp_path / "pilots", load(name), 400, snr_db, channel), {"estimate": True}
    assert (
        main(["train", name, "--recording", path, "--effort", "0.4", "-o", str(tmp_path / "m")])
        == 0
    )
    tuned, stock = (
        measure(m, snr_db, 3000, channel=channel, how=how).ber for m in (tmp_path / "m", name)
    )
    assert tuned < most * stock


def test_bad_recordings_are_explained(tmp_path):
    path = record(tmp_path / "pilots", load("nrsc-757"), 3, 4, "awgn")
    with pytest.raises(ValueError, match="200 symbols, not this model's 300"):
        read_pilots(path, 100, 300)
    with pytest.raises(FileExistsError):
        PilotWriter(path, "nrsc-757")
    os.truncate(f"{path}.sigmf-data", 2000)
    with pytest.raises(ValueError, match=r"pilots\.sigmf-meta is not a usable"), pytest.warns():
        read_pilots(path, 100, 200)


def test_an_unseen_receiver_starts_better_from_the_federated_model_and_adapts_as_well(tmp_path):
    model, output = load("mind-757"), tmp_path / "federated"
    paths = [
        record(tmp_path / f"r{i}", model, 96, 4, f"echo:echo={0.2 + 0.1 * i},dc={0.6 - 0.1 * i}", i)
        for i in range(2)
    ]
    run_python(
        "-m",
        "neuraldec",
        "federate",
        "mind-757",
        *paths,
        "--rounds",
        6,
        "--reptile-rounds",
        2,
        "-o",
        output,
    )
    bits, y = transmit(model, 600, 4, "echo:echo=0.35,dc=0.5", seed=9)
    errors = []
    assert np.mean(load(output).decode(y) != bits) < np.mean(model.decode(y) != bits) / 2
    for start in (load(output), model):
        start.adapt(y[:16], bits[:16])
        errors.append(np.mean(start.decode(y[16:]) != bits[16:]))
    assert errors[0] < 1.15 * errors[1]  # each has about 200 errors, near what the channel allows
