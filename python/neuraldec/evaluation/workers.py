"""Where a sweep's chunks run: here, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from typing import Any

from neuraldec.common.checks import whole
from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.experiment import Experiment

RESTART_SECONDS = 15.0  # for a Dask worker that died to come back

_loaded: dict[str, Experiment] = {}


def _run(key: str, fields: dict[str, Any], *chunk: Any) -> tuple[int, ...]:
    experiment = _loaded.get(key)
    if experiment is None:
        _loaded.clear()
        experiment = _loaded[key] = Experiment(**fields)
    return tuple(experiment.run_chunk(*chunk))


def _start_process() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits the mask, so Ctrl-C cannot break into its imports."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Workers:
    """Runs each chunk at once, in this process."""

    in_flight = 1
    lost: tuple[type[BaseException], ...] = ()  # what a future raises when its worker died

    def submit(self, experiment: Experiment, *chunk: Any) -> Any:
        future: Future[Counts] = Future()
        future.set_result(experiment.run_chunk(*chunk))
        return future

    def check_alive(self) -> None:
        """Raises if what was submitted can never finish."""

    def close(self) -> None:
        pass


class LocalProcesses(Workers):
    lost = (BrokenProcessPool,)

    def __init__(self, count: int) -> None:
        self._count, self.in_flight = count, count + 1
        self._fields: dict[str, dict[str, Any]] = {}
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(name, "1")
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(
            self._count, multiprocessing.get_context("spawn"), _start_process
        )

    def submit(self, experiment: Experiment, *chunk: Any) -> Any:
        if experiment.key not in self._fields:
            self._fields = {experiment.key: experiment.portable()}
        task: Any = experiment.key, self._fields[experiment.key], *chunk
        with _interrupts_held():
            try:
                return self._pool.submit(_run, *task)
            except BrokenProcessPool:
                self._pool = self._new_pool()
                return self._pool.submit(_run, *task)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def dask_client(scheduler: str | None, processes: int = 1) -> Any:
    """A client of that scheduler, or of a new cluster of local processes."""
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("this needs Dask: pip install 'dask[distributed]'") from None
    if scheduler:
        return Client(scheduler, timeout=10)
    return Client(
        n_workers=processes, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )


def worker_names(client: Any) -> set[str]:
    """Each live worker's name and address."""
    workers = client.scheduler_info(n_workers=-1)["workers"]
    return {*workers, *(str(worker["name"]) for worker in workers.values())}


def check_workers(client: Any, needed: Collection[str] = ()) -> None:
    """Dask keeps a task waiting for ever when no worker may run it."""
    deadline = time.monotonic() + RESTART_SECONDS
    while not (alive := worker_names(client)) or (gone := set(needed) - alive):
        if time.monotonic() > deadline:
            who = f"the worker {', '.join(sorted(gone))}" if alive else "every worker"
            raise OSError(f"{who} has left the cluster, and not come back")
        time.sleep(0.2)


def _held(fields: list[dict[str, Any]]) -> dict[str, Any]:
    return fields[0]


class DaskCluster(Workers):
    """The scheduler itself moves a dead worker's tasks to the others."""

    def __init__(self, scheduler: str) -> None:
        self._client = dask_client(scheduler)
        self.in_flight = 2 * max(sum(self._client.nthreads().values()), 1)
        self._fields: dict[str, Any] = {}

    def submit(self, experiment: Experiment, *chunk: Any) -> Any:
        if experiment.key not in self._fields:
            # A task's result, unlike scattered data, is made again if its worker dies.
            self._fields = {
                experiment.key: self._client.submit(
                    partial(_held, [experiment.portable()]), pure=False
                )
            }
        return self._client.submit(
            _run, experiment.key, self._fields[experiment.key], *chunk, pure=False
        )

    def check_alive(self) -> None:
        check_workers(self._client)

    def close(self) -> None:
        self._client.close()


def make_workers(count: int | None = None, scheduler: str | None = None) -> Workers:
    if scheduler:
        return DaskCluster(scheduler)
    count = len(os.sched_getaffinity(0)) if count is None else whole("workers", count, 1, 1024)
    return LocalProcesses(count) if count > 1 else Workers()
