"""Writing files so that a reader sees the old one or the whole new one, never a part."""

import os
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

File = str | os.PathLike[str] | int


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, rather than after the work whose result would go there."""
    folder = Path(path).absolute().parent
    if Path(path).is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    if Path(path).exists() and not Path(path).is_file():
        return  # a pipe or a device
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(f"cannot write {path}: {folder} is not a writable folder")


def _identity(file: File) -> object:
    """The same for any two names of one file. A pipe or a device is never lost, so has none."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return object() if isinstance(file, int) else os.path.realpath(file)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else object()


def check_distinct(outputs: Iterable[File | None], inputs: Iterable[File | None]) -> None:
    """Refuses an output that is also an input, or another output. An int is an open file."""
    taken = {_identity(file): "the input" for file in inputs if file is not None}
    for file in (file for file in outputs if file is not None):
        if role := taken.get(identity := _identity(file)):
            name = "standard output" if isinstance(file, int) else file
            raise ValueError(f"{name} is also {role}: choose another name")
        taken[identity] = "another output"


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    final = Path(path)
    if final.exists() and not final.is_file() and not final.is_dir():
        with open(final, "wb") as stream:  # a pipe or a device cannot be replaced
            yield stream
        return
    check_writable(final)
    final = final.resolve()
    partial = final.with_name(f".{final.name}.{secrets.token_hex(4)}.partial")
    try:
        with open(partial, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(final)
    finally:
        partial.unlink(missing_ok=True)
