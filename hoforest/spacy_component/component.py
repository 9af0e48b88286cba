"""The step of a spaCy pipeline that parses each sentence of a `Doc`."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, Self

from hoforest.decoder.parse import Parse, no_parse
from hoforest.decoder.parser import Parser
from hoforest.errors import InputError, UsageError
from hoforest.formats.plain_text import unspaced
from hoforest.model import Model, compiled
from hoforest.runtime.progress import warn_caller
from hoforest.runtime.threads import thread_count
from hoforest.spacy_component.constituents import store

_FILE = "model.hfm"  # in the component's folder of a saved pipeline
_FEW = 32  # sentences, for which threads are not worth starting


class _Sentence(NamedTuple):
    span: Any
    places: Sequence[int]  # of its words among its tokens
    words: list[str]
    untagged: list[bool]  # by token


def _sentences_of(doc: Any) -> Iterator[_Sentence]:
    """By way of arrays, since making every `Token` would take longer than a small model does."""
    texts, is_space, tags = doc.to_array(["ORTH", "IS_SPACE", "TAG"]).reshape(-1, 3).T
    words = [*map(doc.vocab.strings.__getitem__, texts.tolist())]
    is_space, untagged = is_space.tolist(), (tags == 0).tolist()
    for span in doc.sents:
        start, end = span.start, span.end
        places: Sequence[int] = range(end - start)
        own = words[start:end]
        if any(is_space[start:end]):
            places = [place for place in places if not is_space[start + place]]
            own = [own[place] for place in places]
        yield _Sentence(span, places, unspaced(own), untagged[start:end])


class Component:
    """spaCy names the methods. It passes `exclude` to each that saves or restores."""

    def __init__(self, path: str | None, threads: int | None) -> None:
        thread_count(threads)
        self._path, self._threads = path, threads
        self._opened: tuple[Model, Parser] | None = None

    def __call__(self, doc: Any) -> Any:
        [doc] = self._parsed([doc])
        return doc

    def pipe(self, docs: Iterable[Any], *, batch_size: int = 128) -> Iterator[Any]:
        remaining = iter(docs)
        while batch := list(islice(remaining, batch_size)):
            yield from self._parsed(batch)

    def parser(self) -> Parser:
        return self._open()[1]

    def to_disk(self, path: str | os.PathLike[str], *, exclude: object = ()) -> None:
        os.makedirs(path, exist_ok=True)
        self._open()[0].save(os.path.join(path, _FILE))

    def from_disk(self, path: str | os.PathLike[str], *, exclude: object = ()) -> Self:
        self._take(Model.load(os.path.join(path, _FILE)))
        return self

    def to_bytes(self, *, exclude: object = ()) -> bytes:
        return bytes(compiled(self._open()[0]).data)

    def from_bytes(self, data: bytes, *, exclude: object = ()) -> Self:
        self._take(Model(data))
        return self

    def _open(self) -> tuple[Model, Parser]:
        if self._opened:
            return self._opened
        if self._path is None:
            raise UsageError('the component has no model; add it with config={"model": "m.hfm"}')
        return self._take(Model.load(self._path))

    def _take(self, model: Model) -> tuple[Model, Parser]:
        self._opened = model, Parser(model)
        return self._opened

    def _parsed(self, docs: list[Any]) -> list[Any]:
        sentences = [found for doc in docs for found in _sentences_of(doc)]
        parses = self._parses([sentence.words for sentence in sentences])
        for (span, places, _, untagged), parse in zip(sentences, parses, strict=True):
            tags = store(span, places, parse)
            doc, first = span.doc, span.start
            for place, tag in zip(places, tags, strict=False):
                if untagged[place]:
                    doc[first + place].tag_ = tag
        return docs

    def _parses(self, sentences: list[list[str]]) -> Iterator[Parse]:
        """A sentence that is refused, as one that is too long, costs only its own tree."""
        parser, done = self.parser(), 0
        threads = self._threads if len(sentences) > _FEW else 1
        while done < len(sentences):
            try:
                for parse in parser.parse_all(sentences[done:], threads=threads):
                    done += 1
                    yield parse
            except InputError as error:
                start = " ".join(sentences[done][:6])[:60]
                warn_caller(f"the sentence that starts {start!r} gets no tree: {error.cause}")
                done += 1
                yield no_parse()
