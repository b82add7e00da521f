"""Keeps data that goes to standard output apart from what GNU Radio and drivers print there."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_claims: dict[str, int] = {}


def _is_standard_output(name: str) -> bool:
    try:
        named, own = os.stat(os.path.expanduser(name)), os.fstat(1)
    except (OSError, ValueError):
        return False
    return os.path.samestat(named, own) and not stat.S_ISCHR(own.st_mode)


def claim(name: str) -> int | None:
    """A descriptor for the data, if `name` is -, /dev/stdout or the like.

    Whatever is printed from then on goes to standard error.
    """
    if name not in _claims and (name == "-" or _is_standard_output(name)):
        sys.stdout.flush()
        _claims[name] = os.dup(1)
        os.dup2(2, 1)
    return _claims.get(name)


@contextmanager
def given_back() -> Iterator[None]:
    """For a command that runs inside another program."""
    try:
        yield
    finally:
        while _claims:
            sys.stdout.flush()
            descriptor = _claims.popitem()[1]
            os.dup2(descriptor, 1)
            os.close(descriptor)
