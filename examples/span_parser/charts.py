"""Run the trained span parser: its charts, and the trees that it finds without hoforest."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from network import SpanParser, batches, encode
from torch import Tensor
from treebank import SEPARATOR


def load_parser(path: Path) -> SpanParser:
    saved = torch.load(path)
    parser = SpanParser(**saved["names"])
    parser.load_state_dict(saved["weights"])
    return parser.eval().requires_grad_(False)


def analyse(parser: SpanParser, sentences: list[list[str]]) -> list[tuple[Tensor, list[str]]]:
    """Return each sentence's fencepost vectors and predicted tags: the slow part of parsing."""
    vectors, results = encode(sentences), {}
    for batch in batches([len(words) for words in sentences], 2000):
        fences, tag_scores = parser(
            torch.stack([vectors[i] for i in batch]),
            torch.stack([parser.spell(sentences[i]) for i in batch]),
        )
        for number, row, tags in zip(batch, fences, tag_scores.argmax(2).tolist(), strict=True):
            results[number] = row, [parser.tags[tag] for tag in tags]
    return [results[number] for number in range(len(sentences))]


def score_chart(parser: SpanParser, fences: Tensor) -> np.ndarray:
    """Return the (n + 1, n + 1, labels) chart of log odds against the empty label."""
    scores = parser.score_spans(fences[None])[0]
    chart = torch.zeros(len(fences), len(fences), len(parser.labels))
    chart[tuple(torch.triu_indices(len(fences), len(fences), 1))] = scores - scores[:, :1]
    chart[0, -1, 0] = -torch.inf  # the sentence is always a constituent
    return chart.numpy()


def best_tree(words: list[str], tags: list[str], chart: np.ndarray, labels: list[str]) -> str:
    """Decode a chart exactly, by CKY."""
    length = len(words)
    best, chosen = chart.max(2).astype(float), chart.argmax(2)
    splits = np.zeros_like(chosen)
    for width in range(2, length + 1):
        starts = np.arange(length - width + 1)
        middles = starts[:, None] + np.arange(1, width)
        halves = best[starts[:, None], middles] + best[middles, starts[:, None] + width]
        best[starts, starts + width] += halves.max(1)
        splits[starts, starts + width] = starts + 1 + halves.argmax(1)

    def tokens(start: int, end: int) -> Iterator[str]:
        label = labels[chosen[start, end]]
        chain = label.split(SEPARATOR) if label else []
        yield from (f" ({symbol}" for symbol in chain)
        if end - start == 1:
            yield f" ({tags[start]} {words[start]})"
        else:
            yield from tokens(start, splits[start, end])
            yield from tokens(splits[start, end], end)
        yield ")" * len(chain)

    return f"(TOP{''.join(tokens(0, length))})"
