"""A file or a pipe, as packets."""

from neuraldec.link.transfer.assembly import Assembly
from neuraldec.link.transfer.reception import Reception
from neuraldec.link.transfer.source import Source

__all__ = ["Assembly", "Reception", "Source"]
