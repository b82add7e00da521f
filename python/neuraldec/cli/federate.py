import argparse
import os
import sys

from neuraldec.cli.arguments import files_read
from neuraldec.common.checks import whole
from neuraldec.common.files import check_distinct, check_writable
from neuraldec.evaluation.workers import dask_client, worker_names
from neuraldec.families import resolve
from neuraldec.pilots.recordings import recording_files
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
    parser.add_argument("-o", "--output", required=True, help="the .safetensors file to write")
    parser.add_argument("--rounds", type=int, default=20, help="of FedAvg")
    parser.add_argument("--reptile-rounds", type=int, default=10, help="that follow them")
    parser.add_argument("--seed", type=int, default=0, help="of the order of the pilots")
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
    recordings = (file for r in receivers for file in recording_files(r.recording))
    check_distinct([arguments.output], [*files_read(arguments, arguments.model), *recordings])
    with dask_client(arguments.scheduler, min(len(receivers), os.cpu_count() or 1)) as client:
        for name in {r.worker for r in receivers if r.worker} - worker_names(client):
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
