"""The trees that Stanza puts in comments of CoNLL-U, rewritten line for line for the lexer."""

import re
from collections.abc import Iterator

from hoforest.files.streams import Input, numbered_lines
from hoforest.formats.conllu import starts_sentence, warn_of_cut
from hoforest.formats.nbest.detection import CONSTITUENCY
from hoforest.trees.tree import NO_PARSE

_TREE = re.compile(CONSTITUENCY + r"\s*(.*)")


def as_brackets(stream: Input) -> Iterator[bytes]:
    """Each tree on the line of its comment. A sentence without one fails on the line after it."""
    begun = found = False
    start = 1
    for number, line in numbered_lines(stream):
        text = ""
        if not line.strip(" \t\r\n"):
            text = NO_PARSE if begun and not found else ""
            begun, found, start = False, False, number + 1
        elif match := _TREE.match(line):
            text, begun, found = match[1].strip() or NO_PARSE, True, True
        else:
            begun = begun or starts_sentence(line)
        yield text.encode() + b"\n"
    if begun and start > 1:
        warn_of_cut(stream.name, start)
    if begun and not found:
        yield NO_PARSE.encode()
