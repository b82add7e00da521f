import argparse
import re
import shutil
import subprocess
import sys
from pathlib import Path

ENTRIES = Path(__file__).parent.parent / "grc"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dir", type=Path, help="a folder on GRC_BLOCKS_PATH, in the place of GRC's own"
    )
    parser.add_argument("--uninstall", action="store_true", help="remove the entries instead")


def ask_python(code: str, python: str = sys.executable) -> tuple[bool, str]:
    """Whether the code ran, and its last line. This package never imports GNU Radio itself."""
    try:
        done = subprocess.run(
            [python, "-c", code], capture_output=True, text=True, timeout=60, check=False
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return done.returncode == 0, lines[-1] if lines else f"exit status {done.returncode}"


def user_folder() -> Path:
    """Where this GNU Radio's GRC looks for a user's own blocks."""
    found, answer = ask_python(
        "from gnuradio import gr\n"
        "from gnuradio.grc.core.Config import Config\n"
        "print(Config(gr.version(), prefs=gr.prefs()).hier_block_lib_dir)"
    )
    if found:
        return Path(answer)
    found, version = ask_python("from gnuradio import gr; print(gr.version())")
    if not found:
        raise ImportError("this Python cannot import GNU Radio: run `neuraldec doctor`")
    newer = [int(part) for part in re.findall(r"\d+", version)[:3]] >= [3, 10, 11]
    return Path.home() / (".local/state/gnuradio" if newer else ".grc_gnuradio")


def run(arguments: argparse.Namespace) -> None:
    folder = (arguments.dir or user_folder()) / "neuraldec"
    entries = sorted(ENTRIES.glob("*.yml"))
    if not entries and not arguments.uninstall:
        raise FileNotFoundError(f"{ENTRIES} holds no GRC entries: install the package again")
    for stale in folder.glob("neuraldec*.yml"):
        stale.unlink()
    if arguments.uninstall:
        print(f"Removed the blocks from {folder}")
        return
    folder.mkdir(parents=True, exist_ok=True)
    for entry in entries:
        shutil.copyfile(entry, folder / entry.name)
    print(f"Installed {len(entries)} GRC entries in {folder}")
    if sys.prefix != sys.base_prefix:
        companion = shutil.which("gnuradio-companion") or "gnuradio-companion"
        print(f"Start GRC with this Python, which has the module:\n  {sys.executable} {companion}")
