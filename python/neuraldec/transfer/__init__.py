"""A file or a pipe, as packets."""

from neuraldec.transfer.assembly import Assembly
from neuraldec.transfer.source import Source

__all__ = ["Assembly", "Source"]
