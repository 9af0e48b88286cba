"""Treebank trees as a span parser sees them: words, tags and one label for each span."""

from dataclasses import dataclass
from pathlib import Path

from hoforest import Tree

SEPARATOR = "::"


@dataclass
class Sentence:
    tree: Tree
    words: list[str]
    tags: list[str]
    chains: dict[tuple[int, int], str]  # the labels over each span, joined from the top down


def read_sentence(line: str) -> Sentence:
    tree = Tree.from_string(line)
    chains: dict[tuple[int, int], str] = {}
    for node, start, end in tree.spans():
        if node.children and node is not tree:
            below = SEPARATOR + chains[start, end] if (start, end) in chains else ""
            chains[start, end] = node.label + below
    return Sentence(tree, tree.words(), tree.tags(), chains)


def read_treebank(path: Path) -> list[Sentence]:
    with open(path, encoding="utf-8") as lines:
        return [read_sentence(line) for line in lines]
