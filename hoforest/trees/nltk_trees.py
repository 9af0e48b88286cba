"""NLTK's trees, taken by their shape, so that NLTK is no dependency."""

from typing import Any

from hoforest.errors import InputError
from hoforest.trees.tree import PENN_ESCAPES, Tree

_SPACES = frozenset(" \t\n\v\f\r")


def from_nltk(source: Any) -> Tree:
    """Unlike NLTK's own printing, this keeps brackets in words apart, and does not recurse."""
    root = Tree("")
    stack = [(source, root)]
    while stack:
        node, tree = stack.pop()
        if isinstance(node, str):  # a word without a tag
            tree.label, tree.word = "XX", node
        elif isinstance(node, tuple):  # as chunkers give them
            tree.word, tree.label = map(str, node)
        elif not hasattr(node, "label"):
            raise TypeError(f"the leaves of a tree must be strings, not {type(node).__name__}")
        elif len(node) == 0:  # of an empty production: a trace, which the scanner drops
            tree.label, tree.word = "-NONE-", "*"
        elif len(node) == 1 and isinstance(node[0], str):
            tree.label, tree.word = str(node.label()), node[0]
        else:
            tree.label, tree.children = str(node.label()), [Tree("") for _ in node]
            stack.extend(zip(node, tree.children, strict=True))
        if tree.word and "\\" in tree.word:  # NLTK leaves its escapes in the words that it reads
            tree.word = tree.word.replace("\\(", "(").replace("\\)", ")")
        if not _SPACES.isdisjoint(tree.label):
            raise InputError(f"the label {tree.label!r} holds white space")
        tree.label = tree.label.translate(PENN_ESCAPES)
    return root
