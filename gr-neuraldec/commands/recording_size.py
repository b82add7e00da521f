"""How large a recording of a transfer will be: at the default rates, 2400 times the file."""

import math
import os
import shutil
from pathlib import Path

from neuraldec.link.air.sample_files import raw_file
from neuraldec.link.transfer.pieces import OVERHEAD
from neuraldec.link.transfer.source import ENDS

from ..packet_transmitter import packet_transmitter
from ..radios import Radio
from .link import files_of

AMPLE_SPS = 4


def _text(size: float) -> str:
    unit = min(int(math.log(max(size, 1) * 1.0005, 1000)), 4)
    return f"{size / 1000**unit:.3g} {['bytes', 'kB', 'MB', 'GB', 'TB'][unit]}"


def size_line(radio: Radio, block: packet_transmitter, size: int | None, piece: int) -> str:
    """For `size` bytes in pieces of `piece`. A recording that its disk cannot hold is refused."""
    arguments, path = radio.arguments, Path(radio.address).expanduser()
    stride = (radio.file or raw_file("", arguments.format)).stride

    def bytes_for(length: int) -> int:
        return arguments.repeat * stride * block.samples_for(length + OVERHEAD)

    is_wide = block.rates.sps > 2 * AMPLE_SPS and not radio.audio
    advice = f"; --sample-rate {AMPLE_SPS * block.rates.symbol_rate:.0f} makes it smaller" * is_wide
    if size is None:
        return f"{path} will take {bytes_for(piece) / piece:.0f} times as much as is sent{advice}"
    needed = size // piece * bytes_for(piece) + (ENDS + 1) * bytes_for(32)
    needed += bytes_for(size % piece) if size % piece else 0
    old = {os.path.realpath(name) for name in files_of(radio) if name and os.path.isfile(name)}
    free = shutil.disk_usage(path.resolve().parent).free + sum(map(os.path.getsize, old))
    if needed > free:
        raise OSError(f"{path} would take {_text(needed)}, and {_text(free)} is free{advice}")
    return f"{path} will take {_text(needed)}{advice}"
