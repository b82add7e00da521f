import json
import os
import re
import signal
import subprocess
import sys
import tarfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import sigmf
import zmq
from gnuradio.neuraldec.measurements.feedback import free_endpoint
from gnuradio.neuraldec.measurements.packets import lossy_link

from air import EVERY_FAULT, MODEL, bursts_of, stock_dongle
from helpers import COMMAND, command, wait_until
from neuraldec.link.air.rates import Rates
from neuraldec.link.transfer import Source

SLOW = ("--sample-rate", "200000")
DATA = np.random.default_rng(0).bytes(10007)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(DATA)


def on_air(*more, rates=SLOW):
    assert command("send", "sent", "--radio", "file:air.cf32", *rates, *more) == 0
    return np.fromfile("air.cf32", np.complex64) / 0.35


def receive(samples, *more, rates=SLOW):
    samples.astype("c8").tofile("heard.cf32")
    return command("receive", "-o", "copy", "--radio", "file:heard.cf32", *rates, *more)


def split(samples):
    sounding = np.flatnonzero(samples)
    return np.split(samples, sounding[1:][np.diff(sounding) > 32])


def test_a_file_crosses_a_dongle_with_every_fault(capfd):
    rates = "--model", MODEL, "--sample-rate", "2400000", "--symbol-rate", "50000"
    samples = stock_dongle(on_air(rates=rates), Rates(2.4e6), 18, **EVERY_FAULT)
    assert receive(samples, rates=rates) == 0 and Path("copy").read_bytes() == DATA
    assert re.search(
        r"0 damaged, 0 not heard; SNR 1\d.\d dB, carrier -42\d{3} Hz", capfd.readouterr().err
    )
    assert not list(Path().glob("*partial*"))


def test_gaps_are_named_and_kept_apart_from_the_wanted_name_and_a_repeat_fills_them(capfd):
    bursts = split(on_air("--packet-bytes", 1000, "--repeat", 2))
    assert len(bursts) == 2 * (11 + 4)
    Path("copy").write_text("the user's own")
    holed = [burst for i, burst in enumerate(bursts) if i not in (3, 4, 11, 15 + 7)]
    Path("copy.partial").write_text("of a release that kept no journal")
    kept = DATA[:2000] + bytes(2000) + DATA[4000:10000] + bytes(7)
    for _ in range(2):
        assert receive(np.concatenate(holed[:12])) == 1
        assert "Missing bytes: 2000 to 3999, 10000 to 10006\n" in capfd.readouterr().err
        assert Path("copy.partial.1").read_bytes() == kept
    assert Path("copy").read_text() == "the user's own"
    assert receive(np.concatenate(holed), "-o", "afresh") == 0
    assert receive(np.concatenate([bursts[i] for i in (3, 4, 11)])) == 0
    assert "Going on from the 8000 bytes in copy.partial.1" in capfd.readouterr().err
    assert Path("copy").read_bytes() == Path("afresh").read_bytes() == DATA
    assert [p.read_text() for p in Path().glob("*partial*")] == [
        "of a release that kept no journal"
    ]


def test_the_transfer_that_completes_is_delivered(capfd):
    first = split(on_air())[:4]
    Path("sent").write_bytes(DATA[::-1])
    assert receive(np.concatenate([*first, on_air()])) == 0
    assert Path("copy").read_bytes() == DATA[::-1]
    assert "another transfer is kept in copy.partial\n" in capfd.readouterr().err


def test_packets_of_no_transfer_do_not_put_off_the_timeout():
    burst = bursts_of([b"hello"], Rates(200e3))[0].tobytes()
    pipes = dict(stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0)
    with started("receive", "-o", "copy", "--radio", "file:-", "--timeout", 1, **pipes) as other:
        with pytest.raises(BrokenPipeError):
            wait_until(lambda: not other.stdin.write(burst), 30)
        assert other.wait(30) == 1 and b"No packet of a transfer for 1 s" in other.stderr.read()


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_the_snr_that_is_reported_is_the_one_that_was_simulated(modulation, capfd):
    how, snr_db = ("--modulation", modulation, "--model", "nnms-nr"), -3 if modulation < "q" else 1
    Path("sent").write_bytes(DATA[:3000])
    receive(on_air(*how, "--simulate", "--snr-db", snr_db), *how)
    said = capfd.readouterr().err
    assert float(re.findall(r"SNR (\S+) dB", said)[-1]) == pytest.approx(snr_db, abs=0.5)
    assert "no effect" not in said


@pytest.mark.parametrize("flag", ["--snr-db=16", "--gain=0", "--ppm=3", "--frequency=1e9"])
def test_a_flag_that_has_no_effect_is_pointed_out(flag, caplog):
    on_air(flag)
    assert f"{flag.partition('=')[0]} has no effect" in caplog.text


@pytest.mark.parametrize("radio", ["file:a.cs8", "wav:a.wav", "sigmf:a"])
def test_send_says_how_large_a_recording_will_be(radio, capfd):
    assert command("send", "sent", "--radio", radio, "--repeat", 2, "--sample-rate", 5e5) == 0
    megabytes = float(re.match(r"\S+ will take (\S+) MB; --sample-rate", capfd.readouterr().err)[1])
    assert sum(p.stat().st_size for p in Path().glob("a.*")) / 1e6 == pytest.approx(megabytes, 0.01)


def test_a_recording_that_the_disk_cannot_hold_is_refused_before_it_replaces_one(capfd):
    Path("a").write_text("older")
    assert command("send", "sent", "--radio", "file:a", "--repeat", 10**6, "--sample-rate=1e9") == 1
    assert " is free" in capfd.readouterr().err and Path("a").read_text() == "older"


def test_a_cut_off_recording_counts_its_loss(capfd):
    bursts = split(on_air("--packet-bytes", 1000))
    assert receive(np.concatenate([*bursts[1:5], bursts[5][:9000]])) == 1
    said = capfd.readouterr().err
    assert "4 packets good, 1 damaged, 1 not heard" in said and "4000 to the end" in said


def test_a_wrong_digest_fails(monkeypatch, capfd):
    original = Source._data
    monkeypatch.setattr(Source, "_data", lambda self, data: original(self, data[::-1]))
    assert receive(on_air()) == 1 and not Path("copy").exists()
    assert "SHA-256 does not match" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("signal_of", "more", "cause"),
    [
        (lambda: np.random.default_rng(0).normal(size=400_000), (), "no burst was found"),
        (on_air, ("--model", "nnms-bch-63-51"), "another model than nnms-bch-63-51"),
        (on_air, ("--modulation", "bpsk"), "bursts of another format"),
        (lambda: bursts_of([b"hello"], Rates(200e3))[0], (), "not of `neuraldec send`"),
    ],
)
def test_it_fails_and_says_why_nothing_came(signal_of, more, cause, capfd):
    assert receive(signal_of(), *more) == 1
    assert cause in capfd.readouterr().err and not list(Path().glob("copy*"))


@pytest.mark.parametrize(
    ("name", "dtype", "scale", "middle", "more"),
    [
        ("a.cu8", "u1", 40, 127.5, ()),
        ("a.CS8", "i1", 40, 0, ()),
        ("a.cs16", "<i2", 900, 0, ()),
        ("a.bin", "u1", 40, 127.5, ("--format", "cu8")),
    ],
)
def test_raw_integer_files(name, dtype, scale, middle, more):
    np.rint(on_air().view("f4") * scale + middle).astype(dtype).tofile(name)
    assert command("receive", "-o", "copy", "--radio", f"file:{name}", *SLOW, *more) == 0
    assert Path("copy").read_bytes() == DATA


def test_integers_taken_for_floats_are_pointed_out(capfd):
    np.rint(on_air().view("f4") * 9000).astype("<i2").tofile("a.iq")
    assert command("receive", "-o", "copy", "--radio", "file:a.iq", *SLOW) == 1
    assert "is it cu8, cs8 or cs16?" in capfd.readouterr().err


@pytest.mark.parametrize("radio", ["sigmf:two", "file:two.sigmf-meta", "sigmf:packed.sigmf"])
def test_sigmf_has_its_own_rate_type_and_channels(radio, capfd):
    x = on_air(rates=("--sample-rate", 310e3))
    np.rint(np.stack([0 * x, x], 1).view("f4") * 3000).astype(">i2").tofile("two.sigmf-data")
    described = {"core:datatype": "ci16_be", "core:sample_rate": 310e3, "core:num_channels": 2}
    sigmf.SigMFFile(data_file="two.sigmf-data", global_info=described).tofile("two")
    with tarfile.open("packed.sigmf", "w") as archive:
        for name in ("two.sigmf-meta", "two.sigmf-data"):
            archive.add(name, f"packed/{name}")
    assert command("receive", "-o", "copy", "--radio", radio) == 1
    assert command("receive", "-o", "copy", "--radio", radio, "--channel", 2) == 1
    assert "channels 0 to 1" in capfd.readouterr().err
    assert command("receive", "-o", "copy", "--radio", radio, "--channel", 1, *SLOW) == 0
    assert Path("copy").read_bytes() == DATA


def test_what_send_writes_is_valid_sigmf_and_a_datasets_headers_are_skipped():
    assert command("send", "sent", "--radio", "sigmf:a", "--format", "cs16", *SLOW) == 0
    recording = sigmf.sigmffile.fromfile("a")
    recording.validate()
    assert recording.read_samples().std() == pytest.approx(0.35, abs=0.01)
    data, meta = Path("a.sigmf-data").read_bytes(), json.loads(Path("a.sigmf-meta").read_text())
    Path("b.dat").write_bytes(b"abc" + data[:40_000] + b"abcde" + data[40_000:] + b"z")
    meta["global"] |= {"core:dataset": "b.dat", "core:trailing_bytes": 1}
    meta["captures"] = [
        {"core:sample_start": start, "core:header_bytes": size}
        for start, size in ((0, 3), (10_000, 5))
    ]
    Path("b.sigmf-meta").write_text(json.dumps(meta), encoding="utf-8-sig")
    assert command("receive", "-o", "copy", "--radio", "sigmf:b") == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("send sent --radio file:sent", "also the input"),
        ("receive -o sent --radio file:sent", "also the input"),
        ("receive -o nowhere/copy --radio file:sent", "not a writable folder"),
        ("receive -o copy --radio file:absent", "absent"),
        ("receive -o copy --radio sigmf:real", "are real"),
        ("receive -o copy --radio sigmf:broken", "lacks 'global'"),
        ("receive -o copy --radio soapy:driver=rtlsdr", "--frequency"),
        ("send sent --radio file:/dev/full", "No space left"),
        ("send sent --radio zmq:ipc://nobody --timeout 0.3", "taken no samples"),
        ("send sent --radio pigeon", "the radio is one of"),
        ("send sent --radio file:a --repeat 0", "fill the disk"),
        ("send sent --radio file:a --feedback ipc://back", "live radio"),
        ("send sent --radio file:a --sample-rate 60000", "times the symbol rate"),
        ("send sent --radio file:a --packet-bytes 70000", "--packet-bytes"),
        (
            "send sent --radio zmq:ipc://a --feedback ipc://back --timeout 0.3",
            "no receiver answers",
        ),
    ],
)
def test_mistakes_are_named_and_lose_nothing(words, cause, capfd):
    Path("broken.sigmf-meta").write_text("{}")
    Path("real.sigmf-meta").write_text('{"global": {"core:datatype": "rf32_le"}}')
    Path("real.sigmf-data").touch()
    assert command(*words.split()) == 1
    assert cause in capfd.readouterr().err and Path("sent").read_bytes() == DATA


def test_an_empty_file():
    Path("sent").write_bytes(b"")
    assert receive(on_air()) == 0 and Path("copy").read_bytes() == b""


def started(*words, **how):
    return subprocess.Popen([*COMMAND, *map(str, words), *SLOW], **how)


def test_a_pipe_is_passed_on_as_it_comes():
    os.mkfifo("air.cs8")
    with (
        started("send", "-", "--radio", "file:air.cs8", stdin=subprocess.PIPE) as sender,
        started("receive", "-o", "-", "--radio", "file:air.cs8", stdout=subprocess.PIPE) as other,
    ):
        sender.stdin.write(b"first line\n")
        sender.stdin.flush()
        assert other.stdout.readline() == b"first line\n"
        sender.stdin.write(DATA)
        sender.stdin.close()
        assert other.stdout.read() == DATA
        assert (other.wait(30), sender.wait(30)) == (0, 0)
    assert not list(Path().glob("*partial*"))


@pytest.mark.parametrize("radio", ["zmq:ipc://air", "file:air"])
def test_both_ends_succeed_when_the_receiver_leaves_after_the_first_of_endless_passes(radio):
    if radio.startswith("file"):
        os.mkfifo("air")
    with started("send", "sent", "--radio", radio, "--repeat", 0) as sender:
        assert command("receive", "-o", "copy", "--radio", radio, *SLOW) == 0
        assert sender.wait(30) == 0
    assert Path("copy").read_bytes() == DATA


def test_the_sender_fails_if_its_pipe_closes_early():
    pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    with started("send", "sent", "--radio", "file:-", **pipes) as sender:
        sender.stdout.read(100)
        sender.stdout.close()
        assert sender.wait(30) == 1 and b"pipe has closed" in sender.stderr.read()


@pytest.mark.parametrize("how", ["timeout", signal.SIGINT, signal.SIGTERM])
def test_a_receiver_that_is_stopped_or_hears_no_more_keeps_what_came(how):
    start = np.concatenate(split(on_air("--packet-bytes", 1000))[:3]).astype("c8").tobytes()
    more = ("--timeout", 1.5) if how == "timeout" else ()
    pipes = dict(stdin=subprocess.PIPE, stderr=subprocess.PIPE)
    pipes["preexec_fn"] = lambda: signal.signal(
        signal.SIGINT, signal.SIG_DFL
    )  # a job may ignore it
    with started("receive", "-o", "copy", "--radio", "file:-", *more, **pipes) as receiver:
        receiver.stdin.write(start)
        receiver.stdin.flush()
        wait_until(lambda: any(p.stat().st_size >= 2000 for p in Path().glob("copy.partial")))
        if how != "timeout":
            receiver.send_signal(how)
        assert receiver.wait(30) == (1 if how == "timeout" else 130)
        assert b"Missing bytes: 2000 to 10006" in receiver.stderr.read()
    assert Path("copy.partial").read_bytes()[:2000] == DATA[:2000] and not Path("copy").exists()


def test_feedback_makes_up_for_a_tenth_of_the_bursts_and_a_late_receiver():
    run = lossy_link(MODEL, 80_000, 8, late=1.5)
    assert run["exact"] and run["dropped"] >= 4


def test_a_receiver_that_is_started_again_gets_the_whole_file_with_keys():
    Path("sent").write_bytes(DATA * 15)
    assert command("keygen", "keys") == 0
    link = "--radio", "zmq:ipc://air", "--feedback", free_endpoint(), "--keys", "keys"
    with started("send", "sent", *link) as sender:
        with started("receive", "-o", "first", *link) as first:
            wait_until(Path("first.partial").exists)
            first.kill()
        with started("receive", "-o", "copy", *link) as second:
            assert (second.wait(60), sender.wait(60)) == (0, 0)
    assert Path("copy").read_bytes() == DATA * 15


def test_a_wrong_model_under_feedback_is_named_at_both_ends():
    link, pipe = ("--radio", "zmq:ipc://air", "--feedback", "ipc://back"), subprocess.PIPE
    with (
        started("send", "sent", *link, "--model", "nnms-bch-63-51", stderr=pipe) as sender,
        started("receive", "-o", "copy", *link, stderr=pipe) as receiver,
    ):
        assert sender.wait(30) == 1 and b"another model" in sender.stderr.read()
        receiver.terminate()
        said = receiver.stderr.read().decode()
    assert said.endswith("the sender has another --model or --modulation\n") and "gain" not in said


# As GNU Radio 3.10.7 and later do on a user's first run, and drivers at any time.
CHATTY = """
import os, sys
from neuraldec.cli import main
sys.addaudithook(lambda act, of: act == "import" and "gnuradio" in of[0] and os.write(1, b"log"))
sys.exit(main())
"""


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_no_log_gets_into_the_data_on_standard_output(name, tmp_path):
    def output_of(*words, **how):
        env = os.environ | {"HOME": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", CHATTY, *words, *SLOW], capture_output=True, env=env, **how
        )
        assert done.returncode == 0 and b"log" in done.stderr
        return done.stdout

    samples = output_of("send", "sent", "--radio", f"file:{name}")
    assert samples == (on_air(), Path("air.cf32").read_bytes())[1]
    assert output_of("receive", "-o", name, "--radio", "file:-", input=samples) == DATA


@contextmanager
def reader_of(address):
    with zmq.Context() as context, context.socket(zmq.PULL) as socket:
        socket.rcvhwm, socket.rcvbuf, socket.rcvtimeo, socket.linger = 1, 1 << 16, 30_000, 0
        socket.connect(address)
        yield socket


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
def test_a_slow_reader_gets_every_sample(transport):
    address, taken = "ipc://air" if transport == "ipc" else free_endpoint(), b""
    whole = (on_air(), Path("air.cf32").read_bytes())[1]
    with started("send", "sent", "--radio", f"zmq:{address}") as sender, reader_of(address) as air:
        while len(taken) < len(whole) and air.poll(20_000):
            was_early, taken = len(taken) < 0.6 * len(whole), taken + air.recv()
            time.sleep(2.5 if was_early and len(taken) >= 0.6 * len(whole) else 0.02)
        assert sender.wait(30) == 0
    assert taken == whole


@pytest.mark.parametrize("stays", [True, False])
def test_the_sender_fails_if_its_reader_stalls_in_a_later_pass_or_leaves_in_the_first(stays):
    wanted, words = len(on_air()) * (12 if stays else 4), ("--repeat", 4, "--timeout", 2.5)
    with started("send", "sent", "--radio", "zmq:ipc://air", *words) as sender:
        with reader_of("ipc://air") as air:
            while wanted > 0:
                wanted -= len(air.recv())
            assert not stays or sender.wait(30) == 1
        assert sender.wait(30) == 1
