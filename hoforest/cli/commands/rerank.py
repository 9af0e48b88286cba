"""Recombine the lists of each sentence into a forest, and print its best tree.

There is one line for each sentence, in order; (()) if no parser had a tree. With no model, the
result is the consensus of the lists, which needs no training and works in any language.

If each LIST is a folder of shards, -o is a folder too, and gets one file for each shard.
An output whose name ends in .gz, .bz2, .xz or .zst is compressed.
"""

import argparse
import os
import sys
from collections.abc import Sequence

from hoforest._kernels.core import MAX_BEAM
from hoforest.batch.job import Job
from hoforest.batch.rerank import Reranking
from hoforest.batch.tally import Tally
from hoforest.cli.flags.batch import (
    add_cluster_options,
    add_resume,
    check_resume,
    chosen_cluster,
    wants_cluster,
)
from hoforest.cli.flags.decoding import (
    add_lists,
    add_rescored,
    add_sure,
    add_threads,
    check_beam,
    check_sure,
)
from hoforest.cli.flags.paths import INPUT, Role, resumable
from hoforest.cli.flags.reading import positive, read_options
from hoforest.errors import UsageError
from hoforest.files.output import is_file_path, open_output
from hoforest.files.streams import Path
from hoforest.files.unfinished import open_unfinished
from hoforest.model import Model
from hoforest.runtime.progress import notice, progress
from hoforest.runtime.threads import thread_count

EXAMPLE = "hoforest rerank test.charniak.zst test.berkeley.zst --model m.hfm -o out.trees"


def configure(parser: argparse.ArgumentParser) -> None:
    add_lists(parser)
    parser.add_argument("--model", type=INPUT, metavar="M", help="a file from `hoforest train`")
    parser.add_argument(
        "-o", "--output", type=Role(writes=_outputs), metavar="OUT", help="default: standard output"
    )
    parser.add_argument(
        "--format",
        choices=("trees", "jsonl"),
        default="trees",
        help="jsonl adds the score, and a confidence for the tree and each bracket",
    )
    parser.add_argument(
        "--kbest", type=positive, metavar="N", help="print N distinct trees with their scores"
    )
    parser.add_argument(
        "--beam",
        type=positive,
        metavar="K",
        help="subtrees kept at each node under non-local features (default: the model's)",
    )
    parser.add_argument(
        "--keep-going",
        action="store_true",
        help="report a malformed list and use the sentence's other lists, instead of stopping",
    )
    add_sure(parser)
    add_resume(parser)
    add_rescored(parser)
    add_threads(parser)
    add_cluster_options(parser, "shards")


def run(args: argparse.Namespace) -> None:
    if max(args.beam or 0, args.kbest or 0) > MAX_BEAM:
        raise UsageError(f"--beam and --kbest go up to {MAX_BEAM:,}")
    threads, lists, output = thread_count(args.threads), args.lists + args.rescored, args.output
    sharded = _is_sharded(args)
    if wants_cluster(args) and not sharded:
        raise UsageError("--workers and --scheduler need a folder of shards for each LIST, and -o")
    model = None if args.model is None else Model.load(args.model)
    check_beam(args.beam, model, args.kbest)
    check_sure(args.sure, model)
    how = Reranking(model, args.beam, args.kbest, args.format, args.keep_going, args.sure)
    on_screen = output in (None, "-") and sys.stdout.isatty()
    with progress("Reranking", hidden=on_screen) as advance:
        job = Job(how, read_options(args), threads, notice, advance)
        if sharded:
            tally = _run_shards(args, job, lists)
        elif is_file_path(output):
            with open_unfinished(output) as work:
                tally = job.to_file(lists, work, args.resume)
        else:
            check_resume(args)
            with open_output(output) as out:
                tally = job.to_stream(lists, out)
    if tally.faults:
        notice(f"malformed lists passed over: {tally.faults:,}")
    if tally.failed:
        notice(
            f"{tally.failed:,} of {tally.sentences:,} sentences had no tree in any list, "
            "and gave (())"
        )


def _is_sharded(args: argparse.Namespace) -> bool:
    return args.output not in (None, "-") and all(map(os.path.isdir, args.lists + args.rescored))


def _outputs(output: str, args: argparse.Namespace) -> Sequence[Path]:
    if not _is_sharded(args):
        return resumable(output, args)
    from hoforest.batch.shards import plan_shards

    layout = Reranking(kbest=args.kbest, format=args.format).layout
    return [shard.output for shard in plan_shards(args.lists + args.rescored, output, layout)]


def _run_shards(args: argparse.Namespace, job: Job, folders: list[str]) -> Tally:
    from hoforest.batch.shards import rerank_shards

    if not wants_cluster(args):
        return rerank_shards(job, folders, args.output, args.resume)
    if args.threads is None:  # a scheduler gives each of its workers' threads a shard
        job.threads = max(job.threads // args.workers, 1) if args.workers else 1
    return rerank_shards(job, folders, args.output, args.resume, chosen_cluster(args))
