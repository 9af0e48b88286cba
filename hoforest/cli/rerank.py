"""Recombine the lists of each sentence into a forest, and print its best tree.

There is one line for each sentence, in order; (()) if no parser had a tree. With no model, the
result is the consensus of the lists, which needs no training and works in any language.
"""

import argparse

from hoforest._kernels.core import MAX_BEAM
from hoforest.batch import Reranking, check_fit, rerank
from hoforest.cli.decoding_options import add_lists, add_rescored, add_threads
from hoforest.cli.options import positive, read_options
from hoforest.errors import UsageError
from hoforest.formats.inputs import Inputs
from hoforest.formats.output import open_output
from hoforest.model import Model
from hoforest.progress import notice, progress
from hoforest.workers import thread_count

EXAMPLE = "hoforest rerank test.charniak.zst test.berkeley.zst --model m.hfm -o out.trees"


def configure(parser: argparse.ArgumentParser) -> None:
    add_lists(parser)
    parser.add_argument("--model", metavar="M", help="a file from `hoforest train`")
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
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
    add_rescored(parser)
    add_threads(parser)


def run(args: argparse.Namespace) -> None:
    if max(args.beam or 0, args.kbest or 0) > MAX_BEAM:
        raise UsageError(f"--beam and --kbest go up to {MAX_BEAM:,}")
    threads = thread_count(args.threads)
    model = None if args.model is None else Model.load(args.model)
    how = Reranking(model, args.beam, args.kbest, args.format, args.keep_going)
    sentences = failed = faults = 0
    with Inputs(args.lists + args.rescored, None, read_options(args)) as inputs:
        check_fit(model, inputs)
        with open_output(args.output) as out, progress("Reranking") as advance:
            for done in rerank(inputs, how, threads):
                out.write(done.text)
                for fault in done.faults:
                    notice(f"passed over {fault}")
                sentences, failed = sentences + done.sentences, failed + done.failed
                faults += len(done.faults)
                advance(done.sentences)
    if faults:
        notice(f"malformed lists passed over: {faults:,}")
    if failed:
        notice(f"{failed:,} of {sentences:,} sentences had no tree in any list, and gave (())")
