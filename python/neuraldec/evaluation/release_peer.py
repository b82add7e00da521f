"""Times another build of neuraldec, which is first on this process's path.

Each line of standard input repeats one JSON request, and is answered in frames a second.
"""

import json
import sys
import time

import numpy as np

from neuraldec import load
from neuraldec.codes.sparse import SparseMatrix


def main() -> None:
    request = json.loads(sys.stdin.readline())
    arrays, options = np.load(request["arrays"]), request["options"]
    if "rows" in arrays:
        m, n = arrays["shape"].tolist()
        options["code"] = SparseMatrix.from_ones(m, n, arrays["rows"], arrays["columns"])
    model, y = load(request["model"], **options), arrays["y"]
    model.decode(y)
    while True:
        calls, began = 0, time.perf_counter()
        while time.perf_counter() < began + request["seconds"] or not calls:
            model.decode(y)
            calls += 1
        print(len(y) * calls / (time.perf_counter() - began), flush=True)
        if not sys.stdin.readline():
            return


if __name__ == "__main__":
    main()
