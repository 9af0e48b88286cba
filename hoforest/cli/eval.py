"""Score parsed trees against gold trees, as EVALB does.

Sentences with no parse, or whose words or punctuation tags do not align with the gold, are left out
and counted on standard error. With --gold-punctuation, every sentence is scored.
"""

import argparse
import json
from itertools import chain

from hoforest.cli.options import add_read_options
from hoforest.evaluation import evaluate, report
from hoforest.formats.output import open_output
from hoforest.progress import notice

EXAMPLE = """\
hoforest eval test.gold out.trees --gold-punctuation --summary
hoforest eval test.gold out.trees -p COLLINS.prm"""


def add_gold_and_parameters(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="the gold trees: a file, or a folder of them")
    parser.add_argument(
        "-p",
        "--parameters",
        metavar="PARAMS",
        default="english",
        help="english (the default), chinese, or an EVALB parameter file",
    )


def configure(parser: argparse.ArgumentParser) -> None:
    add_gold_and_parameters(parser)
    add = parser.add_argument
    add("test", metavar="TEST", help="the trees to score; of an N-best list, the first trees")
    add(
        "--gold-punctuation",
        action="store_true",
        help="let the gold's tags say what is punctuation, and count a failed parse as wrong",
    )
    add(
        "--literal",
        action="store_true",
        help="as EVALB does, tell TOP from S1 and [ from -LSB-, and keep brackets around traces",
    )
    add("--summary", action="store_true", help="leave out the table of sentences")
    add("--dependencies", action="store_true", help="add unlabelled dependency accuracy")
    add(
        "--heads",
        metavar="NAME|FILE",
        help="the head table for --dependencies, which it implies (default: by the gold's labels)",
    )
    add("--by-label", action="store_true", help="add the scores of each phrase label")
    add("--by-length", action="store_true", help="add the scores by sentence length")
    add("--json", action="store_true", help="print all but the table of sentences, as JSON")
    add_read_options(parser, lists=False)


def run(args: argparse.Namespace) -> None:
    result = evaluate(
        args.gold,
        args.test,
        args.parameters,
        gold_punctuation=args.gold_punctuation,
        literal=args.literal,
        heads=args.heads,
        encoding=args.encoding,
    )
    lines = chain(
        () if args.summary else report.sentence_table(result),
        report.summaries(result, args.dependencies or args.heads is not None),
        report.label_table(result) if args.by_label else (),
        report.length_table(result) if args.by_length else (),
    )
    text = json.dumps(report.as_json(result), indent=2) if args.json else "\n".join(lines)
    with open_output(None) as out:
        out.write(f"{text}\n".encode())
    for warning in result.warnings:
        notice(warning)
