import doctest
import importlib
import os
import re
import subprocess
import sys

import pytest

from helpers import ROOT, run_python

WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT / "python").with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "python").rglob("*.py"))
    if ">>>" in path.read_text()
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_docstring_examples(module):
    result = doctest.testmod(importlib.import_module(module))
    assert result.attempted and not result.failed


@pytest.mark.gnuradio
def test_the_readmes_flowgraph_runs():
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    assert 0 < float(run_python("-c", code).split()[-1]) < 1e-2


def test_links_lead_to_files():
    pages = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]
    links = [
        page.parent / link
        for page in pages
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


@pytest.mark.gnuradio
@pytest.mark.parametrize("chapter", ["first-flowgraph", "recording", "training"])
def test_the_tutorial_runs_and_prints_what_it_shows(chapter, tmp_path):
    page = (ROOT / f"docs/tutorial/{chapter}.md").read_text()
    env = os.environ | {"PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"}
    listings = re.findall(r"```(python|sh|text)\n(.*?)```", page, re.DOTALL)
    assert "text" in dict(listings)
    for (language, code), (following, shown) in zip(
        listings, [*listings[1:], ("", "")], strict=True
    ):
        if language != "text":
            shell = [sys.executable, "-c"] if language == "python" else ["bash", "-ec"]
            done = subprocess.run(
                [*shell, code], cwd=tmp_path, env=env, capture_output=True, text=True
            )
            shown = shown.strip() * (following == "text")
            assert shown in done.stdout + done.stderr
            assert bool(done.returncode) == shown.startswith("neuraldec:"), done.stderr


@pytest.mark.gnuradio
def test_the_reference_has_every_name_that_the_two_packages_export():
    reference = "".join(
        (ROOT / f"docs/reference/{page}.md").read_text() for page in ("blocks", "python")
    )
    documented = set(re.findall(r"\.\. auto\w+:: (?:\S*\.)?(\w+)\n", reference))
    for package in ("neuraldec", "gnuradio.neuraldec"):
        assert set(importlib.import_module(package).__all__) - documented <= {"__version__"}
