"""The gold trees that the network learns from, and the sentences that it must not see."""

from collections.abc import Callable, Hashable, Iterable, Iterator

from hoforest._kernels.core import plain_word
from hoforest.formats.inputs import Batch
from hoforest.runtime.progress import Report, counted
from hoforest.trees.cleaning import clean
from hoforest.trees.tree import Tree

_LONGEST = 250  # words; the memory of a training step grows with the square
_NATURAL_OVERLAP = 0.15  # headings and short sentences recur this often between any two texts


def noting_gold(
    batches: Iterable[Batch], trees: list[Tree], function_tags: bool = False
) -> Iterator[Batch]:
    """Pass on the batches, and add the cleaned gold tree of each sentence to `trees`."""
    for batch in batches:
        assert batch.gold is not None
        for index in range(batch.size):
            found = batch.gold.candidates(index)
            trees.append(clean(found[0][0], function_tags) if found else Tree(""))
        yield batch


def encoder_trees(
    gold: list[Tree], treebank: list[Tree], held_out: list[Tree], report: Report
) -> list[Tree]:
    """The trees of `gold` and `treebank`. A whole treebank may be given, so the part that repeats
    `gold` or the held-out sentences is left out."""
    trees = gold + _apart(treebank, gold, str)
    if repeated := len(gold) + len(treebank) - len(trees):
        report(f"the treebank repeats the gold of the lists: {counted(repeated, 'tree')} left out")
    unseen = _apart(trees, held_out, lambda tree: tuple(map(plain_word, tree.words())))
    if seen := len(trees) - len(unseen):
        report(
            f"the encoder must not learn the held-out sentences: {counted(seen, 'tree')} left out"
        )
    sizes = [len(tree.words()) for tree in unseen]
    if long := sum(size > _LONGEST for size in sizes):
        report(f"the encoder does not learn from {counted(long, 'tree')} of over {_LONGEST} words")
    return [tree for tree, size in zip(unseen, sizes, strict=True) if 0 < size <= _LONGEST]


def _apart(trees: list[Tree], others: list[Tree], key: Callable[[Tree], Hashable]) -> list[Tree]:
    """The trees less those among `others`, if more of `others` recur than would by chance."""
    keys, barred = [*map(key, trees)], set(map(key, others))
    if len(barred.intersection(keys)) <= _NATURAL_OVERLAP * len(barred):
        return trees
    return [tree for tree, each in zip(trees, keys, strict=True) if each not in barred]
