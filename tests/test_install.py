"""Each install route gives working blocks outside the checkout."""

import os
import shutil
import subprocess
import sysconfig
import zipfile

import pytest

from helpers import ROOT, run_python

pytestmark = pytest.mark.timeout(600)

# `make setup` has built the other targets, with optimisation.
BASELINE_ONLY, BUILD_TYPE = "-DNEURALDEC_TARGETS=", "None"

CHECK = """
import sys, neuraldec
from gnuradio import blocks, gr, neuraldec as nd
m, top, sink = "nnms-bch-63-51", gr.top_block(), blocks.vector_sink_b()
top.connect(blocks.vector_source_b([1] * 510), nd.stream_encoder(m),
    nd.channel("awgn", 12, seed=0), nd.stream_decoder(m), sink)
top.run()
print(sum(sink.data()), all(module.__file__.startswith(sys.argv[1]) for module in (neuraldec, nd)))
"""


def assert_works(folder):
    output = run_python(
        "-c", CHECK, folder, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}
    )
    assert output.split() == ["510", "True"]


@pytest.fixture
def clang(monkeypatch):
    """`make setup` has tried GCC, which also takes twice as long."""
    monkeypatch.setenv("CXX", shutil.which("clang++") or "c++")


def test_a_wheel_built_from_the_sdist(tmp_path, clang):
    run_python(
        "-m",
        "build",
        "--no-isolation",
        "--outdir",
        tmp_path,
        ROOT,
        timeout=500,
        env=os.environ | {"CMAKE_ARGS": BASELINE_ONLY, "SKBUILD_CMAKE_BUILD_TYPE": BUILD_TYPE},
    )
    (wheel,) = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert "neuraldec/grc/neuraldec_encoder.block.yml" in names
    assert "gnuradio/__init__.py" not in names
    run_python(
        "-m", "pip", "install", "--no-deps", "--no-index", "--target", tmp_path / "site", wheel
    )
    assert_works(tmp_path / "site")
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    run_python("-m", "neuraldec", "examples", "mine", cwd=tmp_path, env=env)
    (tmp_path / "short").write_bytes(bytes(range(256)))  # since these kernels are not optimised
    demo = "mine/demo.py", "short", "--no-table"
    assert "came back intact" in run_python(*demo, cwd=tmp_path, env=env)


def test_cmake_install_with_clang(tmp_path, clang):
    prefix, build = tmp_path / "prefix", tmp_path / "build"
    settings = f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DCMAKE_BUILD_TYPE={BUILD_TYPE}", BASELINE_ONLY
    for arguments in (
        ["-S", ROOT, "-B", build, *settings],
        ["--build", build, "-j2"],
        ["--install", build],
    ):
        subprocess.run(["cmake", *arguments], check=True, capture_output=True)
    assert_works(prefix / f"lib/python{sysconfig.get_python_version()}/site-packages")
    assert (prefix / "share/gnuradio/grc/blocks/neuraldec_encoder.block.yml").exists()
    assert "nnms-bch-63-51" in subprocess.check_output(
        [prefix / "bin/neuraldec", "list"], text=True
    )


@pytest.mark.parametrize(
    ("setting", "script", "cause"),
    [
        ("PYTHON_EXECUTABLE", "echo 3.10.12", "needs Python 3.11"),
        ("CMAKE_CXX_COMPILER", 'exec g++ -U__GNUC__ -D__GNUC__=11 "$@"', "need GCC 12"),
    ],
)
def test_cmake_refuses_old_tools(setting, script, cause, tmp_path):
    (tool := tmp_path / "tool").write_text(f"#!/bin/sh\n{script}\n")
    tool.chmod(0o755)
    arguments = ["cmake", "-S", ROOT, "-B", tmp_path / "build", f"-D{setting}={tool}"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode and cause in done.stderr


def test_set_up_refuses_an_old_python_before_it_makes_anything(tmp_path):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    (python := tmp_path / "python").write_text("#!/bin/sh\necho 3.9.18\n")
    python.chmod(0o755)
    words, env = ["bash", tmp_path / "scripts/setup.sh", "decoding"], {"PYTHON": str(python)}
    done = subprocess.run(words, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 1 and f"3.11 or later, and {python} is 3.9.18" in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["python", "scripts"]
