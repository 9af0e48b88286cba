"""Tokenised text: one sentence a line, with white space between its words."""

import codecs
import io
import os
from array import array
from collections.abc import Generator, Iterable, Iterator
from itertools import chain, islice

from hoforest.errors import InputError
from hoforest.files.folders import data_files
from hoforest.files.streams import BINARY_MAGIC, NOT_UTF8, Input, Path, is_folder, open_input
from hoforest.formats.blocks import Blocks, ReadOptions
from hoforest.formats.inputs import Batch
from hoforest.formats.raw_text import holds_trees, misgiving
from hoforest.formats.tagged import TAGGED, Line, UnknownTags, tagged_sentences
from hoforest.runtime.progress import Report, notice

TOKENS = "tokens"  # as the kernels name this notation
BATCH = 64  # sentences

_LONGEST_LINE = 1 << 20  # bytes
_SAMPLE = 256  # the first lines, which show what kind of text it is


def read_tokens(
    path: Path,
    options: ReadOptions,
    report: Report,
    layout: str | None = None,
    known_tags: Iterable[str] = (),
) -> Generator[Batch]:
    """Every line of a file, of "-", or of each file in a folder. The kernels split them.

    With the `layout` of their tags, it is every sentence, and a warning counts the unknown tags.
    """
    unknown = UnknownTags(known_tags)
    for file in data_files(os.fspath(path)) if is_folder(path) else [path]:
        with open_input(file, options.encoding) as stream:
            yield from _batches(stream, options.keep_going, report, layout, unknown)
    if warning := unknown.warning():
        report(f"warning: {warning}")


def batch_of(lines: list[Line], name: str, keep_going: bool, notation: str = TOKENS) -> Batch:
    """Each sentence has its line's number, and its words or else what is wrong with them."""
    data, bounds, faults = bytearray(), array("q"), {}
    for number, line in lines:
        if isinstance(line, str):
            faults[len(bounds) // 3] = fault = InputError(line, name, number)
            if not keep_going:
                raise fault
            line = b""
        bounds.extend((len(data), len(data) + len(line), number))
        data += line
    return Batch([Blocks(name, data, bounds, notation, faults)])


def refuse_binary(stream: Input) -> None:
    if stream.peek(len(BINARY_MAGIC)) == BINARY_MAGIC:
        raise InputError("expected text, but this is a model or a forest file", stream.name)


def refuse_trees(lines: list[str], name: str) -> None:
    if holds_trees(lines):
        raise InputError(
            "expected sentences, but these are trees; `hoforest convert --to tokens` gives their "
            "words, and `hoforest rerank` improves them",
            name,
        )


def _batches(
    stream: Input, keep_going: bool, report: Report, layout: str | None, unknown: UnknownTags
) -> Iterator[Batch]:
    refuse_binary(stream)
    lines = _lines(stream)
    sample = list(islice(lines, _SAMPLE))
    texts = [line.decode() for line in sample if isinstance(line, bytes)]
    refuse_trees(texts if layout != "conllu" else [], stream.name)  # its comments may hold trees
    numbered: Iterator[Line] = enumerate(chain(sample, lines), 1)
    if layout is not None:
        numbered = tagged_sentences(numbered, layout, unknown)
    elif doubt := misgiving(texts):
        report(f"warning: {stream.name}: {doubt}")
    while some := list(islice(numbered, BATCH)):
        yield batch_of(some, stream.name, keep_going, TOKENS if layout is None else TAGGED)
    if not sample:
        notice(f"{stream.name} holds no sentences")


def _lines(stream: Input) -> Iterator[bytes | str]:
    """Each line, or in its place what is wrong with it."""
    file = io.BufferedReader(stream)
    while line := file.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE and not line.endswith(b"\n"):
            yield f"the line has over {_LONGEST_LINE >> 20} MB; give one sentence a line"
            while line and not line.endswith(b"\n"):
                line = file.readline(_LONGEST_LINE)
            continue
        try:
            line.decode()
        except UnicodeDecodeError:
            yield NOT_UTF8
            continue
        # Joined files may have a mark inside, and those of DOS end with Ctrl-Z.
        if line := line.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"):
            yield line
