"""Labelled dependencies from constituency trees (Wang and Zong, section 3.1)."""

from collections.abc import Iterator
from typing import NamedTuple

from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree

Headed = tuple[str, int]  # the label of a node, and the position of its head word


class Arc(NamedTuple):
    """The word `modifier` depends on the word `head`, or is the root if that is -1.

    The label "Nh:P:Nm" names the head child, the parent and the modifier's child in the rule
    where the two words meet. The root's label is "ROOT".
    """

    head: int
    modifier: int
    label: str


def dependencies(tree: Tree, table: HeadTable) -> list[Arc]:
    """One arc for each word, left to right. Words are counted from 0.

    >>> tree = Tree.from_string("(S (NP (NNS Dogs)) (VP (VBP bark)))")
    >>> dependencies(tree, HeadTable("S left VP"))
    [Arc(head=1, modifier=0, label='VP:S:NP'), Arc(head=-1, modifier=1, label='ROOT')]
    """
    arcs: list[Arc] = []
    for node, (head_label, head), children in headed_nodes(tree, table):
        if node.word is not None:
            arcs.append(Arc(-1, head, "ROOT"))
        for label, word in children:
            if word != head:
                arcs[word] = Arc(head, word, f"{head_label}:{node.label}:{label}")
    return arcs


def headed_nodes(tree: Tree, table: HeadTable) -> Iterator[tuple[Tree, Headed, list[Headed]]]:
    """Each node that has words, with its head child and all its children. Children come first."""
    finished: list[Headed] = []  # the nodes that await a parent
    for node, begin, end in tree.spans():
        if begin == end:
            continue
        children, head = [], (node.label, begin)
        while finished and finished[-1][1] >= begin:
            children.append(finished.pop())
        if children:
            children.reverse()
            head = children[table.head_child(node.label, (label for label, _ in children))]
        finished.append((node.label, head[1]))
        yield node, head, children
