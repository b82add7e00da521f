"""The commands and the packet flowgraphs, through gr-soapy and drivers that behave as real ones."""

import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import yaml

from air import received
from helpers import COMMAND, ROOT, grcc, wait_until
from neuraldec.link.air.rates import Rates

DATA = np.random.default_rng(0).bytes(3000)
SEND, RECEIVE = "send sent", "receive -o copy"


@pytest.fixture(scope="module")
def drivers(tmp_path_factory):
    folder, code = tmp_path_factory.mktemp("drivers"), Path(__file__).with_name("mock_soapy.cpp")
    flags = ["-std=c++17", "-O1", "-shared", "-fPIC", "-lSoapySDR", "-pthread"]
    subprocess.run(["g++", code, *flags, "-o", folder / "libmock.so"], check=True)
    return folder


@pytest.fixture(autouse=True)
def with_mock_drivers_alone(drivers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(DATA)
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(tmp_path))  # so that no real radio can be reached
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(drivers))
    monkeypatch.setenv("MOCK_AIR", str(tmp_path / "air"))
    monkeypatch.setenv("MALLOC_PERTURB_", "254")  # which shows gr-soapy's fault with length tags
    yield
    Path("air").unlink(missing_ok=True)


def words_for(command, driver, more):
    radio = driver if ":" in driver else f"soapy:driver={driver}"
    return [*COMMAND, *f"{command} --radio {radio} --frequency 433.92e6 {more}".split()]


def through(command, driver, more=""):
    done = subprocess.run(words_for(command, driver, more), capture_output=True, timeout=60)
    return done.returncode, done.stderr.decode()


@contextmanager
def started(words, **how):
    with subprocess.Popen(words, **how) as process:
        try:
            yield process
        finally:
            process.kill()


def told(driver):
    return dict(line.split("=") for line in Path(f"air.{driver}").read_text().splitlines())


def packets_on_air():
    if not Path("air").exists() or Path("air").stat().st_size < 16:
        return []
    (rate,), samples = np.fromfile("air", "f8", 1), np.fromfile("air", "c8", offset=16)
    return received(samples, Rates(rate))[0]


def test_a_small_file_crosses_from_a_hackrf_to_an_rtl_sdr_with_no_settings(monkeypatch):
    monkeypatch.setenv("MOCK_PPM", "50")
    status, said = through(SEND, "hackrf")
    assert status == 0 and "runs at 2000000 samples a second, with a gain of 20 dB" in said
    assert [packet.number for packet in packets_on_air()] == list(range(3 + 4))
    status, said = through(RECEIVE, "rtlsdr")
    assert status == 0 and Path("copy").read_bytes() == DATA
    assert re.search(r"carrier -21\d\d\d Hz", said)
    assert told("hackrf").items() >= {"VGA": "20", "AMP": "0"}.items()
    assert told("rtlsdr").items() >= {"rate": "2400000", "TUNER": "30", "agc": "0"}.items()


def test_a_lone_burst_leaves_while_the_sender_waits_for_more():
    with started(words_for("send -", "hackrf", ""), stdin=subprocess.PIPE) as sender:
        sender.stdin.write(b"a line\n")
        sender.stdin.flush()
        wait_until(packets_on_air, 30)
        assert [packet.data[-7:] for packet in packets_on_air()] == [b"a line\n"]
        sender.stdin.close()
        assert sender.wait(30) == 0


def test_feedback_works_through_the_drivers_queues():
    link = "--feedback ipc://back --sample-rate 1e6"
    with started(words_for(RECEIVE, "rtlsdr", link)) as receiver:
        assert through(SEND, "hackrf", link)[0] == 0 and receiver.wait(30) == 0
    assert Path("copy").read_bytes() == DATA


@pytest.mark.parametrize("usrp", ["n210", "uhd:type=soapy,driver=n210"])
def test_the_rate_that_a_usrp_rounds_to_is_the_one_used(usrp):
    if "uhd" in usrp and not any(Path("/usr/lib").glob("*/uhd/modules/libsoapySupport.so")):
        pytest.skip("UHD reaches the mock through the package uhd-soapysdr")
    status, said = through(SEND, usrp, "--sample-rate 2.4e6")
    assert status == 0 and "runs at 2380952 samples" in said and len(packets_on_air()) == 7
    assert through(RECEIVE, usrp, "--sample-rate 1.1e6 --antenna RX2 --bandwidth 2e5")[0] == 0
    assert told("n210").items() >= {"antenna": "RX2", "bandwidth": "200000"}.items()


def test_ppm_brings_a_carrier_into_reach_with_or_without_the_drivers_help(monkeypatch):
    assert through(SEND, "hackrf")[0] == 0
    monkeypatch.setenv("MOCK_PPM", "180.5")
    for driver, more in (("rtlsdr", "--agc"), ("hackrf", "")):
        status, said = through(RECEIVE, driver, f"--ppm 180.5 --max-offset 2000 {more}")
        assert status == 0 and abs(int(re.search(r"carrier (\S+) Hz", said)[1])) < 20
    assert told("rtlsdr").items() >= {"ppm": "180", "agc": "1"}.items()


@pytest.mark.parametrize(
    ("command", "driver", "more", "cause"),
    [
        (SEND, "hackrf", "--sample-rate 2.4e6", "--sample-rate is 1000000, 2000000, 3000000"),
        (SEND, "hackrf", "--gain 70", "--gain is 0 to 61, and not 70"),
        (SEND, "hackrf", "--antenna B", "--antenna is TX/RX"),
        (SEND, "hackrf", "--agc", "--agc is for a receiver"),
        (SEND, "rtlsdr", "", "driver=rtlsdr: it cannot transmit"),
        (RECEIVE, "hackrf", "--agc", "has no AGC"),
        (RECEIVE, "rtlsdr", "--gain nan", "--gain is 0 to 49.6"),
        (RECEIVE, "rtlsdr", "--frequency 7e6", "--frequency is 24000000 to 1764000000"),
        (RECEIVE, "rtlsdr", "--symbol-rate 2e6", "needs a sample rate of 4000000 or more"),
        (RECEIVE, "airspy", "", "soapysdr-module"),
    ],
)
def test_what_a_device_cannot_do_is_refused(command, driver, more, cause):
    status, said = through(command, driver, more)
    assert status == 1 and cause in said and "Traceback" not in said


@pytest.mark.parametrize(
    ("fault", "command", "cause"),
    [
        ("setup", SEND, "claimed by another program"),
        ("setup", RECEIVE, "claimed by another program"),
        ("second-setup", RECEIVE, "did not start its stream"),
        ("stall", f"{SEND} --timeout 1", "has taken no samples"),
        ("stall", RECEIVE, "has given no samples"),
    ],
)
def test_a_driver_that_fails_ends_the_command_with_its_cause(fault, command, cause, monkeypatch):
    monkeypatch.setenv("MOCK_FAULT", fault)
    status, said = through(command, "hackrf")
    assert status == 1 and cause in said and "check the rates" not in said


def with_radio(radio):
    paths = [Path(f"packet_{end}.grc").absolute() for end in ("transmit", "receive")]
    for path in paths:
        flowgraph = yaml.safe_load((ROOT / "examples" / path.name).read_text())
        for block in flowgraph["blocks"]:
            if state := {f"{radio}_radio": "enabled", "no_radio": "disabled"}.get(block["name"]):
                block["states"]["state"] = state
        path.write_text(yaml.safe_dump(flowgraph))
    done = grcc(Path.cwd(), *paths)
    assert done.returncode == 0, done.stdout + done.stderr
    return [[sys.executable, "-u", path.with_suffix(".py")] for path in paths]


def test_the_packet_flowgraphs_talk_through_a_hackrf_and_an_rtl_sdr():
    transmit, receive = with_radio("soapy")
    with open("printed", "wb") as out, started(transmit), started(receive, stdout=out):
        wait_until(lambda: Path("printed").read_text().count(b"Hello, dongle!".hex(" ")) >= 3)
    assert re.findall(r"number \. (\d+)", Path("printed").read_text())[:3] == ["0", "1", "2"]


def test_the_packet_flowgraphs_compile_for_a_usrp():
    assert all("uhd.usrp_s" in words[-1].read_text() for words in with_radio("usrp"))
