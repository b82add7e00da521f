"""One code block of 5G NR, with its rate matching: 3GPP TS 38.212, 5.3.2 and 5.4.2."""

from typing import Any, NamedTuple

import numpy as np

from neuraldec.codes.circulants import Circulants, Tying
from neuraldec.codes.rate_matching import MOST_SYMBOLS, transmissions
from neuraldec.codes.standards.code import StandardCode, interleaved
from neuraldec.codes.standards.tables import table
from neuraldec.common.checks import whole

LIFTS = {a << j: a for a in (2, 3, 5, 7, 9, 11, 13, 15) for j in range(8) if a << j <= 384}
CORE_ROWS, UNSENT_COLUMNS = 4, 2
CRC_BITS = 16  # of a transport block that is short enough for base graph 2


class BaseGraph(NamedTuple):
    message_columns: int
    starts: tuple[int, ...]  # of each redundancy version, in block columns
    depths: tuple[int, ...]  # numbers of rows that have weights of their own


GRAPHS = {
    1: BaseGraph(22, (0, 17, 33, 56), (5, 9, 14, 25, 35, 46)),
    2: BaseGraph(10, (0, 13, 25, 43), (5, 8, 13, 23, 32, 42)),
}


def _base_graph(k: int, n: int, crc_bits: int = CRC_BITS) -> int:
    """The rule of 7.2.2. A block too long for graph 2 would have been segmented."""
    payload = k - crc_bits
    small = payload <= 292 or (payload <= 3824 and k / n <= 0.67) or k / n <= 0.25
    return 2 if small and k <= 3840 else 1


def with_stored_graph(stored: dict[str, Any]) -> dict[str, Any]:
    """A stored code that names no base graph has the one that k would pick without a CRC."""
    if stored.get("base_graph") or not isinstance(k := stored.get("k"), int):
        return stored
    n = transmissions(stored.get("n") or 3 * k, stored.get("rv") or 0)[0][0]
    graph = _base_graph(k, n, crc_bits=0)
    return stored if graph == _base_graph(k, n) else stored | {"base_graph": graph}


def _lift(base_graph: int, k: int, given: int | None) -> int:
    most = GRAPHS[base_graph].message_columns
    if given is not None and given not in LIFTS:
        raise ValueError(f"lift must be one of NR's lifting sizes, {sorted(LIFTS)}, not {given!r}")
    if k > most * (given or 384):
        raise ValueError(
            f"base graph {base_graph} holds at most {most * (given or 384)} bits"
            f"{f' at lift={given}' * bool(given)}, not k={k}; segmentation is not included"
        )
    columns = most if base_graph == 1 or k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    return int(given or min(lift for lift in LIFTS if columns * lift >= k))


def nr(
    k: Any = None,
    n: Any = None,
    base_graph: Any = None,
    rv: Any = None,
    qm: Any = None,
    lift: Any = None,
) -> StandardCode:
    """With a list for `rv`, a frame is those transmissions end to end, each of n symbols."""
    given = dict(k=k, n=n, base_graph=base_graph, rv=rv, qm=qm, lift=lift)
    k = 8448 if k is None else whole("k", k, 1, MOST_SYMBOLS)
    qm = 1 if qm is None else whole("qm", qm, 1, 10)
    wanted = transmissions(-(-3 * k // qm) * qm if n is None else n, 0 if rv is None else rv)
    if base_graph is None:
        base_graph = _base_graph(k, wanted[0][0])
        if base_graph != _base_graph(k, wanted[0][0], crc_bits=0):
            given["base_graph"] = base_graph  # see with_stored_graph
    graph = GRAPHS[base_graph := whole("base_graph", base_graph, 1, 2)]
    lift, first_parity = _lift(base_graph, k, lift), graph.message_columns
    edges = table("nr", f"bg{base_graph}-{LIFTS[lift]}")[1]
    bits = np.arange((first_parity + graph.depths[-1]) * lift)
    is_filler = (k <= bits) & (bits < first_parity * lift)
    buffer, sent = bits[~is_filler & (bits >= UNSENT_COLUMNS * lift)], []
    for length, version in wanted:
        start = np.searchsorted(buffer, (UNSENT_COLUMNS + graph.starts[version]) * lift)
        sent.append(interleaved(buffer.take(start + np.arange(length), mode="wrap"), qm))

    # A row whose own parity bits were not sent says nothing, and neither does a column of fillers.
    has_column = np.arange(len(bits) // lift) < first_parity + CORE_ROWS
    has_column[np.concatenate(sent) // lift] = True
    has_column &= ~is_filler[::lift]
    has_row, has_bit = has_column[first_parity:], np.repeat(has_column, lift)
    kept = np.flatnonzero(has_row[edges[:, 0]] & has_column[edges[:, 1]])
    # A row with both unsent columns can say nothing until others have, so those go last.
    unsent = np.bincount(edges[:, 0], edges[:, 1] < UNSENT_COLUMNS)
    order = np.lexsort((np.bincount(edges[:, 0]), unsent, ~has_row))
    turns = np.argsort(order)
    kept = kept[np.argsort(turns[edges[kept, 0]], kind="stable")]
    rows, columns, shifts = edges[kept].T
    renumbered = turns[rows], (has_column.cumsum() - 1)[columns], shifts % lift
    depth = min(depth for depth in graph.depths if depth > rows.max())
    classes = kept.astype(np.int32), order[: has_row.sum()].astype(np.int32)
    places = has_bit.cumsum() - 1
    return StandardCode(
        "nr",
        {name: np.asarray(v, int).tolist() for name, v in given.items() if v is not None},
        Circulants(lift, np.column_stack(renumbered)),
        Tying(f"bg{base_graph}-{depth}", *classes, int((edges[:, 0] < depth).sum()), depth),
        [places[part] for part in sent],
        places[is_filler & has_bit],
    )


def training_codes(lift: int = 96) -> list[StandardCode]:
    """One for each set of weights."""
    return [
        nr(
            graph.message_columns * lift,
            (graph.message_columns - UNSENT_COLUMNS + depth) * lift,
            number,
        )
        for number, graph in GRAPHS.items()
        for depth in graph.depths
    ]
