import multiprocessing
import os
import signal
import threading
from contextlib import closing

import numpy as np
import pytest
from distributed import LocalCluster

from helpers import measure, wait_until
from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.journal import Journal
from neuraldec.evaluation.sweep import Sweep
from neuraldec.evaluation.workers import Workers, make_workers

POINT = Experiment("nnms-bch-63-51"), 8.0, 3000, 10**7


@pytest.fixture(scope="module")
def alone():
    return Sweep().measure(*POINT)


def measure_with_a_kill(workers, kill):
    sweep = Sweep(workers=workers)
    killer = threading.Thread(
        target=lambda: (wait_until(lambda: len(sweep.journal.done) > 2), kill())
    )
    killer.start()
    with closing(workers):
        counts = sweep.measure(*POINT)
        killer.join()
    return counts


def test_local_processes_give_the_same_counts_even_if_one_is_killed(alone):
    assert (
        measure_with_a_kill(make_workers(2), lambda: multiprocessing.active_children()[0].kill())
        == alone
    )
    assert Sweep(seed=1).measure(*POINT) != alone


def test_a_dask_cluster_gives_the_same_counts_even_if_a_worker_is_killed(alone):
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        victim = cluster.workers[0].pid
        assert (
            measure_with_a_kill(
                make_workers(scheduler=cluster.scheduler_address),
                lambda: os.kill(victim, signal.SIGKILL),
            )
            == alone
        )


def test_an_interrupted_run_repeats_no_finished_chunk(alone, tmp_path):
    submitted = []

    class Interrupted(Workers):
        def submit(self, experiment, *chunk):
            submitted.append(chunk)
            if len(submitted) == 6:
                raise KeyboardInterrupt
            return super().submit(experiment, *chunk)

    with pytest.raises(KeyboardInterrupt):
        Sweep(0, Interrupted(), Journal(tmp_path / "j")).measure(*POINT)
    with open(tmp_path / "j", "a") as stream:
        stream.write('\n[["cut short')
    assert Sweep(0, Interrupted(), Journal(tmp_path / "j")).measure(*POINT) == alone
    assert len(submitted) == len(set(submitted)) + 1


def test_another_file_is_never_taken_for_a_journal(tmp_path):
    (tmp_path / "results.csv").write_text("precious")
    with pytest.raises(ValueError, match="not a sweep journal"):
        Journal(tmp_path / "results.csv")


def test_intervals_cover_the_truth_although_errors_come_in_bursts(rng):
    trials = [
        Counts.of((rng.random((2000, 1)) < 0.02) & (rng.random((2000, 40)) < 0.25))
        for _ in range(300)
    ]
    assert 0.9 < np.mean([c.ber_interval[0] < 0.005 < c.ber_interval[1] for c in trials]) < 0.99


def test_schalkwijk_kailath_needs_noiseless_feedback():
    assert measure("sk", 0, 2000).bit_errors == 0
    assert measure("sk", 0, 2000, how={"feedback_snr_db": 20}).ber > 0.1
