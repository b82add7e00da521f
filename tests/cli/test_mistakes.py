"""What people do by accident."""

import argparse
import importlib
import os
import signal
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from helpers import COMMAND, command, transmit
from neuraldec import get_code, load
from neuraldec.cli import COMMANDS
from neuraldec.codes.matrix_files.alist import format_alist
from neuraldec.evaluation import workers
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.sweep import Sweep
from neuraldec.pilots.recordings import PilotWriter
from neuraldec.training.federated import Receiver, federate
from neuraldec.training.recipe import Request
from neuraldec.training.recipes.nrsc import NrscRecipe

QUICK = ["--ebn0", "4", "--frames", "200", "--workers", "1"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    Path("h.txt").write_text(format_alist(get_code("hamming-7-4").matrix))
    load("nnms-bch-63-51").save("m")
    load("mind-757").save("mind")
    Path("in").write_bytes(bytes(51))
    Path("link").symlink_to("m")
    writer = PilotWriter("r", "mind-757")
    for bits, y in zip(*transmit(load("mind-757"), 16, 6), strict=True):
        writer.add(y, bits)
    writer.flush()


@pytest.mark.parametrize(
    "words",
    [
        "train nnms --code h.txt -o h.txt",
        "train m -o ./m",
        "train nnms --init link -o m",
        "train mind-757 --recording r -o r.sigmf-data",
        "ber m --csv m",
        "ber m --plot link",
        "ber minsum --code h.txt --csv h.txt",
        "ber m --csv out.png --plot out.png",
        "ber m --csv out --journal out",
        "encode m in m",
        "encode minsum in h.txt --code h.txt",
        "decode link in -o m",
        "bench m -o m",
        "federate mind r -o mind",
        "federate mind r -o r.sigmf-meta",
        "report --mackay h.txt --journal h.txt",
    ],
)
def test_no_command_writes_over_what_it_reads(words, capsys):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert command(*words.split()) == 1
    assert "is also" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_nor_over_its_standard_input():
    with open("in") as stream:
        done = subprocess.run([*COMMAND, "encode", "m", "-", "in"], stdin=stream)
    assert done.returncode == 1
    assert Path("in").read_bytes() == bytes(51)


@pytest.mark.parametrize("words", ["--plot a.xyz", "--snr 3 900"])
def test_ber_finds_a_mistake_before_it_measures(words, capsys):
    assert command("ber", "m", *words.split()) == 1
    assert capsys.readouterr().out == ""


def test_ber_works_where_the_cache_cannot_be_written(monkeypatch, capsys, caplog):
    monkeypatch.setenv("XDG_CACHE_HOME", "in")  # a file: root can write any folder
    assert command("ber", "m", *QUICK) == 0
    assert capsys.readouterr().out.split()[-1] == "200"
    assert "starts afresh" in caplog.text


@pytest.mark.parametrize("gap", [0.002, 0.03, 0.2])
def test_ctrl_c_again_and_again_still_ends_ber(gap):
    words = "ber deepturbo-757 --snr 0 9 --errors 1 --frames 1e9 --workers 2"
    pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    # A shell's background job inherits an ignored SIGINT.
    pipes["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([*COMMAND, *words.split()], start_new_session=True, **pipes) as process:
        try:
            process.stdout.readline(), process.stdout.readline()
            time.sleep(1)
            for _ in range(3):
                os.killpg(process.pid, signal.SIGINT)
                time.sleep(gap)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode in (130, -signal.SIGINT)
    assert "goes on from here" in errors and "Traceback" not in errors


def test_the_tuned_baseline_takes_the_models_schedule_and_iterations(capsys):
    assert command("ber", "nbp-bch-63-51", "tuned-minsum", *QUICK) == 0
    assert "5 flooding iterations" in capsys.readouterr().err
    assert command("ber", "m", "tuned-minsum", "--iterations", 8, *QUICK) == 0
    assert "8 layered iterations" in capsys.readouterr().err
    assert command("ber", "m", "minsum", *QUICK) == 0
    assert "use tuned-minsum" in capsys.readouterr().err


def test_work_that_no_worker_can_take_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(workers, "RESTART_SECONDS", 0.5)
    local = dict(
        n_workers=2, processes=False, host="127.0.0.1", protocol="tcp://", dashboard_address=None
    )
    with LocalCluster(**local) as cluster, Client(cluster) as client:
        pinned = cluster.workers[1].address

        def lose_it(_):
            cluster.sync(cluster.workers[1].close)

        with pytest.raises(OSError, match=f"the worker {pinned} has left"):
            federate(load("mind").spec, [Receiver("r", pinned)], client, 3, 0, report=lose_it)
        cluster.sync(cluster.workers[0].close)
        none_left = workers.make_workers(scheduler=cluster.scheduler_address)
        with closing(none_left), pytest.raises(OSError, match="every worker has left"):
            Sweep(workers=none_left).measure(Experiment("m"), 3, None, 100)


def test_under_torchrun_each_rank_asks_for_its_own_gpu(monkeypatch):
    asked = []
    monkeypatch.setenv("LOCAL_RANK", "3")
    monkeypatch.setattr(
        "neuraldec.training.recipe.checked_device", lambda d: asked.append(d) or "cpu"
    )
    for device in ("cuda", "cuda:1", "cpu"):
        NrscRecipe(Request("nrsc", device=device))
    assert asked == ["cuda:3", "cuda:1", "cpu"]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_has_help(name):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"neuraldec.cli.{COMMANDS[name][0]}").add_arguments(parser)
    assert [action.dest for action in parser._actions if not action.help] == []
    assert parser.format_help().startswith("usage")


def test_examples_are_copied_and_edited_ones_kept(capsys):
    assert command("examples", "new/examples") == 0
    Path("new/examples/demo.py").write_text("mine")
    assert command("examples", "new/examples") == 0
    assert Path("new/examples/demo.py").read_text() == "mine"
    assert Path("new/examples/nnms_qt.grc").exists()
    assert "Kept your own" in capsys.readouterr().out
