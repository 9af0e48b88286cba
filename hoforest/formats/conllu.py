"""Dependencies in CoNLL-U."""

import re

from hoforest.trees.dependencies import dependencies
from hoforest.trees.heads import HeadTable
from hoforest.trees.tree import Tree

_SPACES = re.compile(r"\s+", re.ASCII)  # readers take a tab, or two spaces, for a new column


def conllu_sentence(tree: Tree, table: HeadTable, number: int) -> str:
    """A tree's lines and the blank one after them. A failed sentence has only its `sent_id`."""
    words = [_SPACES.sub(" ", word) or "_" for word in tree.words()]
    lines = [f"# sent_id = {number}"]
    if words:
        lines.append(f"# text = {' '.join(words)}")
    for word, tag, arc in zip(words, tree.tags(), dependencies(tree, table), strict=True):
        relation = "root" if arc.head < 0 else arc.label
        lines.append(
            f"{arc.modifier + 1}\t{word}\t_\t_\t{tag}\t_\t{arc.head + 1}\t{relation}\t_\t_"
        )
    return "\n".join(lines) + "\n\n"
