"""What the GRC entries call while a flowgraph is being edited, to size and check their ports."""

import os
from functools import lru_cache
from typing import Any, NamedTuple

from .support.coding import load_for


class Sizes(NamedTuple):
    k: int
    n: int
    codeword: int  # n before puncturing


def sizes(block: str, source: str, **options: Any) -> Sizes:
    """Raises what the block itself would for this model, so that GRC shows it in red."""
    files = (path for path in (source, options.get("code")) if isinstance(path, str))
    stamps = tuple(os.path.getmtime(path) for path in files if os.path.exists(path))
    return _sizes(block, source, _Frozen(options), stamps)


class _Frozen(dict[str, Any]):
    def __hash__(self) -> int:  # type: ignore[override]
        return hash(repr(self))


@lru_cache(maxsize=64)
def _sizes(block: str, source: str, options: _Frozen, stamps: tuple[float, ...]) -> Sizes:
    model = load_for(block, source, dict(options))
    return Sizes(model.k, model.n, model.code.n)
