"""Indexed trees as dependencies with path labels, and back (Wang et al. 2009, section 3.2).

The label "vp, dj|2" lists the phrases over the head word, lowest first, up to the one that the
dependent joins, and then gives that phrase's place in the list.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from hoforest.errors import InputError
from hoforest.trees.dependencies import Arc
from hoforest.trees.indexed.indices import category_and_heads, indexed_phrase
from hoforest.trees.tree import Tree

ROOT_LABEL = "NULL|0"
_TOP = "TOP"  # stands in a path for a root with several children
_UNKNOWN = "xp"  # the phrase joined by a word whose label has no path
_PATH = re.compile(r"(.+)\|([1-9][0-9]{0,8})")


class _Spine(NamedTuple):
    word: int
    path: str = ""
    height: int = 0


class _Piece(NamedTuple):
    word: int
    begin: int
    end: int
    tree: Tree


def path_dependencies(tree: Tree) -> list[Arc]:
    """One arc for each word of an indexed tree.

    A coordination is nested to the right, so that each conjunct governs the next. A phrase with
    no head is governed by its first child.

    >>> tree = Tree.from_string("( (np-0 (np-1 (a X) (n Y)) (n Z)))")
    >>> [(arc.head, arc.label) for arc in path_dependencies(tree)]
    [(1, 'np|1'), (-1, 'NULL|0'), (1, 'np, np|2')]
    """
    arcs: list[Arc] = []
    spines: list[_Spine] = []

    def join(category: str, children: Sequence[_Spine], head: _Spine) -> _Spine:
        path = f"{head.path}, {category}" if head.height else category
        for child in children:
            if child is not head:
                arcs[child.word] = Arc(head.word, child.word, f"{path}|{head.height + 1}")
        return _Spine(head.word, path, head.height + 1)

    for node, begin, _ in tree.spans():
        if node.word is not None:
            arcs.append(Arc(-1, begin, ROOT_LABEL))
            spines.append(_Spine(begin))
        elif node.children:
            category, heads = category_and_heads(node)
            children = spines[-len(node.children) :]
            for head in reversed(heads[1:-1]):
                children[head:] = [join(category, children[head:], children[head])]
            first = children[heads[0] if heads else 0]
            spines[-len(node.children) :] = [join(category or _TOP, children, first)]
    return arcs


def tree_from_paths(words: Sequence[str], tags: Sequence[str], arcs: Sequence[Arc]) -> Tree:
    """The indexed tree that the arcs describe, with one head to a phrase.

    A dependency parser's output need not describe a tree exactly. A word that crosses others
    joins the lowest ancestor that it can reach, and a word never joins a lower phrase than one
    that stands between it and its head.

    >>> arcs = [Arc(1, 0, "np|1"), Arc(-1, 1, "NULL|0"), Arc(1, 2, "np, np|2")]
    >>> print(tree_from_paths("XYZ", "ann", arcs))
    ( (np-0 (np-1 (a X) (n Y)) (n Z)))
    """
    paths = [_read_path(arc.label) for arc in arcs]
    waiting: dict[int, list[_Piece]] = {word: [] for word in range(-1, len(arcs))}
    for word in _dependents_first(arcs):
        by_end = {piece.end: piece for piece in waiting[word]}
        by_begin = {piece.begin: piece for piece in waiting.pop(word)}
        begin, end, level = word, word + 1, 1
        joined: list[tuple[int, _Piece]] = []
        while piece := by_end.get(begin):
            level, begin = max(level, len(paths[piece.word])), piece.begin
            joined.append((level, by_begin.pop(begin)))
        level = 1
        while piece := by_begin.pop(end, None):
            level, end = max(level, len(paths[piece.word])), piece.end
            joined.append((level, piece))
        tree = _grow(Tree(tags[word], word=words[word]), word, sorted(joined), paths)
        waiting[arcs[word].head] += [_Piece(word, begin, end, tree), *by_begin.values()]
    tops = [piece.tree for piece in sorted(waiting[-1], key=lambda piece: piece.begin)]
    if len(tops) == 1 and category_and_heads(tops[0])[0] == _TOP:
        tops = tops[0].children
    return Tree("", tops)


def _grow(tree: Tree, word: int, joined: list[tuple[int, _Piece]], paths: list[list[str]]) -> Tree:
    """Build the phrases over one head word from its dependents, given by level and position."""
    height = 0
    for level, group in groupby(joined, key=lambda pair: pair[0]):
        pieces = [piece for _, piece in group]
        path = max((paths[piece.word] for piece in pieces), key=len) or [_UNKNOWN]
        for category in path[height : level - 1]:
            tree = indexed_phrase(category, [0], [tree])
        head = sum(piece.word < word for piece in pieces)
        children = [piece.tree for piece in pieces]
        children.insert(head, tree)
        tree = indexed_phrase(path[-1], [head], children)
        height = level
    return tree


def is_path(label: str) -> bool:
    """Whether a dependency's label names phrases."""
    return _PATH.fullmatch(label) is not None


def _read_path(label: str) -> list[str]:
    match = _PATH.fullmatch(label)
    if match is None:
        return []
    return [name.strip() or _UNKNOWN for name in match[1].split(",")][: int(match[2])]


def _dependents_first(arcs: Sequence[Arc]) -> list[int]:
    dependents: dict[int, list[int]] = {}
    for word, arc in enumerate(arcs):
        dependents.setdefault(arc.head, []).append(word)
    order = [-1]
    for word in order:
        order += dependents.get(word, ())
    if len(order) <= len(arcs):
        raise InputError("the dependencies do not form a tree: some words never reach the root")
    return order[:0:-1]
