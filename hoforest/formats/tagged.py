"""Sentences whose words have their tags. The kernels take words and tags in turn."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from hoforest.errors import InputError
from hoforest.formats.conllu import is_word_row, starts_sentence, tag_in
from hoforest.runtime.progress import counted
from hoforest.trees.tree import PENN_ESCAPES

TAGGED = "tagged"  # as the kernels name this notation
NO_TAG = "_"  # leaves the choice to the model

Line = tuple[int, bytes | str]  # its number, and its text or else what is wrong with it

_TOKEN = re.compile(r"\S+", re.ASCII)
_SPACES = re.compile(r"\s+", re.ASCII)
_BLANK = " \t\n\v\f\r"
_SHOWN = 5


class UnknownTags:
    """Counts the given tags that are not among a model's."""

    def __init__(self, known: Iterable[str]) -> None:
        self._known = frozenset(known)
        self._tags: dict[str, int] = {}  # a Counter is slow to make, and most stay empty

    def add(self, tags: Iterable[str]) -> None:
        known = self._known
        for tag in tags:
            if tag not in known and tag != NO_TAG and tag.translate(PENN_ESCAPES) not in known:
                self._tags[tag] = self._tags.get(tag, 0) + 1

    def warning(self) -> str | None:
        if not self._tags:
            return None
        counts = Counter(self._tags)
        shown = ", ".join(f"{tag[:20]} ({n:,})" for tag, n in counts.most_common(_SHOWN))
        return (
            f"the model does not know the tags of {counted(counts.total(), 'word')}, "
            f"which keep them: {shown}{', and others' * (len(counts) > _SHOWN)}"
        )


def tagged_sentences(lines: Iterable[Line], layout: str, unknown: UnknownTags) -> Iterator[Line]:
    """Each sentence with the number of its first line, or else a fault with that of its own."""
    pieces, read = _LAYOUTS[layout]
    for piece in pieces(lines):
        tokens: list[str] = []
        for number, line in piece:
            try:
                if isinstance(line, str):
                    raise InputError(line)
                tokens += read(line.decode(), len(tokens) // 2)
            except InputError as error:
                yield number, error.cause
                break
        else:
            unknown.add(tokens[1::2])
            yield piece[0][0], " ".join(tokens).encode()


def _each_line(lines: Iterable[Line]) -> Iterator[list[Line]]:
    return ([line] for line in lines)


def _runs(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """Those between blank lines."""
    run: list[Line] = []
    for number, line in lines:
        if isinstance(line, str) or line.strip():
            run.append((number, line))
        elif run:
            yield run
            run = []
    if run:
        yield run


def _conllu_sentences(lines: Iterable[Line]) -> Iterator[list[Line]]:
    for run in _runs(lines):
        if any(isinstance(line, str) or starts_sentence(line.decode()) for _, line in run):
            yield run


def _joined(mark: str, line: str, _: int) -> list[str]:
    """The tag follows the last mark, unless that is the tag itself."""
    tokens: list[str] = []
    for token in _TOKEN.findall(line):
        at = token.rfind(mark, 1, len(token) - 1)
        if at < 0:
            raise InputError(f"expected word{mark}TAG, not {token[:40]!r}")
        tokens += token[:at], token[at + 1 :]
    return tokens


def _row(line: str, _: int) -> list[str]:
    fields = line.split("\t") if "\t" in line.strip(_BLANK) else _TOKEN.findall(line)
    if len(fields) < 2:
        raise InputError(f"expected a word and then its tag, not {line.strip()[:40]!r}")
    return _word_and_tag(*fields[:2])


def _conllu_row(line: str, words: int) -> list[str]:
    if line.startswith("#"):
        return []
    columns = line.rstrip("\r\n").split("\t")
    if len(columns) < 5:
        raise InputError(f"expected CoNLL's columns, parted by tabs, not {line.strip()[:40]!r}")
    if not is_word_row(columns):
        return []
    if columns[0] != str(words + 1):
        raise InputError(f"expected word number {words + 1}, not {columns[0][:20]!r}")
    return _word_and_tag(columns[1], tag_in(columns))


def _word_and_tag(word: str, tag: str) -> list[str]:
    """A word in a column may hold spaces, and must stay one word."""
    word, tag = word.strip(_BLANK), tag.strip(_BLANK)
    if not word or not _TOKEN.fullmatch(tag):
        raise InputError(
            f"expected a word, and a tag with no space, not {word[:40]!r} and {tag[:40]!r}"
        )
    return [_SPACES.sub("\xa0", word), tag]


_Pieces = Callable[[Iterable[Line]], Iterator[list[Line]]]  # the lines of each sentence
_Reader = Callable[[str, int], list[str]]  # of one line, after so many words
_LAYOUTS: dict[str, tuple[_Pieces, _Reader]] = {
    "slash": (_each_line, partial(_joined, "/")),
    "underscore": (_each_line, partial(_joined, "_")),
    "columns": (_runs, _row),
    "conllu": (_conllu_sentences, _conllu_row),
}
TAG_LAYOUTS = tuple(_LAYOUTS)
