import argparse
import os
import sys

from neuraldec.checks import whole
from neuraldec.evaluation.workers import dask_client
from neuraldec.families import resolve
from neuraldec.files import check_writable
from neuraldec.runtime.core.loading import find_spec
from neuraldec.runtime.core.model_file import write_spec


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="the mind, trellis or tinyturbo model to start from")
    parser.add_argument(
        "recordings",
        nargs="+",
        metavar="RECORDING",
        help="one SigMF recording a receiver; with --scheduler, WORKER=PATH names the worker "
        "that holds it",
    )
    parser.add_argument("-o", "--output", required=True)
    parser.add_argument("--rounds", type=int, default=20, help="of FedAvg")
    parser.add_argument("--reptile-rounds", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scheduler", help="a Dask scheduler's address (default: local processes)")


def run(arguments: argparse.Namespace) -> None:
    federate, receiver = (
        resolve("training", f"federated:{name}") for name in ("federate", "Receiver")
    )
    check_writable(arguments.output)
    rounds = [
        whole(name, getattr(arguments, name), 0, 10**6) for name in ("rounds", "reptile_rounds")
    ]
    spec, receivers = find_spec(arguments.model), []
    for text in arguments.recordings:
        worker, named, path = text.partition("=")
        receivers.append(
            receiver(path, worker) if named and arguments.scheduler else receiver(text)
        )
    with dask_client(arguments.scheduler, min(len(receivers), os.cpu_count() or 1)) as client:
        workers = client.scheduler_info(n_workers=-1)["workers"]
        for name in {r.worker for r in receivers} - {
            None,
            *workers,
            *(str(w["name"]) for w in workers.values()),
        }:
            raise ValueError(f"the cluster has no worker named {name}")
        learned = federate(
            spec,
            receivers,
            client,
            *rounds,
            arguments.seed,
            arguments.command,
            lambda line: print(line, file=sys.stderr),
        )
    write_spec(arguments.output, learned)
    print(f"Wrote {arguments.output}")
