import csv
import os
import shutil

import numpy as np
import pytest

from helpers import command as neuraldec
from helpers import run_python
from neuraldec import shipped_models
from neuraldec.cli import raw_files
from neuraldec.runtime.core.loading import PRETRAINED


def test_list_and_info(capsys):
    for command in (
        ["list"],
        ["info", "hyperbp-bch-63-51"],
        ["info", "array-121-80"],
        ["info", "turbo-lte"],
    ):
        assert neuraldec(*command) == 0
    out = capsys.readouterr().out
    assert all(name in out for name in shipped_models())
    assert "neuraldec train hyperbp" in out
    assert "44, of rank 41, in 4 layers" in out


@pytest.mark.parametrize(
    "model", ["nnms-bch-63-51", "trellis-ccsds-k7 --k 50 --termination streaming --polys -109,79"]
)
def test_a_file_comes_back_through_encode_and_decode(model, tmp_path, rng, monkeypatch, capsys):
    monkeypatch.setattr(raw_files, "READ_BYTES", 1000)
    sent, symbols, received = (tmp_path / name for name in "abc")
    sent.write_bytes(rng.bytes(3001))
    name, *options = model.split()
    assert neuraldec("encode", name, sent, symbols, "--packed", *options) == 0
    x = np.fromfile(symbols, np.float32)
    np.append(50 * (x + 0.3 * rng.standard_normal(len(x))), [1, 1]).astype("f4").tofile(symbols)
    assert neuraldec("decode", name, symbols, received, "--packed", *options) == 0
    assert received.read_bytes()[:3001] == sent.read_bytes()
    assert ("Decoded 24051 bits" if options else "partial last frame") in capsys.readouterr().err


def test_a_failed_command_says_why_and_loses_nothing(tmp_path, capsys):
    (tmp_path / "in").write_bytes(b"packed text")
    (tmp_path / "out").write_bytes(b"earlier result")
    assert neuraldec("encode", "nnms-bch-63-51", tmp_path / "in", tmp_path / "out") == 1
    assert neuraldec("decode", "nnms-bch-63-51", tmp_path / "in", tmp_path / "in") == 1
    assert (
        neuraldec("train", "nnms", "--code", "bch-63-51", "--set", "rat=1", "-o", tmp_path / "out")
        == 1
    )
    assert neuraldec("ber", "nnms-bch-63-51", "--csv", tmp_path / "no" / "x.csv") == 1
    errors = capsys.readouterr().err
    assert all(
        cause in errors for cause in ("--packed", "also the input", "did you mean rate", "writable")
    )
    assert (tmp_path / "out").read_bytes() == b"earlier result"
    assert (tmp_path / "in").read_bytes() == b"packed text"


def test_ber_writes_a_csv_and_a_plot_in_which_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(PRETRAINED / "nnms-bch-63-51.safetensors", "=1+$\\x$")
    options = "--ebn0 -1:5:3 12 --errors 50 --frames 5e3 --workers 1 --csv r.csv --plot r.png"
    assert neuraldec("ber", "=1+$\\x$", "minsum", *options.split()) == 0
    with open("r.csv") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["model"] for row in rows] == ["'=1+$\\x$"] * 4 + ["minsum"] * 4
    assert [float(row["ebn0_db"]) for row in rows[:4]] == [-1, 2, 5, 12]
    assert all(int(row["frame_errors"]) >= 50 or row["frames"] == "5000" for row in rows)
    assert all(float(r["ber_low"]) <= float(r["ber"]) < float(r["ber_high"]) for r in rows)
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.gnuradio
def test_bench_fills_every_column(capsys):
    assert neuraldec("bench", "nnms-bch-63-51", "--seconds", 0.05) == 0
    row = capsys.readouterr().out.strip().splitlines()[-1].strip("| ").split(" | ")
    assert row[0] == "nnms-bch-63-51"
    assert all(float(cell) > 0 for cell in row[1:])


def test_report_writes_its_pages(tmp_path):
    assert (
        neuraldec(
            "report",
            "convolutional",
            "feedback",
            "--effort",
            0.0005,
            "--workers",
            1,
            "-o",
            tmp_path,
        )
        == 0
    )
    assert "| nrsc-757 |" in (tmp_path / "convolutional.md").read_text()
    assert "| deepcode-m1db |" in (tmp_path / "feedback.md").read_text()


@pytest.mark.gnuradio
def test_install_grc_and_doctor(tmp_path):
    env = os.environ | {"HOME": str(tmp_path), "GRC_BLOCKS_PATH": ""}
    run_python("-m", "neuraldec", "install-grc", env=env)
    assert f"GRC finds the blocks in {tmp_path}" in run_python("-m", "neuraldec", "doctor", env=env)


def test_doctor_explains_the_wrong_pmt(tmp_path, monkeypatch, capsys):
    (tmp_path / "pmt.py").write_text("")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert neuraldec("doctor") == 1
    assert "pip uninstall pmt" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("word", "wanted", "unwanted"),
    [
        ("ldpc", "nnms-wimax-576-432", "nnms-bch-63-51"),
        ("5G", "nnms-nr ", "nnms-wifi"),
        ("viterbi", "trellis-ccsds-k7", "nnms-ft8"),
    ],
)
def test_list_finds_models_by_the_fields_words(word, wanted, unwanted, capsys):
    assert neuraldec("list", word) == 0
    assert wanted in (out := capsys.readouterr().out) and unwanted not in out


def test_list_says_so_when_nothing_fits(capsys):
    assert neuraldec("list", "vitterbi") == 1 and "did you mean viterbi?" in capsys.readouterr().err


def test_the_help_of_send_gives_the_default_model_and_not_every_models_flags():
    help = run_python("-m", "neuraldec", "send", "--help")
    assert "nnms-wimax-576-432" in help and "--polys" not in help
