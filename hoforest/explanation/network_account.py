"""The account of a sentence that a model's encoder has scored."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from hoforest._kernels.core import decision
from hoforest.encoder.parts import KINDS, Part, parts_of
from hoforest.explanation.account import Account, Term, named, parser_tree, summed
from hoforest.explanation.differences import Constituent, constituents
from hoforest.forest.arrays import Hypergraph
from hoforest.forest.network_scores import ScoredConstituent, network_scores_of
from hoforest.model import Model, compiled
from hoforest.runtime.threads import worker
from hoforest.trees.dependencies import dependencies
from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree

ROOT, FIRST, LEFT_END, RIGHT_END = "<root>", "<first>", "<left end>", "<right end>"

ByConstituent = dict[
    Constituent, list[ScoredConstituent]
]  # a repeated bracket has several, the likeliest first


def network_account(
    record: bytes, model: Model, beam: int, graph: Hypergraph, source: int, output: Tree
) -> tuple[Account, ByConstituent]:
    """As the search values a tree: its brackets and tags, and its dependency parts."""
    table = HeadTable(compiled(model).heads)
    parser = parser_tree(record, model, graph, source)
    our_parts, their_parts = (
        parts_of([arc.head + 1 for arc in dependencies(tree, table)]) for tree in (output, parser)
    )
    scores = network_scores_of(record, model, {*our_parts, *their_parts})
    scored: ByConstituent = defaultdict(list)
    for each in scores.constituents:
        scored[Constituent(each.label, each.start, each.end, each.copy < 0)].append(each)

    def terms(nodes: Iterator[tuple[Constituent, float]], parts: list[Part]) -> Iterator[Term]:
        for key, probability in nodes:
            kind, cost = ("tag", 0) if key.is_tag else ("bracket", scores.threshold)
            yield Term(kind, named(key, graph.words), 1, probability - cost)
        for part in parts:
            yield Term(KINDS[part.kind], _roles(part, graph.words), 1, scores.parts[part])

    decided = decision(worker(), record, compiled(model), beam)
    keys = (Constituent(*key) for *key, _ in decided["gains"])
    ours = terms(zip(keys, decided["probabilities"], strict=True), our_parts)
    theirs = terms(_probabilities(constituents(parser), scored), their_parts)
    return summed("network", scores.threshold, parser, [*theirs], output, [*ours]), scored


def scored_copy(scored: ByConstituent, key: Constituent, copy: int) -> ScoredConstituent:
    found = scored.get(key, [])
    return (
        found[copy] if copy < len(found) else ScoredConstituent(*key[:3], copy, 0.0, 0.0, 0.0, 0.0)
    )


def _probabilities(
    counts: Counter[Constituent], scored: ByConstituent
) -> Iterator[tuple[Constituent, float]]:
    for key, count in counts.items():
        yield from ((key, scored_copy(scored, key, copy).probability) for copy in range(count))


def _roles(part: Part, words: Sequence[str]) -> tuple[str, ...]:
    """Those of g, h, s and m that the part has. Words count from 0, as elsewhere in the account."""

    def word(position: int, at_zero: str) -> str:
        if not 1 <= position <= len(words):
            return RIGHT_END if position else at_zero
        return f"{words[position - 1]}/{position - 1}"

    kind = KINDS[part.kind]
    above = [word(part.g, ROOT)] if kind.startswith("grand") else []
    before = [FIRST if part.s == part.h else word(part.s, "")] if kind.endswith("sibling") else []
    return *above, word(part.h, ROOT), *before, word(part.m, LEFT_END)
