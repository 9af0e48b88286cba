"""Head indices from a marked tree and a dependency parse (Wang et al. 2009, section 3.3)."""

from bisect import bisect_right
from collections.abc import Sequence

from hoforest.trees.dependencies import Arc
from hoforest.trees.indexed.indices import HeadChooser, Span, alternate_children
from hoforest.trees.tree import Tree


def by_dependencies(arcs: Sequence[Arc], *, heuristics: bool = True) -> HeadChooser:
    """Settle the marks m and c, for `decode_heads`, with the arcs of the same sentence.

    Under m the head is the leftmost inner child that the arcs show as a head. Under c all such
    children are heads, and with `heuristics` so is every second child.

    >>> from hoforest.trees.indexed.indices import decode_heads
    >>> tree = Tree.from_string("(NP+c (n X) (c and) (n Y))")
    >>> arcs = [Arc(-1, 0, "NULL|0"), Arc(0, 1, "np|1"), Arc(0, 2, "np|1")]
    >>> print(decode_heads(tree, by_dependencies(arcs)))
    ( (np-02 (n X) (c and) (n Y)))
    >>> print(decode_heads(tree, by_dependencies(arcs, heuristics=False)))
    ( (np-0 (n X) (c and) (n Y)))
    """

    def choose(phrase: Tree, mark: str | None, spans: Sequence[Span]) -> Sequence[int]:
        outward, governing = heads_shown(arcs, spans)
        if mark == "c":
            guessed = alternate_children(len(spans)) if heuristics else ()
            return sorted({*outward, *governing, *guessed})
        inner = mark == "m" and len(spans) > 2
        allowed = range(1, len(spans) - 1) if inner else range(len(spans))
        return [next(child for child in (*outward, *governing, *allowed) if child in allowed)]

    return choose


def heads_shown(arcs: Sequence[Arc], spans: Sequence[Span]) -> tuple[list[int], list[int]]:
    """The children that depend on a word outside the phrase, and those that govern a sister."""
    begins = [begin for begin, _ in spans]
    outward, governing = set(), set()
    for child, (begin, end) in enumerate(spans):
        for arc in arcs[begin:end]:
            if not begins[0] <= arc.head < spans[-1][1]:
                outward.add(child)
            elif not begin <= arc.head < end:
                governing.add(bisect_right(begins, arc.head) - 1)
    return sorted(outward), sorted(governing)
