"""The Berkeley Neural Parser (Kitaev and Klein, 2018)."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from hoforest.forest import Forest
from hoforest.parsers.hosts.batches import evaluating, in_batches

# It learns by a margin of 1 for each wrong span, so its scores are flatter than log probabilities.
_SCALE = 3.0


def benepar_forests(parser: Any, sentences: Iterable[Any]) -> Iterator[Forest]:
    """Run a `benepar.Parser` up to its charts, and give each sentence's forest, in order.

    A sentence is a `benepar.InputSentence`, a sequence of words, or one string with spaces between
    them. As in benepar, any tags that it has overrule the predicted ones. With no model, a
    `Decoder` finds benepar's own tree.
    """
    if not hasattr(parser, "_with_missing_fields_filled"):
        raise TypeError(f"expected a benepar.Parser, not {type(parser).__name__}")
    from benepar import InputSentence

    network = parser._parser
    names = network.decoder.label_from_index
    labels = [names[number] for number in range(len(names))]

    def prepare(sentence: Any) -> tuple[int, Any]:
        if not isinstance(sentence, InputSentence):
            sentence = InputSentence(words=list(sentence))
        sentence = parser._with_missing_fields_filled(sentence)
        return len(sentence.words), sentence

    def forest(sentence: Any, scores: Any, predicted: list[int] | None) -> Forest:
        words, tags = zip(*sentence.pos(), strict=True)
        length = len(words)
        if sentence.tags is None and predicted is not None:
            tags = tuple(network.tag_from_index[tag] for tag in predicted[1 : length + 1])
        chart = _SCALE * (scores[:length, :length] - scores[:length, :length, :1])
        if network.decoder.force_root_constituent:
            chart[0, -1, 0] = -np.inf
        return Forest.from_chart(words, tags, chart, labels)

    def run(batch: list[Any]) -> Iterator[Callable[[], Forest]]:
        with evaluating(network):
            spans, tags = network.forward(network.pad_encoded([*map(network.encode, batch)]))
        predicted = [None] * len(batch) if tags is None else tags.argmax(-1).tolist()
        for found in zip(batch, spans.float().cpu().numpy(), predicted, strict=True):
            yield partial(forest, *found)

    return in_batches(sentences, prepare, run)
