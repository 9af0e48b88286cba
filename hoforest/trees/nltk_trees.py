"""NLTK's trees, taken by their shape, so that NLTK is no dependency."""

from typing import Any

from hoforest.trees.tree import Tree

_BRACKETS = str.maketrans({"(": "-LRB-", ")": "-RRB-"})


def from_nltk(source: Any) -> Tree:
    """Unlike NLTK's own printing, this keeps brackets in words apart, and does not recurse."""
    root = Tree("")
    stack = [(source, root)]
    while stack:
        node, tree = stack.pop()
        if isinstance(node, str):  # a word without a tag
            tree.label, tree.word = "XX", node
        elif isinstance(node, tuple):  # as chunkers give them
            tree.word, tree.label = node
        elif len(node) == 1 and isinstance(node[0], str):
            tree.label, tree.word = str(node.label()), node[0]
        else:
            tree.label, tree.children = str(node.label()), [Tree("") for _ in node]
            stack.extend(zip(node, tree.children, strict=True))
        tree.label = tree.label.translate(_BRACKETS)
    return root
