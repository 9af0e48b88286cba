"""The step of a spaCy pipeline that parses each sentence of a `Doc`."""

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, Self

from hoforest.decoder.parse import Parse, no_parse
from hoforest.decoder.parser import Parser
from hoforest.errors import InputError, UsageError
from hoforest.formats.plain_text import word_of, word_tokens
from hoforest.model import Model, compiled
from hoforest.runtime.progress import warn_caller
from hoforest.runtime.threads import thread_count
from hoforest.spacy_component.constituents import store

_FILE = "model.hfm"  # in the component's folder of a saved pipeline
_FEW = 32  # sentences, for which threads are not worth starting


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
        sentences = [(sentence, word_tokens(sentence)) for doc in docs for sentence in doc.sents]
        parses = self._parses([[*map(word_of, tokens)] for _, tokens in sentences])
        for (sentence, tokens), parse in zip(sentences, parses, strict=True):
            tags = parse.tree.tags()
            store(sentence, tokens if tags else [], tags, parse)
            for token, tag in zip(tokens, tags, strict=False):
                if not token.tag:
                    token.tag_ = tag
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
