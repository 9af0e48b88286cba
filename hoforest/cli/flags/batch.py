"""The flags of long runs: to resume them, and to spread them over a cluster."""

import argparse
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from hoforest.cli.flags.reading import positive
from hoforest.errors import UsageError
from hoforest.files.output import is_file_path

if TYPE_CHECKING:
    from hoforest.runtime.cluster.client import Cluster


def add_resume(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--resume", action="store_true", help="go on from where a run with the same -o was stopped"
    )


def check_resume(args: argparse.Namespace) -> None:
    if args.resume and not is_file_path(args.output):
        raise UsageError("--resume needs -o with an ordinary file that can be written")


def add_cluster_options(parser: argparse.ArgumentParser, tasks: str) -> None:
    add = parser.add_argument_group("cluster").add_mutually_exclusive_group().add_argument
    add("--workers", type=positive, metavar="N", help=f"run the {tasks} on N local Dask workers")
    add("--scheduler", metavar="ADDRESS", help=f"run the {tasks} on this Dask scheduler's workers")


def wants_cluster(args: argparse.Namespace) -> bool:
    return args.workers is not None or args.scheduler is not None


def chosen_cluster(args: argparse.Namespace) -> "AbstractContextManager[Cluster] | None":
    """The executor that those flags ask for, if any. It starts when it is entered."""
    if not wants_cluster(args):
        return None
    from hoforest.runtime.cluster.client import open_cluster

    return open_cluster(args.scheduler, args.workers)
