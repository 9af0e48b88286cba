"""Slow, obvious answers: list every derivation of a forest, and look at each."""

from collections import Counter
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from support.samples import forest_of, is_leaf, leaves, random_lists, text_of

from hoforest.forest import record_of
from hoforest.forest.arrays import Hypergraph


class Derivation(NamedTuple):
    node: int
    edge: int
    children: tuple

    def steps(self):
        """Every derivation within this one, children first."""
        return [*(step for child in self.children for step in child.steps()), self]

    def edges(self):
        return [step.edge for step in self.steps()]


class Listing:
    """The forest that a model searches, written out in full."""

    def __init__(self, forest, model=None):
        self.graph = graph = Hypergraph(record_of(forest), model)
        self.labels, self.tails, self.words = graph.labels, graph.tails, graph.words
        self.spans = [(begin, end) for _, begin, end, _, _ in graph.nodes.tolist()]
        self.incoming = [range(first, end) for *_, first, end in graph.nodes.tolist()]
        self.heads = graph.edges["head"].tolist()
        self.root = len(self.labels) - 1
        self.below = cache(self._below)

    def _below(self, node):
        return [
            Derivation(node, edge, children)
            for edge in self.incoming[node]
            for children in product(*map(self.below, self.tails[edge]))
        ]

    @property
    def derivations(self):
        return self.below(self.root)

    def shown(self, derivation):
        """The trees that it shows: one, unless its node is hidden."""
        label = self.labels[derivation.node]
        if not derivation.children:
            return [(label, self.words[self.spans[derivation.node][0]])]
        children = [tree for child in derivation.children for tree in self.shown(child)]
        return [(label, *children)] if label else children

    def tree(self, derivation):
        return self.shown(derivation)[0]

    def text(self, derivation):
        return text_of(self.tree(derivation))

    def marginals(self, scores):
        """The probability of each hyperedge, if derivations have these log weights."""
        found = np.zeros(len(self.tails))
        for derivation, probability in zip(self.derivations, softmax(scores), strict=True):
            found[derivation.edges()] += probability
        return found


def small_cases(count, most=150, **shape):
    """(seed, lists, forest) for the first `count` seeds whose forests are small enough to list."""
    seed = 0
    while count:
        seed += 1
        forest = forest_of(lists := random_lists(seed, **shape))
        if 1 < forest.tree_count <= most:
            count -= 1
            yield seed, lists, forest


def softmax(scores):
    weights = np.exp(np.array(scores) - max(scores))
    return weights / weights.sum()


def constituents(tree, begin=0):
    """(label, begin, end, whether it is a tag) for every node, the top one first."""
    found = [(tree[0], begin, begin + len(leaves(tree)), is_leaf(tree))]
    for child in () if is_leaf(tree) else tree[1:]:
        found += constituents(child, begin)
        begin += len(leaves(child))
    return found


def parseval_counts(tree, gold):
    """Matched, gold and proposed brackets, without the words that the gold tags as punctuation."""
    counted = [tag != "," for tag, _ in leaves(gold)]

    def brackets(top):
        return Counter(
            (label, sum(counted[:begin]), sum(counted[:end]))
            for label, begin, end, is_tag in constituents(top)[1:]
            if not is_tag and any(counted[begin:end])
        )

    proposed, wanted = brackets(tree), brackets(gold)
    return (proposed & wanted).total(), wanted.total(), proposed.total()


def f1(tree, gold):
    matched, wanted, proposed = parseval_counts(tree, gold)
    return 2 * matched / max(wanted + proposed, 1)


def best_distinct(texts, scores):
    """The best score of each distinct text."""
    best = {}
    for text, score in zip(texts, scores, strict=True):
        best[text] = max(score, best.get(text, score))
    return best


def check_k_best(parses, expected, k):
    """The parses are the k best of `expected`, a score for each tree. Ties may go either way."""
    scores = [parse.score for parse in parses]
    assert len({str(parse) for parse in parses}) == len(parses) == min(k, len(expected))
    np.testing.assert_allclose(scores, [expected[str(parse)] for parse in parses], atol=1e-3)
    np.testing.assert_allclose(scores, sorted(expected.values(), reverse=True)[:k], atol=1e-3)
