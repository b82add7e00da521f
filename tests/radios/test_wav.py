import struct
import subprocess
import wave
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks
from scipy import signal
from scipy.io import wavfile

from flowgraphs import run
from helpers import COMMAND, command
from neuraldec.link.air.wav import new_wav, wav_file

DATA = np.random.default_rng(0).bytes(1500)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(DATA)


def arrives(radio, *more):
    status = command("receive", "-o", "copy", "--radio", radio, *more)
    return status == 0 and Path("copy").read_bytes() == DATA


def chunk(name, body, size=None):
    return (
        name + struct.pack("<I", len(body) if size is None else size) + body + bytes(len(body) % 2)
    )


def described(kind=1, channels=2, rate=250_000, width=2):
    stride = channels * width
    return struct.pack("<HHIIHH", kind, channels, rate, rate * stride, stride, 8 * width)


def riff(*chunks, name=b"RIFF"):
    return chunk(name, b"WAVE" + b"".join(chunks))


@pytest.mark.parametrize("dtype", ["u1", "<i2", "<i4", "<f4", "<f8"])
def test_i_and_q_as_another_program_writes_them(dtype):
    assert command("send", "sent", "--radio", "file:air.cf32", "--sample-rate", 250e3) == 0
    x = np.fromfile("air.cf32", "f4").reshape(-1, 2)
    scale = {"u1": 127, "<i2": 2**15, "<i4": 2**31}.get(dtype, 1)
    wavfile.write("SDR_433920kHz.WAV", 250_000, (x * scale + 128 * (dtype == "u1")).astype(dtype))
    assert arrives("file:SDR_433920kHz.WAV")


X = np.array([0.5, -0.25, -1, 0.125])
SHORTS, FORMAT = (X * 2**15).astype("<i2").tobytes(), chunk(b"fmt ", described())
PACKED = b"".join(int(x * 2**23).to_bytes(3, "little", signed=True) for x in X)
EXTENSIBLE = described(0xFFFE, width=3) + struct.pack("<HHIH14x", 22, 24, 3, 1)
FORMS = {
    "with chunks around": riff(FORMAT, chunk(b"auxi", b"odd"), chunk(b"data", SHORTS), FORMAT),
    "never finished": riff(FORMAT, chunk(b"data", SHORTS, 0)),
    "from a pipe": riff(FORMAT, chunk(b"data", SHORTS, 0x7FFFF000)),
    "24 bits, extensible": riff(chunk(b"fmt ", EXTENSIBLE), chunk(b"data", PACKED)),
    "RF64": riff(
        chunk(b"ds64", struct.pack("<QQQI", 0, 8, 2, 0)),
        FORMAT,
        chunk(b"data", SHORTS, 0xFFFFFFFF),
        chunk(b"LIST", b"more"),
        name=b"RF64",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_header_gives_the_same_samples(form):
    Path("a.wav").write_bytes(FORMS[form])
    file = wav_file("a.wav")
    samples = file.samples_of(FORMS[form][slice(*file.spans[0])])
    assert file.sample_rate == 250e3 and np.allclose(samples, X.view(complex), atol=1e-4)


def test_a_size_that_wrapped_round_at_4_gb_is_not_believed():
    with open("a.wav", "wb") as stream:
        stream.truncate(stream.write(riff(FORMAT, chunk(b"data", SHORTS))) + 2**32)
    assert wav_file("a.wav").spans == ((44, None),)
    assert new_wav("b.wav", 8000, None, True).header(2**32).endswith(b"data\xff\xff\xff\xff")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "ends before"),
        (bytes(100), "does not start as one"),
        (riff(FORMAT), "ends before"),
        (riff(chunk(b"data", SHORTS)), "not described"),
        (riff(chunk(b"fmt ", described(kind=0x55)), chunk(b"data", b"")), "compressed"),
        (riff(chunk(b"fmt ", described(channels=6)), chunk(b"data", b"")), "6 channels"),
        (riff(chunk(b"fmt ", described(rate=0)), chunk(b"data", b"")), "at 0 Hz"),
        (riff(chunk(b"JUNK", b"", 2**31)), "first 64 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(content, cause, capfd):
    Path("a.wav").write_bytes(content)
    assert not arrives("file:a.wav") and cause in capfd.readouterr().err


def test_raw_samples_that_a_release_wrote_under_such_a_name_still_open():
    how = "--format", "cs16", "--sample-rate", 2e5
    assert command("send", "sent", "--radio", "file:raw", *how) == 0
    Path("raw").rename("a.wav")
    assert arrives("file:a.wav", *how)


@pytest.mark.parametrize("format", ["cs16", "cu8", "cf32"])
def test_other_programs_read_what_send_writes(format):
    for name, more in (("a.wav", ("--format", format)), ("a.cf32", ())):
        assert command("send", "sent", "--radio", f"file:{name}", "--sample-rate", 2e5, *more) == 0
    theirs = run(blocks.wavfile_source("a.wav"), dtype="float32")[0]
    assert np.allclose(theirs, np.fromfile("a.cf32", "c8").real, atol=0.01)
    rate, both = wavfile.read("a.wav")
    assert (rate, both.shape) == (200_000, (len(theirs), 2)) and arrives("wav:a.wav")


@pytest.mark.parametrize("sideband", ["upper", "lower"])
def test_audio_crosses_an_ssb_radio_and_another_sound_card(sideband, rng):
    assert command("send", "sent", "--radio", "wav:a.wav", "--audio") == 0
    with wave.open("a.wav") as stream:
        assert stream.getparams()[:3] == (1, 2, 48000)
        x = np.frombuffer(stream.readframes(stream.getnframes()), "<i2") / 2**15
    z, t = signal.hilbert(x), np.arange(len(x)) / 48000
    shift = 70 if sideband == "upper" else -3050  # mistuned, and for the other sideband inverted
    y = (z * np.exp(2j * np.pi * shift * t)).real + rng.normal(0, 0.1, len(x))
    y = signal.sosfilt(signal.butter(4, [300, 2700], "bandpass", fs=48000, output="sos"), y)
    heard = (signal.resample_poly(y, 147, 160) * 9000).astype("<i2")
    wavfile.write("mono.wav", 44100, heard)
    wavfile.write("stereo.wav", 44100, np.stack([0 * heard, heard], 1))
    assert arrives("file:mono.wav") and arrives("wav:stereo.wav", "--audio", "--channel", 1)


def test_stereo_sound_that_is_taken_for_i_and_q_gets_advice(capfd):
    wavfile.write("stereo.wav", 44100, np.zeros((100, 2), "<i2"))
    assert not arrives("wav:stereo.wav") and "give --audio" in capfd.readouterr().err


def test_audio_goes_through_a_pipe_at_the_snr_that_is_simulated():
    link = "--radio", "wav:-", "--symbol-rate", "4000"
    sending = [*COMMAND, "send", "sent", *link, "--audio", "6000", "--simulate", "--snr-db", "10"]
    with subprocess.Popen(sending, stdout=subprocess.PIPE) as sender:
        receiving = [*COMMAND, "receive", "-o", "copy", *link, "--audio", "6000"]
        done = subprocess.run(receiving, stdin=sender.stdout, capture_output=True, text=True)
    assert done.returncode == 0 and Path("copy").read_bytes() == DATA
    assert float(done.stderr.split("SNR ")[-1].split()[0]) == pytest.approx(10, abs=0.6)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("wav:a.wav --audio --symbol-rate 50000 --sample-rate 192000", "either side of 1500 Hz"),
        ("wav:a.wav --sample-rate 48000", "give --audio"),
        ("file:a.cf32 --audio", "needs a WAV file"),
        ("wav:a.wav --format cs8", "and not cs8"),
        ("wav:a.wav --sample-rate 200000.5", "is whole"),
    ],
)
def test_what_a_wav_file_cannot_hold_is_refused(more, cause, capfd):
    assert command("send", "sent", "--radio", *more.split()) == 1
    assert cause in capfd.readouterr().err and not list(Path().glob("a.*"))
