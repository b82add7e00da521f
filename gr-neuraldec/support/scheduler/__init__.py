"""The base classes that deal with GNU Radio's scheduler: buffers, tags, messages and errors."""
