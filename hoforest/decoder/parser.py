"""From words to trees, by a model's encoder."""

import warnings
from collections.abc import Iterable, Iterator

from hoforest.decoder.decoder import checked_width
from hoforest.decoder.parse import Parse, no_parse
from hoforest.decoder.streams import streamed
from hoforest.errors import InputError
from hoforest.forest.from_nbest import encoded
from hoforest.formats.raw_text import misgiving
from hoforest.model import Model, check_can_parse, runnable
from hoforest.runtime.threads import worker

Sentence = str | Iterable[str]

_CHECKED_STRINGS = 20


class Parser:
    """Parses tokenised sentences as `hoforest parse` does. Threads may share one.

    The model must have an encoder. A sentence is a sequence of words, or one string with spaces
    between them. `beam` overrules the model's.

        parser = hoforest.Parser(hoforest.Model.load("m.hfm"))
        print(parser.parse(["Rain", "fell", "."]))
    """

    def __init__(self, model: Model, *, beam: int | None = None) -> None:
        self._model = model
        self._compiled = runnable(model)
        check_can_parse(model)
        self._heads = self._compiled.heads
        self._beam = 0 if beam is None else checked_width(beam, "the beam")
        self._checks = _CHECKED_STRINGS

    def parse(self, sentence: Sentence) -> Parse:
        """The best tree; for no words, `(())`."""
        return (self._parses(sentence, 1) or [no_parse()])[0]

    def kbest(self, sentence: Sentence, k: int) -> list[Parse]:
        """The `k` best distinct trees, best first. Their scores differ as log probabilities do."""
        return self._parses(sentence, checked_width(k, "k"))

    def parse_all(
        self, sentences: Iterable[Sentence], *, threads: int | None = None
    ) -> Iterator[Parse]:
        """Parse a stream in order, as `Decoder.decode_all` decodes one."""
        if isinstance(sentences, str):
            raise TypeError("expected several sentences, not one string")
        return streamed(self.parse, sentences, threads)

    def _parses(self, sentence: Sentence, k: int) -> list[Parse]:
        if not isinstance(sentence, str):
            line = b" ".join(map(_word, sentence))
        else:
            line = encoded(sentence, "the sentence")
            self._check(sentence)
        found = worker().parse(line, self._compiled, self._beam, k, is_text=True)
        return [Parse(*fields, self._heads) for fields in found]

    def _check(self, sentence: str) -> None:
        """Warn, once, if one of the first strings is raw text."""
        if self._checks > 0:
            doubt = misgiving([sentence])
            self._checks = 0 if doubt else self._checks - 1
            if doubt:
                warnings.warn(doubt, stacklevel=4)

    def __reduce__(self) -> tuple[object, ...]:
        return _restored, (self._model, self._beam or None)


def _word(word: str) -> bytes:
    if not isinstance(word, str):
        raise TypeError(f"a word is a string, not {type(word).__name__}")
    data = encoded(word, "the sentence")
    if data.split() != [data]:
        raise InputError(f"a word must not be empty or hold white space, as {word!r} does")
    return data


def _restored(model: Model, beam: int | None) -> Parser:
    return Parser(model, beam=beam)
