import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import gr, neuraldec
from gnuradio.neuraldec.measurements.feedback import free_endpoint

from helpers import ROOT, grcc, run_python

EXAMPLES = ROOT / "examples"
FLOWGRAPHS = sorted(EXAMPLES.glob("*.grc"))
ENTRIES = sorted((ROOT / "grc").glob("*.block.yml"))


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    done = grcc(folder, *FLOWGRAPHS)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder


RUN_QT = """
import importlib, sys, time
from PyQt5 import Qt
application = Qt.QApplication([])
top = getattr(importlib.import_module(sys.argv[1]), sys.argv[1])()
Qt.QScreen.availableSize = lambda _: Qt.QSize(1366, 740)
top.show()
top.start()
top.set_snr_db(top.get_snr_db() + 0.5)
while not all(top.rates.readings):
    application.processEvents()
    time.sleep(0.01)
top.stop()
top.wait()
top.rates.qwidget().redraw()
area = top.findChild(Qt.QScrollArea)
print(top.rates.qwidget().lines[0].text())
assert min(plot.width() for plot in top.findChildren(Qt.QGraphicsView)) > 300
print(area.horizontalScrollBar().maximum() + area.verticalScrollBar().maximum(), top.errors_0.ber)
"""


RUN_CCSDS = """
import time
from PyQt5 import Qt
from ccsds_turbo_qt import ccsds_turbo_qt
application = Qt.QApplication([])
top = ccsds_turbo_qt()
top.start()
for ebn0_db, verdict in ((2, "good"), (-1, "bad")):
    top.set_ebn0_db(ebn0_db)
    while not top.frames.readings or getattr(top.frames.readings[-1], verdict) < 10:
        time.sleep(0.01)
top.stop()
top.wait()
top.frames.qwidget().redraw()
print(top.frames.qwidget().line.text())
"""


def test_the_ccsds_flowgraph_plots_good_and_bad_frames(compiled):
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(compiled)}
    output = run_python("-c", RUN_CCSDS, cwd=compiled, env=env, timeout=60)
    assert re.search(r"[1-9]\d+ good frames, [1-9]\d+ bad, Eb/N0 \S+ dB", output)


@pytest.mark.parametrize("name", [p.stem for p in FLOWGRAPHS if "_error_plot" in p.read_text()])
def test_each_qt_flowgraph_decodes_and_shows_it_in_a_window_that_fits(name, compiled):
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(compiled)}
    *_, line, figures = run_python(
        "-c", RUN_QT, name, cwd=compiled, env=env, timeout=60
    ).splitlines()
    assert re.search(r": (BER \d\.\de-\d, with|no errors in) [\d,]+ ", line)
    clipped_pixels, ber = map(float, figures.split())
    assert clipped_pixels == 0 and ber < 0.06


@pytest.mark.parametrize("path", FLOWGRAPHS, ids=lambda path: path.stem)
def test_each_flowgraph_has_a_note_that_says_what_to_look_for(path):
    (note,) = (b for b in yaml.safe_load(path.read_text())["blocks"] if b["id"] == "note")
    assert len(note["parameters"]["comment"].split()) > 20


def test_no_flowgraph_has_a_block_that_this_gnu_radio_deprecates():
    stock = Path(gr.prefix(), "share/gnuradio/grc/blocks")
    used = {b["id"] for path in FLOWGRAPHS for b in yaml.safe_load(path.read_text())["blocks"]}
    paths = [path for name in used for path in stock.glob(f"{name}.block.yml")]
    assert paths
    for entry in (yaml.safe_load(path.read_text()) for path in paths):
        assert "deprecated" not in f"{entry.get('flags')} {entry.get('category')}".lower(), entry[
            "id"
        ]


def test_the_headless_flowgraph_runs(compiled):
    assert "(frames . 5000)" in run_python(compiled / "nnms_headless.py")


def test_the_satellite_flowgraph_prints_five_frames(compiled, data):
    output = run_python(compiled / "satellite_frames.py", cwd=data / "recordings")
    assert len(re.findall(r"pdu length = +255 bytes", output)) == 5 and "00 09 4c 8f" in output


def test_the_dvb_s2_example_receives_8psk():
    output = run_python(EXAMPLES / "dvbs2_8psk.py", "--frames", 10)
    found = re.match(r"10 frames, 0 wrong, 0 marked as failed. Es/N0 (\S+)", output)
    assert float(found[1]) == pytest.approx(8.1, abs=0.3)


def test_the_ar4ja_example_finds_its_frames():
    frames = map(bytes.fromhex, run_python(EXAMPLES / "ar4ja_telemetry.py").split())
    assert [frame.strip() for frame in frames] == [b"Frame %d" % i for i in range(5)]


def test_a_flowgraph_also_compiles_where_grcs_python_lacks_the_module(tmp_path):
    assert (
        grcc(tmp_path, EXAMPLES / "nnms_headless.grc", python=sys._base_executable).returncode == 0
    )


def edited(tmp_path, variable=None, **parameters):
    flowgraph = yaml.safe_load((EXAMPLES / "nnms_headless.grc").read_text())
    for block in flowgraph["blocks"]:
        block["parameters"] |= parameters.get(block["name"], {})
    if variable:
        states = dict(coordinate=[0, 0], state="enabled")
        flowgraph["blocks"] += [
            dict(
                name="import_0",
                id="import",
                parameters={"imports": "import neuraldec as nd"},
                states=states,
            ),
            dict(name="mine", id="variable", parameters={"value": variable}, states=states),
        ]
    (tmp_path / "edited.grc").write_text(yaml.safe_dump(flowgraph))
    return grcc(tmp_path, tmp_path / "edited.grc")


@pytest.mark.parametrize(
    ("fields", "k", "items"),
    [
        (dict(model="nnms-dvbs2", dvbs2_size="16200-9720", qm="3", modulation="8psk"), 9720, 5400),
        (
            dict(model="nnms-nr", k="400", n="902", modulation="points", points="[1, 1j, -1j, -1]"),
            400,
            451,
        ),
        (dict(model="nnms-wifi", wifi_size="648-540", modulation="wifi-64qam"), 540, 108),
    ],
)
def test_a_standard_its_size_and_a_constellation_set_the_ports(fields, k, items, tmp_path):
    flowgraph = yaml.safe_load((EXAMPLES / "nnms_headless.grc").read_text())
    changes = dict(
        encoder=fields,
        decoder_0=fields,
        frames=dict(num_items=k),
        errors_0=dict(k=k, report_every=20),
    )
    changes |= dict(pace=dict(num_items=200 * k))
    for block in flowgraph["blocks"]:
        block["parameters"] |= {n: str(v) for n, v in changes.get(block["name"], {}).items()}
        if block["name"] == "channel":
            block["id"] = "blocks_copy"
            block["parameters"] = dict(type="complex", vlen=str(items))
    (tmp_path / "standard.grc").write_text(yaml.safe_dump(flowgraph))
    done = grcc(tmp_path, tmp_path / "standard.grc")
    assert done.returncode == 0, done.stdout + done.stderr
    output = run_python(tmp_path / "nnms_headless.py")
    assert "(frames . 20)" in output and "(bit_errors . 0)" in output


def test_a_model_file_sets_the_lengths_and_its_name_stays_text(tmp_path):
    path = tmp_path / 'it\'s "a" ${model}.safetensors'
    neuraldec.load("nnms-wimax-576-432").save(path)
    assert edited(tmp_path, decoder_0=dict(model="file", model_file=str(path))).returncode == 0
    assert "(frames . 5000)" in run_python(tmp_path / "nnms_headless.py")


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        (dict(model="nnms-bch-63-51"), "size"),
        (dict(model="file", model_file="nrsc-757"), "use nrsc_decoder"),
        (dict(model="file", model_file="missing.safetensors"), "nor a file"),
        (dict(finish="True", order="4"), "lower the order"),
        (dict(model="nnms-wimax-576-342"), "did you mean"),
        (dict(scale="0.8"), "does not apply"),
        (dict(puncture="110"), "size"),
    ],
)
def test_a_wrong_model_or_length_is_an_error_before_the_run(parameters, cause, tmp_path):
    done = edited(tmp_path, decoder_0=parameters)
    assert done.returncode != 0
    assert cause in done.stdout + done.stderr
    assert cause == "size" or len(done.stdout.partition("errors from flowgraph")[2]) < 550
    assert "errors from flowgraph" in done.stdout


@pytest.mark.parametrize(
    ("variable", "parameters"),
    [
        ("'nnms-wimax-576-432'", dict(model="mine")),
        ("'nnms-wimax-576-432'", dict(model="file", model_file="mine")),
        ("nd.load('nnms-wimax-576-432')", dict(model="variable", model_variable="mine")),
        ("'minsum'", dict(model="mine", code="wimax-576-432", schedule="layered", scale="0.75")),
    ],
)
def test_a_model_from_a_variable(variable, parameters, tmp_path):
    done = edited(tmp_path, variable, decoder_0=parameters | dict(maxoutbuf="32"))
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"nnms_decoder\(\s+mine,", (tmp_path / "nnms_headless.py").read_text())
    assert "(frames . 5000)" in run_python(tmp_path / "nnms_headless.py")


def test_the_entries_are_up_to_date_and_cover_every_block(tmp_path):
    run_python(ROOT / "grc" / "generate.py", tmp_path)
    assert {p.name: p.read_text() for p in tmp_path.glob("*.yml")} == {
        p.name: p.read_text() for p in ENTRIES
    }
    blocks = {n for n in neuraldec.__all__ if hasattr(getattr(neuraldec, n), "to_basic_block")}
    blocks.remove("decoder")  # which is for Python alone
    blocks.add("bit_throttle")  # an entry for a stock block
    assert {path.name for path in ENTRIES} == {f"neuraldec_{name}.block.yml" for name in blocks}


BUILD_EVERY_ENTRY = """
from gnuradio import blocks, gr, neuraldec
from gnuradio.grc.core.platform import Platform
from PyQt5 import Qt
application = Qt.QApplication(["", "-platform", "offscreen"])
platform = Platform(name="", prefs=gr.prefs(), version=gr.version())
platform.build_library()
flowgraph = platform.make_flow_graph()
for key in [key for key in platform.blocks if key.startswith("neuraldec_")]:
    block = flowgraph.new_block(key)
    block.params["id"].set_value("block")
    for name, value in {"path": "recording", "endpoint": f"ipc://{key}"}.items():
        if name in block.params:
            block.params[name].set_value(value)
    flowgraph.rewrite()
    shown = [p for p in block.params.values() if p.category == "General" and p.hide != "all"]
    assert len([p for p in shown if p.key != "id"]) <= 8, (key, shown)
    assert block.documentation[""].startswith("In: "), key
    made = eval(block.templates.render("make").partition("\\nself.")[0])
    for callback in block.get_callbacks():
        eval(callback.replace("self.block", "made"))
    signatures = made.input_signature(), made.output_signature()
    for ports, signature in zip((block.active_sinks, block.active_sources), signatures):
        for i, port in enumerate(port for port in ports if port.domain == "stream"):
            assert port.item_size == signature.sizeof_stream_item(i), key
    flowgraph.remove_element(block)
    print(key)
"""


def test_every_entry_builds_its_block_with_the_ports_it_shows(tmp_path):
    env = os.environ | {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "HOME": str(tmp_path)}
    built = run_python("-c", BUILD_EVERY_ENTRY, env=env, cwd=tmp_path)
    assert built.count("neuraldec_") == len(ENTRIES)


def rates(output):
    return [float(rate) for rate in re.findall(r"\d\.\d\de[-+]\d\d", output)]


def test_the_demo_compares_the_methods_and_then_sends_a_file_without_the_extras(tmp_path):
    for extra in ("torch", "dask", "distributed"):
        (tmp_path / f"{extra}.py").write_text("raise ImportError")
    path = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    output = run_python(EXAMPLES / "demo.py", env=os.environ | {"PYTHONPATH": path})
    assert output.endswith("The file came back intact.\n")
    rows = [line for line in output.splitlines() if re.search(r"\de-\d\d \(\d+\)", line)]
    methods = [row.split()[0] for row in rows]
    assert methods == ["NNMS", "Hyper-BP", "N-RSC", "DeepTurbo", "TurboAE", "Deepcode", "Bayescode"]
    for row in rows[:-2]:
        neural, classical = map(float, re.findall(r"(\S+) \(", row))
        assert 0.4 < neural / classical < 2.5 and neural < 0.03
    for row in rows[-2:]:
        *neural, classical = map(float, re.findall(r"(\S+) \(", row))
        assert sum(neural) < classical / 10


def test_the_packet_flowgraphs_talk_to_each_other(compiled):
    air, env = ["--air", free_endpoint()], os.environ | {"PYTHONUNBUFFERED": "1"}
    ends = [
        subprocess.Popen(
            [sys.executable, compiled / f"packet_{end}.py", *air], stdout=subprocess.PIPE, env=env
        )
        for end in ("transmit", "receive")
    ]
    try:
        assert any(b"Hello, dongle!".hex(" ").encode() in line for line in ends[1].stdout)
    finally:
        for end in ends:
            end.kill()
            end.communicate()


def test_deepcode_with_turbo():
    inner, outer = rates(
        run_python(
            EXAMPLES / "deepcode_with_turbo.py", "--frames", 30, "--feedback", free_endpoint()
        )
    )
    assert outer < inner / 10


def test_mind_channel_change(tmp_path):
    output = run_python(EXAMPLES / "mind_channel_change.py", "--frames", 6000, cwd=tmp_path)
    viterbi, frozen, adapting = rates(output)[1::2]
    assert adapting < min(viterbi, frozen) / 2
    assert (tmp_path / "mind_channel_change.png").exists()


@pytest.mark.parametrize("radio", ["sim", "file:iq.bin", "sigmf:iq", "wav:iq.wav", "zmq"])
def test_over_the_air(radio, tmp_path):
    script = [
        EXAMPLES / "over_the_air.py",
        "--frames",
        "96",
        "--radio",
        f"zmq:{free_endpoint()}" if radio == "zmq" else radio,
    ]
    if radio == "sim":
        output = run_python(*script, "--record", "pilots", cwd=tmp_path)
        assert (tmp_path / "pilots.sigmf-meta").exists()
    else:
        with subprocess.Popen(
            [sys.executable, *script, "transmit", "--simulate"], cwd=tmp_path
        ) as sender:
            if radio != "zmq":
                sender.wait(60)
            output = run_python(*script, "receive", cwd=tmp_path, timeout=60)
    assert "Received 96 frames, and missed 0" in output
    assert "(0 errors)" in output


def test_over_the_air_fails_on_noise(tmp_path):
    (tmp_path / "noise.cu8").write_bytes(os.urandom(400_000))
    script = [sys.executable, EXAMPLES / "over_the_air.py", "receive", "--radio", "file:noise.cu8"]
    done = subprocess.run(script, capture_output=True, text=True, cwd=tmp_path, timeout=60)
    assert done.returncode and "no burst was found" in done.stderr and "BER" not in done.stdout


def test_deepcode_over_the_air():
    script = EXAMPLES / "deepcode_over_the_air.py", "--frames", 1024, "--feedback"
    output = run_python(*script, free_endpoint())
    if "The link lost" in output:  # a stall or a missed burst may cost a window, but rarely
        output = run_python(*script, free_endpoint())
    assert int(re.search(r"Received 1024 frames with (\d+) bit errors", output)[1]) < 20
