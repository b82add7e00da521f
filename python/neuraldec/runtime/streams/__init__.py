"""Encoding and decoding a stream in pieces. The result never depends on how it is cut."""

from neuraldec.runtime.streams.encoder import StreamEncoder

__all__ = ["StreamEncoder"]
