"""The three bracket scores of CIPS-ParsEval: without heads, a head in common, the same heads."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest

from hoforest.errors import InputError
from hoforest.trees.indexed.indices import Span, category_and_heads, same_words
from hoforest.trees.tree import Tree

_Brackets = dict[tuple[str, int, int], list[frozenset[Span]]]


@dataclass
class HeadScores:
    """Bracket counts over indexed trees. A head is known by the words that the head child spans.

    >>> scores = HeadScores()
    >>> tree = "( (np-{} (n X) (c and) (n Y)))"
    >>> scores.add(Tree.from_string(tree.format("02")), Tree.from_string(tree.format("0")))
    >>> scores.f1, scores.partial_head_f1, scores.complete_head_f1
    (100.0, 100.0, 0.0)
    """

    sentences: int = 0
    unscored: int = 0  # no parse, or a parse of other words
    gold: int = 0
    test: int = 0
    matched: int = 0
    partial: int = 0
    complete: int = 0

    def add(self, gold: Tree, test: Tree) -> None:
        """Count one sentence. A parse of other words counts as no parse."""
        aligned = same_words(gold.words(), test.words())
        expected, found = _brackets(gold), _brackets(test) if aligned else {}
        self.sentences += 1
        self.unscored += not aligned
        self.gold += sum(map(len, expected.values()))
        self.test += sum(map(len, found.values()))
        for bracket in expected.keys() & found.keys():
            wanted, offered = expected[bracket], found[bracket]
            self.matched += min(len(wanted), len(offered))
            # A unary chain can repeat a bracket, and each copy matches once.
            for heads in list(wanted):
                if heads in offered:
                    wanted.remove(heads)
                    offered.remove(heads)
                    self.complete += 1
                    self.partial += 1
            self.partial += any(heads & other for heads in wanted for other in offered)

    @property
    def f1(self) -> float:
        return self._f1(self.matched)

    @property
    def partial_head_f1(self) -> float:
        return self._f1(self.partial)

    @property
    def complete_head_f1(self) -> float:
        return self._f1(self.complete)

    def report(self) -> dict[str, float]:
        """The figures that `eval` prints, with the scores in percent."""
        return {
            "sentences": self.sentences,
            "precision": 100 * self.matched / max(self.test, 1),
            "recall": 100 * self.matched / max(self.gold, 1),
            "f1": self.f1,
            "partial_head_f1": self.partial_head_f1,
            "complete_head_f1": self.complete_head_f1,
        }

    def _f1(self, matched: int) -> float:
        return 200 * matched / max(self.gold + self.test, 1)


def evaluate_heads(gold: Iterable[Tree], test: Iterable[Tree], name: str = "<test>") -> HeadScores:
    """Score indexed trees. `name` stands for `test` in errors."""
    scores = HeadScores()
    for expected, found in zip_longest(gold, test):
        if expected is None or found is None:
            short = "the gold" if expected is None else "this file"
            cause = f"the files differ in length: {short} ends after sentence {scores.sentences:,}"
            raise InputError(cause, name)
        scores.add(expected, found)
    return scores


def _brackets(tree: Tree) -> _Brackets:
    brackets: _Brackets = defaultdict(list)
    spans: list[Span] = []
    for node, begin, end in tree.spans():
        first = len(spans) - len(node.children)
        if node.children and node.label:
            category, heads = category_and_heads(node)
            brackets[category, begin, end].append(frozenset(spans[first + i] for i in heads))
        spans[first:] = [(begin, end)]
    return brackets
