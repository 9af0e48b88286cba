"""Rewrite N-best lists or a treebank in another format.

charniak, berkeley and jsonl keep every candidate, with its score as a log probability.
trees, tokens and conllu take each sentence's first tree, without traces, function tags
and co-indices.
"""

import argparse
from collections.abc import Iterator

from hoforest.cli.options import add_read_options, read_options
from hoforest.formats.head_tables import head_table
from hoforest.formats.lists import ListReader
from hoforest.formats.output import open_output
from hoforest.formats.writers import WRITERS, Sentence, read_sentences
from hoforest.progress import progress

EXAMPLE = """\
hoforest convert test.charniak.zst --to jsonl -o test.jsonl
hoforest convert wsj/23 -o test.gold
hoforest convert test.gold --to conllu"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="files or folders, read one after another"
    )
    parser.add_argument(
        "--to", choices=WRITERS, default="trees", help="the format to write (default: trees)"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument(
        "--heads", metavar="NAME|FILE", help="the head table (default: picked by the labels)"
    )
    parser.add_argument(
        "--keep-going",
        action="store_true",
        help="report a malformed sentence, write it as failed, and go on",
    )
    add_read_options(parser)


def run(args: argparse.Namespace) -> None:
    table = None if args.heads is None else head_table(args.heads)
    with open_output(args.output) as out, progress("Converting") as advance:
        for text in WRITERS[args.to](_sentences(args), table):
            out.write(text.encode())
            advance(1)


def _sentences(args: argparse.Namespace) -> Iterator[Sentence]:
    for path in args.inputs:
        with ListReader(path, read_options(args)) as reader:
            yield from read_sentences(reader, args.keep_going)
