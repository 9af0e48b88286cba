"""The difference in score between the output and the parser's tree, term by term."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hoforest._kernels.core import OBJECTIVES, decision, derivations, features
from hoforest.explanation.differences import Constituent, excerpt, rooted
from hoforest.explanation.nearest import nearest_derivation
from hoforest.forest.arrays import Hypergraph
from hoforest.model import Model, compiled
from hoforest.runtime.threads import worker
from hoforest.trees.dialects import PENN
from hoforest.trees.tree import Tree

_NOISE = 1e-9


class Term(NamedTuple):
    """A feature's value in a tree, and what that adds to the score; or the differences of both."""

    template: str
    words: tuple[str, ...]
    value: float
    weight: float


class Account(NamedTuple):
    """The terms, largest first, sum to `score - parser_score`."""

    objective: str  # the model's, or "network" if its encoder scored the sentence
    threshold: float
    parser: Tree
    parser_score: float
    scored: Tree  # the output or, if that has no features, the derivation nearest to it
    score: float
    terms: list[Term]


def account_for(
    record: bytes, model: Model | None, beam: int, graph: Hypergraph, source: int, output: Tree
) -> Account:
    """The parser is `source`, and `graph` is the record as the model sees it.

    Any encoder is skipped."""
    searcher = compiled(model)
    decided = decision(worker(), record, searcher, beam, sure=0)
    objective = OBJECTIVES[decided["settings"]["objective"]]
    templates = decided["templates"].splitlines()

    def with_terms(edges: list[int]) -> tuple[Tree, list[Term]]:
        text, found = features(worker(), record, searcher, edges)
        terms = [Term(templates[n], words, value, value * w) for n, words, value, w in found]
        return rooted(Tree.from_string(text, PENN)), terms

    parser_edges = _parser_edges(graph, source)
    parser, theirs = with_terms(parser_edges)
    if objective == "votes":
        scored, theirs = output, _votes_of(graph, parser_edges, decided)
        ours = [_vote(graph, Constituent(*key), gain) for *key, gain in decided["gains"]]
    elif objective == "score":
        scored, ours = with_terms(derivations(worker(), record, searcher, beam, 1)[0][1])
    else:
        scored, ours = with_terms(
            parser_edges if parser == output else nearest_derivation(graph, output)
        )
    return summed(objective, decided["settings"]["threshold"], parser, theirs, scored, ours)


def summed(
    objective: str,
    threshold: float,
    parser: Tree,
    theirs: list[Term],
    scored: Tree,
    ours: list[Term],
) -> Account:
    """The account of two trees, given the terms of each."""
    terms = _difference(ours, theirs)
    return Account(objective, threshold, parser, _sum(theirs), scored, _sum(ours), terms)


def parser_tree(record: bytes, model: Model, graph: Hypergraph, source: int) -> Tree:
    text, _ = features(worker(), record, compiled(model), _parser_edges(graph, source))
    return rooted(Tree.from_string(text, PENN))


def named(key: Constituent, words: Sequence[str]) -> tuple[str, ...]:
    """The words of a bracket's or a tag's term."""
    return key.label, f"{key.start}:{key.end}", excerpt(words[key.start : key.end], 5)


def _parser_edges(graph: Hypergraph, source: int) -> list[int]:
    return np.flatnonzero(graph.evidence["first"][:, source] > 0.5).tolist()


def _votes_of(graph: Hypergraph, edges: list[int], decided: dict[str, Any]) -> list[Term]:
    """As decode_brackets values them: a bracket at its votes less the threshold, a tag at all."""
    terms = []
    for edge in edges:
        node = int(graph.edges["head"][edge])
        if graph.labels[node] and node != len(graph.nodes) - 1:
            _, start, end, first_edge, _ = graph.nodes[node].tolist()
            key = Constituent(graph.labels[node], start, end, not graph.tails[edge])
            threshold = 0 if key.is_tag else decided["settings"]["threshold"]
            terms.append(_vote(graph, key, decided["edge_scores"][first_edge] - threshold))
    return terms


def _vote(graph: Hypergraph, key: Constituent, gain: float) -> Term:
    words = named(key, graph.words)
    return Term("tag: votes" if key.is_tag else "bracket: votes - threshold", words, 1, gain)


def _sum(terms: Iterable[Term]) -> float:
    return math.fsum(term.weight for term in terms)


def _difference(ours: list[Term], theirs: list[Term]) -> list[Term]:
    sums: dict[tuple[str, tuple[str, ...]], tuple[float, float]] = {}
    for sign, terms in (1, ours), (-1, theirs):
        for template, words, value, weight in terms:
            values, weights = sums.get((template, words), (0.0, 0.0))
            sums[template, words] = values + sign * value, weights + sign * weight
    merged = [Term(*name, *both) for name, both in sums.items() if abs(both[1]) > _NOISE]
    return sorted(merged, key=lambda term: -abs(term.weight))
