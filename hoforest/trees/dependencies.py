"""Labelled dependencies from constituency trees (Wang and Zong, section 3.1)."""

from typing import NamedTuple

from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree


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
    finished: list[tuple[str, int]] = []  # label and head word of the nodes that await a parent
    for node, begin, end in tree.spans():
        if node.word is not None:
            arcs.append(Arc(-1, begin, "ROOT"))
            finished.append((node.label, begin))
        elif begin < end:
            children = []
            while finished and finished[-1][1] >= begin:
                children.append(finished.pop())
            children.reverse()
            head_label, head = children[table.head_child(node.label, (c[0] for c in children))]
            for label, word in children:
                if word != head:
                    arcs[word] = Arc(head, word, f"{head_label}:{node.label}:{label}")
            finished.append((node.label, head))
    return arcs
