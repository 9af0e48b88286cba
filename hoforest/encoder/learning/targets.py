"""What the network learns from a gold tree: its tags, labelled spans and dependencies."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hoforest.encoder.parts import steps_of
from hoforest.runtime.progress import counted
from hoforest.trees.dependencies import dependencies
from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree

Chain = tuple[str, ...]  # the labels over one span, from the top down

IGNORED = -100  # by PyTorch's losses
_LEAST_COUNT, _LONGEST_CHAIN = 3, 6  # for a chain of several labels
_HARMLESS_SHARE, _HARMLESS_SPANS = 0.05, 20  # that may have an unknown chain


class Targets(NamedTuple):
    """Positions are those of csrc/network/network.h."""

    words: list[str]
    tags: NDArray[np.int64]  # by word
    spans: NDArray[np.int64]  # rows of two fences and a chain
    heads: NDArray[np.int64]  # by word
    # Rows of a head, its previous modifier on one side or else itself, and its next modifier on
    # that side or else the end of the sentence there. There are 3 n - 1 for n words.
    steps: NDArray[np.int64]


class Inventory:
    """The tags and unary chains that the network can give."""

    def __init__(self, trees: Sequence[Tree], most_chains: int | None = None) -> None:
        self.tags = sorted({tag for tree in trees for tag in tree.tags()})
        counts = Counter(chain for tree in trees for chain in chains_of(tree).values())
        usual = (
            chain
            for chain, count in counts.most_common(most_chains)
            if len(chain) == 1 or (count >= _LEAST_COUNT and len(chain) <= _LONGEST_CHAIN)
        )
        self.chains = sorted(usual) or [("X",)]
        self._tag_numbers = _numbered(self.tags)
        self._chain_numbers = _numbered(self.chains)
        self._counts = counts

    def omission(self) -> str | None:
        """A report of the chains that the network cannot give. If they are many, it warns."""
        lost = [count for chain, count in self._counts.items() if chain not in self._chain_numbers]
        if not lost:
            return None
        is_harmful = sum(lost) > max(_HARMLESS_SHARE * self._counts.total(), _HARMLESS_SPANS)
        return (
            f"{'warning: ' * is_harmful}the encoder leaves out "
            f"{counted(len(lost), 'rare or long label chain')}, "
            f"on {sum(lost):,} of the treebank's {self._counts.total():,} spans"
        )

    def targets(self, tree: Tree, table: HeadTable) -> Targets:
        """A span whose chain is too rare to be known is still a span."""
        spans = [
            (*span, self._chain_numbers.get(chain, IGNORED))
            for span, chain in chains_of(tree).items()
        ]
        heads = [arc.head + 1 for arc in dependencies(tree, table)]
        return Targets(
            tree.words(),
            np.array([self._tag_numbers[tag] for tag in tree.tags()], np.int64),
            np.array(spans, np.int64).reshape(-1, 3),
            np.array(heads, np.int64),
            np.array(steps_of(heads), np.int64),
        )


def chains_of(tree: Tree) -> dict[tuple[int, int], Chain]:
    """The phrases below the root of a cleaned tree, by span."""
    chains: dict[tuple[int, int], Chain] = {}
    for node, begin, end in tree.spans():
        if node.word is None and node is not tree and node.label:
            chains[begin, end] = (node.label, *chains.get((begin, end), ()))
    return chains


def _numbered(items: Iterable[object]) -> dict[object, int]:
    return {item: number for number, item in enumerate(items)}
