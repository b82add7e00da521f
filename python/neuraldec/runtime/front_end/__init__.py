"""A front end that learns the channel: a filter, a network that weighs each symbol, and rounds."""

from neuraldec.runtime.front_end.controller import FrontEnd, Report

__all__ = ["FrontEnd", "Report"]
