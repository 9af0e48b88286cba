"""Treebank trees as parsers see them."""

from functools import lru_cache

from hoforest._kernels.text import category, is_root_label, is_trace_tag
from hoforest.trees.tree import Tree

ROOT = "TOP"

_category = lru_cache(maxsize=4096)(category)


def clean(tree: Tree) -> Tree:
    """A copy under the root TOP, without traces, phrases of traces, function tags and co-indices.

    Where the loss of a trace would leave NP over NP, or the like, one of the two is kept.

    >>> print(clean(Tree.from_string("( (S (NP-SBJ-1 (-NONE- *)) (VP=2 (VB Go))) )")))
    (TOP (S (VP (VB Go))))
    """
    done: list[Tree | None] = []
    for node, _, _ in tree.spans():
        if node.word is not None:
            trace = is_trace_tag(node.label)
            done.append(None if trace else Tree(node.label, word=node.word))
            continue
        first = len(done) - len(node.children)
        children = [child for child in done[first:] if child is not None]
        phrase = Tree(_category(node.label), children) if children else None
        if phrase and 1 == len(children) < len(node.children):
            only = children[0]
            phrase = only if only.word is None and only.label == phrase.label else phrase
        done[first:] = [phrase]
    top = [] if done[0] is None else [done[0]]
    while len(top) == 1 and top[0].word is None and is_root_label(top[0].label):
        top = top[0].children
    return Tree(ROOT, top)
