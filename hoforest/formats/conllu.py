"""Dependencies in CoNLL-U. The older CoNLL-X has the same columns where it matters."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hoforest.errors import InputError
from hoforest.files.streams import Input, numbered_lines
from hoforest.trees.dependencies import Arc, dependencies
from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree

_SPACES = re.compile(r"\s+", re.ASCII)  # readers take a tab, or two spaces, for a new column
_START = re.compile(rb"\s*(?:#.*\n\s*)*(?:1(?:-\d+)?(?:\t[^\t\n]*){7})|\s*# sent_id")
_NUMBER = re.compile(r"[0-9]{1,9}")
_NOT_A_WORD = re.compile(r"[0-9]+[-.][0-9]+")  # a multiword token or an empty node


class DependencyParse(NamedTuple):
    """A sentence's dependencies, and the line on which it starts."""

    words: list[str]
    tags: list[str]
    arcs: list[Arc]
    line: int


def conllu_sentence(tree: Tree, table: HeadTable, number: int) -> str:
    """A tree's lines and the blank one after them. A failed sentence has only its `sent_id`."""
    arcs = [
        arc._replace(label="root") if arc.head < 0 else arc for arc in dependencies(tree, table)
    ]
    return conllu_lines(tree.words(), tree.tags(), arcs, number)


def conllu_lines(
    words: Sequence[str], tags: Sequence[str], arcs: Sequence[Arc], number: int
) -> str:
    """The same for dependencies that are given."""
    words = [_SPACES.sub(" ", word) or "_" for word in words]
    lines = [f"# sent_id = {number}"]
    if words:
        lines.append(f"# text = {' '.join(words)}")
    for word, tag, arc in zip(words, tags, arcs, strict=True):
        lines.append(
            f"{arc.modifier + 1}\t{word}\t_\t_\t{tag}\t_\t{arc.head + 1}\t{arc.label}\t_\t_"
        )
    return "\n".join(lines) + "\n\n"


def is_conllu(stream: Input) -> bool:
    """Whether the stream starts like CoNLL. Nothing is consumed."""
    return _START.match(stream.peek(1 << 16)) is not None


def read_conllu(stream: Input) -> Iterator[DependencyParse]:
    """Each sentence. The tag is the fifth column, or the fourth where that is blank."""
    parse, begun = DependencyParse([], [], [], 1), False
    for number, line in numbered_lines(stream):
        if not line.strip(" \t\r\n"):
            if begun:
                yield _checked(parse, stream.name)
            parse, begun = DependencyParse([], [], [], number + 1), False
        elif line[0] == "#":
            begun = begun or "sent_id" in line
        else:
            begun = True
            if cause := _add_word(parse, line.rstrip("\r\n").split("\t")):
                raise InputError(cause, stream.name, number)
    if begun:
        yield _checked(parse, stream.name)


def _add_word(parse: DependencyParse, columns: list[str]) -> str | None:
    if len(columns) < 8:
        return f"expected CoNLL's ten columns, parted by tabs, but found {len(columns)}"
    index, word, _, coarse, fine, _, head, label = columns[:8]
    if _NOT_A_WORD.fullmatch(index):
        return None
    if index != str(len(parse.words) + 1):
        return f"expected word number {len(parse.words) + 1}, not {index[:20]!r}"
    if not _NUMBER.fullmatch(head):
        return f"expected the number of the head, not {head[:20]!r}"
    parse.arcs.append(Arc(int(head) - 1, len(parse.words), label))
    parse.words.append(word or "_")
    parse.tags.append(fine if fine not in ("", "_") else coarse or "_")
    return None


def _checked(parse: DependencyParse, name: str) -> DependencyParse:
    for arc in parse.arcs:
        if arc.head >= len(parse.words):
            cause = f"word {arc.modifier + 1} has the head {arc.head + 1}, past the sentence's end"
            raise InputError(cause, name, parse.line)
    return parse
