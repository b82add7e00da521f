"""Parity-check matrices of the built-in block codes."""

import numpy as np

from neuraldec.codes.circulants import Circulants
from neuraldec.codes.sparse import SparseMatrix
from neuraldec.codes.standards.tables import sizes, table

_PRIMITIVE = {7: 0o13, 15: 0o23, 31: 0o45, 63: 0o103, 127: 0o211, 255: 0o435}

_POLAR_FROZEN = {
    (64, 32): "0-14 16-22 24-26 32-36 40 48",
    (64, 48): "0-6 8-10 12 16-18 32 33",
    (128, 64): "0-26 28 32-38 40-42 44 48-50 52 56 64-70 72-74 76 80-82 84 88 96-98 100",
    (128, 86): "0-14 16-22 24-26 28 32-38 40 48 64-66 68 72 80 96",
    (128, 96): "0-14 16-20 24 32-34 36 40 48 64-66 68 72",
}

# IEEE 802.16e, rates 3/4A and 1/2, with the shifts scaled down to a block size of 24.
_WIMAX = {
    (576, 432): """
         1  9  0 23  -  -  -  7 17  - 21  -  9  9  1  2  - 11 12  0  -  -  -  -
        15 23  4 21  - 23 19  -  3  -  - 23  - 11  6  8  7  -  -  0  0  -  -  -
        17  - 13  -  3 16 11 19  - 19  -  -  2  -  5 13 17 20  -  -  0  0  -  -
         9 15  - 16  2 18 11 16  -  9 15 10  -  -  -  - 23  8  0  -  -  0  0  -
         -  -  -  -  8 13 13 20 23  5  1 12  6 22 11  5  -  -  -  -  -  -  0  0
         - 15  7 22  5  -  -  -  1 10 14  4 17 13  -  -  6  6 12  -  -  -  -  0
    """,
    (576, 288): """
         - 23 18  -  -  -  -  - 13 20  -  -  1  0  -  -  -  -  -  -  -  -  -  -
         -  6  -  -  -  5 19  2  -  -  -  3  -  0  0  -  -  -  -  -  -  -  -  -
         -  -  -  6  5 20  -  8  -  -  -  0  -  -  0  0  -  -  -  -  -  -  -  -
        15  - 11  -  -  -  -  - 16  6  -  -  -  -  -  0  0  -  -  -  -  -  -  -
         -  -  9  -  -  - 21  -  - 10 18  -  -  -  -  -  0  0  -  -  -  -  -  -
         -  -  -  - 11 10  - 20  -  -  - 19  0  -  -  -  -  0  0  -  -  -  -  -
         -  - 23 13  -  -  -  -  -  3  4  -  -  -  -  -  -  -  0  0  -  -  -  -
         -  2 18  -  -  -  0  -  - 11  -  -  -  -  -  -  -  -  -  0  0  -  -  -
         3  -  -  - 20  6  - 10  -  -  - 12  -  -  -  -  -  -  -  -  0  0  -  -
         -  -  -  -  - 23  - 14  -  - 17 18  -  -  -  -  -  -  -  -  -  0  0  -
         -  -  1 16  -  -  -  -  9 12  -  -  -  -  -  -  -  -  -  -  -  -  0  0
        10  -  -  -  - 16  - 10  -  -  -  6  1  -  -  -  -  -  -  -  -  -  -  0
    """,
}


def _only(family: str, n: int, k: int, others: object) -> ValueError:
    return ValueError(f"there is no built-in {family} code with n={n}, k={k}; there are {others}")


def _quasi_cyclic(shifts: str, lift: int) -> SparseMatrix:
    rows = [line.split() for line in shifts.strip().splitlines()]
    cells = [[[int(s) for s in c.split("+") if s != "-"] for c in row] for row in rows]
    return SparseMatrix.from_shifts(cells, lift)


def bch(n: int, k: int) -> SparseMatrix:
    """A primitive narrow-sense BCH code; each row is the check polynomial, shifted."""
    if n not in _PRIMITIVE:
        raise _only("BCH", n, k, f"lengths {list(_PRIMITIVE)}")
    powers = [1]
    for _ in range(n - 1):
        powers.append(min(powers[-1] << 1, powers[-1] << 1 ^ _PRIMITIVE[n]))
    roots: set[int] = set()
    root_sets = {}
    for exponent in range(1, n):
        roots = roots | {(exponent << i) % n for i in range(n.bit_length())}
        root_sets[n - len(roots)] = roots
    if k not in root_sets:
        raise _only("BCH", n, k, f"k of {list(root_sets)}")
    log = {power: i for i, power in enumerate(powers)}
    check = [1]  # the product of (x + a^e) over every other e, highest power first
    for e in set(range(n)) - root_sets[k]:
        scaled = [powers[(log[c] + e) % n] if c else 0 for c in check]
        check = [a ^ b for a, b in zip([*check, 0], [0, *scaled], strict=True)]
    taps = np.flatnonzero(check)
    return SparseMatrix.from_checks(n, [(taps + row).tolist() for row in range(n - k)])


def hamming(n: int, k: int) -> SparseMatrix:
    lengths = [(length, length - length.bit_length()) for length in _PRIMITIVE]
    if (n, k) not in lengths:
        raise _only("Hamming", n, k, lengths)
    return bch(n, k)


def array(n: int, k: int) -> SparseMatrix:
    """An array LDPC code: n is a prime's square, and j block rows have rank j(p - 1) + 1."""
    p = round(n**0.5)
    prime = 2 < p < 256 and p * p == n and all(p % d for d in range(2, p))
    if not prime or (n - k - 1) % (p - 1) or not 2 <= (n - k - 1) // (p - 1) <= p:
        raise _only("array", n, k, "n = p*p for a prime p, with k = n - j(p - 1) - 1")
    rows = range((n - k - 1) // (p - 1))
    return SparseMatrix.from_shifts([[[-i * j % p] for j in range(p)] for i in rows], p)


def polar(n: int, k: int) -> SparseMatrix:
    if (n, k) not in _POLAR_FROZEN:
        raise _only("polar", n, k, list(_POLAR_FROZEN))
    spans = [span.split("-") for span in _POLAR_FROZEN[n, k].split()]
    frozen = np.concatenate([np.arange(int(s[0]), int(s[-1]) + 1) for s in spans])[:, None]
    reverse = np.array([int(f"{c:0{n.bit_length() - 1}b}"[::-1], 2) for c in range(n)])
    return SparseMatrix.from_dense(reverse & frozen == frozen)


def ft8(n: int, k: int) -> SparseMatrix:
    if (n, k) != (174, 91):
        raise _only("FT8", n, k, [(174, 91)])
    return Circulants(*table("ft8", "174-91")).matrix


def ccsds(n: int, k: int) -> SparseMatrix:
    if f"{n}-{k}" not in sizes("ccsds"):
        raise _only("CCSDS", n, k, sizes("ccsds"))
    return Circulants(*table("ccsds", f"{n}-{k}")).matrix


def wimax(n: int, k: int) -> SparseMatrix:
    if (n, k) not in _WIMAX:
        raise _only("WiMAX", n, k, list(_WIMAX))
    return _quasi_cyclic(_WIMAX[n, k], 24)


CONSTRUCTIONS = {make.__name__: make for make in (bch, hamming, array, polar, ft8, ccsds, wimax)}
