"""SuPar's CRF constituency parser (Zhang, Zhou and Li, 2020)."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from hoforest.forest import Forest
from hoforest.parsers.hosts.batches import evaluating, in_batches

_BINARISING = ("|<>", "*")  # the endings of the labels that make no phrase, by SuPar's version
_LEAD = 1e-3  # more than the sums can be rounded by


def supar_forests(parser: Any, sentences: Iterable[Any], *, mbr: bool = True) -> Iterator[Forest]:
    """Run a `CRFConstituencyParser` up to its scores, and give each sentence's forest, in order.

    A sentence is a sequence of words or of (word, tag) pairs, or one string with spaces between its
    words. SuPar predicts no tags, so without them each is `_`. With no model, a `Decoder` finds the
    tree that `parser.predict` does with the same `mbr`.
    """
    if getattr(parser, "NAME", None) != "crf-constituency":
        raise TypeError(f"expected SuPar's CRFConstituencyParser, not {type(parser).__name__}")
    from supar.structs import ConstituencyCRF
    from supar.utils.transform import Batch, TreeSentence

    transform, labels = parser.transform, list(parser.CHART.vocab.itos)
    empty = [label for label in labels if label.endswith(_BINARISING)]

    def prepare(given: Any) -> tuple[int, Any]:
        pairs = [(token, "_") if isinstance(token, str) else tuple(token) for token in given]
        tree = transform.totree([("x", "_")] * len(pairs), transform.root)
        for leaf, (word, tag) in zip(tree, pairs, strict=True):  # it would read words as trees
            leaf[0][0] = word
            leaf[0].set_label(tag)
        return len(pairs), TreeSentence(transform, tree)

    def forest(sentence: Any, spans: Any, scores: Any, own: Any, gap: float) -> Forest:
        """SuPar chooses the spans first, and then the best label of each."""
        words, tags = sentence.values[:2]
        spans, scores = (each[: len(words) + 1, : len(words) + 1] for each in (spans, scores))
        chart = scores + (spans - scores.max(axis=2))[:, :, None]
        if own is not None:  # the least lead that makes its choice the best tree
            chart[tuple(np.transpose(own))] += gap + _LEAD
        return Forest.from_chart(words, tags, chart, labels, empty=empty)

    def run(batch: list[Any]) -> Iterator[Callable[[], Forest]]:
        was_training = transform.training
        transform.eval()
        try:
            for sentence in batch:
                for field in transform.flattened_fields:
                    [sentence.transformed[field.name]] = field.transform(
                        [getattr(sentence, field.name)]
                    )
            words, *features, _ = Batch(batch)
        finally:
            transform.train(was_training)
        choices, gaps = [None] * len(batch), [0.0] * len(batch)
        with evaluating(parser.model):
            spans, scores = parser.model(words, features)
            if mbr:
                lengths = words.new_tensor([len(sentence.values[0]) for sentence in batch])
                trees = ConstituencyCRF(spans, lengths)
                choices = ConstituencyCRF(trees.marginals, lengths).argmax
                gaps = [
                    max(best - float(spans[n][tuple(zip(*own, strict=True))].sum()), 0.0)
                    for n, (best, own) in enumerate(zip(trees.max.tolist(), choices, strict=True))
                ]
        arrays = (each.detach().float().cpu().numpy() for each in (spans, scores))
        for found in zip(batch, *arrays, choices, gaps, strict=True):
            yield partial(forest, *found)

    return in_batches(sentences, prepare, run)
