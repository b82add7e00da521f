"""Writes the .block.yml files. Run it after adding a block, an option or a shipped model."""

import sys
from pathlib import Path
from typing import Any

import yaml
from air_entries import AIR_ENTRIES
from coding_entries import CODING_ENTRIES
from link_entries import LINK_ENTRIES
from tool_entries import TOOL_ENTRIES

HEADER = "# Written by grc/generate.py.\n"


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: yaml.SafeDumper, value: str) -> yaml.Node:
    return dumper.represent_scalar("tag:yaml.org,2002:str", value, "|" if "\n" in value else None)


_Dumper.add_representer(str, _text)


def main(folder: Path) -> None:
    for entry in CODING_ENTRIES + LINK_ENTRIES + AIR_ENTRIES + TOOL_ENTRIES:
        text = yaml.dump(entry, Dumper=_Dumper, sort_keys=False, width=100, default_flow_style=None)
        (folder / f"{entry['id']}.block.yml").write_text(HEADER + text)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent))
