"""A file or a pipe, as packets."""

from neuraldec.transfer.assembly import Assembly
from neuraldec.transfer.reception import Reception
from neuraldec.transfer.source import Source

__all__ = ["Assembly", "Reception", "Source"]
