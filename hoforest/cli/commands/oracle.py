"""Measure how much there is to gain: F1 of the first list's own choice, of the best tree in the
lists, and of the best tree in their forest."""

import argparse
import json

from hoforest.cli.flags.decoding import add_gold, add_lists, add_prune, add_threads
from hoforest.cli.flags.reading import read_options
from hoforest.evaluation.oracles import oracle_scores
from hoforest.formats.inputs import Inputs
from hoforest.runtime.threads import thread_count

EXAMPLE = "hoforest oracle dev.charniak dev.berkeley --gold dev.gold"

_REPORT = """\
First tree     {first:6.2f}
N-best oracle  {nbest:6.2f}
Forest oracle  {forest:6.2f}

{sentences:,} sentences, {failed:,} of them with no tree. A forest has on average {nodes:.1f} nodes,
{hyperedges:.1f} hyperedges and 10^{log10_trees:.1f} trees."""


def configure(parser: argparse.ArgumentParser) -> None:
    add_lists(parser)
    add_gold(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_prune(parser)
    add_threads(parser)


def run(args: argparse.Namespace) -> None:
    with Inputs(args.lists, args.gold, read_options(args)) as inputs:
        scores = oracle_scores(inputs, thread_count(args.threads), args.prune)
    print(json.dumps(scores) if args.json else _REPORT.format(**scores))
