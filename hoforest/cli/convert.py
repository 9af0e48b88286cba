"""Rewrite N-best lists or a treebank in another format.

charniak, berkeley and jsonl keep every candidate, with its score as a log probability.
The others take each sentence's first tree, without traces, function tags and co-indices.
tct gives each phrase its head indices, and marked puts them into labels such as NP+l.
TCT input becomes conllu with path labels, and such CoNLL input becomes trees again.
"""

import argparse
from collections.abc import Iterable, Iterator
from itertools import chain, groupby

from hoforest.cli.options import add_read_options, read_options
from hoforest.cli.scoring_options import add_heads
from hoforest.errors import UsageError
from hoforest.formats.conllu import conllu_lines
from hoforest.formats.head_tables import head_table
from hoforest.formats.indexed import index_by_dependencies, index_by_table, open_trees, read_indexed
from hoforest.formats.lists import ListReader
from hoforest.formats.output import open_output
from hoforest.formats.streams import check_standard_input, open_input
from hoforest.formats.tct import format_tct
from hoforest.formats.writers import WRITERS, Sentence, first_trees, read_sentences
from hoforest.progress import progress
from hoforest.trees.head_indices import encode_heads
from hoforest.trees.heads import HeadTable
from hoforest.trees.path_labels import path_dependencies
from hoforest.trees.tree import Tree

EXAMPLE = """\
hoforest convert test.charniak.zst --to jsonl -o test.jsonl
hoforest convert wsj/23 -o test.gold
hoforest convert test.gold --to conllu
hoforest convert test.marked --to tct --dependencies test.conllu"""

_INDEXED = ("tct", "marked")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="files or folders, read one after another"
    )
    parser.add_argument(
        "--to",
        choices=(*WRITERS, *_INDEXED),
        default="trees",
        help="the format to write (default: trees)",
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    add_heads(parser)
    parser.add_argument(
        "--keep-going",
        action="store_true",
        help="report a malformed sentence, write it as failed, and go on",
    )
    add = parser.add_argument_group("heads from a dependency parser, for --to tct").add_argument
    add("--dependencies", metavar="CONLL", help="its parses of the same sentences")
    add("--no-heuristics", action="store_true", help="add no conjuncts to those that it found")
    add("--no-fallback", action="store_true", help="leave a sentence without a tree empty")
    add_read_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.dependencies is None and (args.no_heuristics or args.no_fallback):
        raise UsageError("--no-heuristics and --no-fallback go with --dependencies")
    if args.dependencies is not None and (args.to != "tct" or args.heads):
        raise UsageError("--dependencies goes with --to tct, and takes the place of --heads")
    check_standard_input(args.dependencies, *args.inputs)
    table = None if args.heads is None else head_table(args.heads)
    with open_output(args.output) as out, progress("Converting", hidden=out.isatty()) as advance:
        for text in _converted(args, table):
            out.write(text.encode())
            advance(1)


def _converted(args: argparse.Namespace, table: HeadTable | None) -> Iterator[str]:
    items = _items(args)
    if args.dependencies is not None:
        with open_input(args.dependencies, args.encoding) as parses:
            combined = index_by_dependencies(
                first_trees(_as_sentence(item, marks=True) for item in items),
                parses,
                heuristics=not args.no_heuristics,
                fallback=not args.no_fallback,
            )
            yield from _write_indexed(combined, args.to)
    elif args.to in _INDEXED:
        yield from _write_indexed(_indexed(items, table), args.to)
    elif (first := next(items, None)) is not None:
        # A file of dependencies has one kind of label, so its first sentence decides.
        items = chain([first], items)
        if args.to == "conllu" and isinstance(first, Tree):
            yield from _write_indexed(_indexed(items, table), args.to)
        else:
            yield from WRITERS[args.to](map(_as_sentence, items), table)


def _items(args: argparse.Namespace) -> Iterator[Tree | Sentence]:
    """An indexed tree for each sentence of a TCT or CoNLL file, and the candidates of any other."""
    for path in args.inputs:
        with open_trees(path, args.encoding) as source:
            if args.input_format is None and (indexed := read_indexed(source)):
                yield from indexed
            else:
                with ListReader(source, read_options(args)) as reader:
                    yield from read_sentences(reader, args.keep_going)


def _as_sentence(item: Tree | Sentence, marks: bool = False) -> Sentence:
    if not isinstance(item, Tree):
        return item
    return [(str(encode_heads(item, marks=marks)), None)] if item.children else []


def _indexed(items: Iterable[Tree | Sentence], table: HeadTable | None) -> Iterator[Tree]:
    for ready, run in groupby(items, key=lambda item: isinstance(item, Tree)):
        if ready:
            yield from (item for item in run if isinstance(item, Tree))
        else:
            yield from index_by_table(first_trees(map(_as_sentence, run)), table)


def _write_indexed(trees: Iterable[Tree], format: str) -> Iterator[str]:
    if format == "marked":
        return WRITERS["trees"]((_as_sentence(tree, marks=True) for tree in trees), None)
    if format == "tct":
        return (format_tct(tree) + "\n" for tree in trees)
    return (
        conllu_lines(tree.words(), tree.tags(), path_dependencies(tree), number)
        for number, tree in enumerate(trees, 1)
    )
