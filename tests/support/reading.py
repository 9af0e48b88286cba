"""Seeded random lists, their text in each format, and the ways to read it back."""

import json
import random

from hoforest.formats.blocks import ReadOptions
from hoforest.formats.nbest.reader import ListReader, read_aligned
from hoforest.trees.tree import Tree

WORDS = [
    "a",
    "dog",
    "β",
    "中文",
    "x\u200ay",
    "\u00a0",
    "1\u30002",
    "#",
    "<s>",
    "-3.5",
    "50",
    "*",
    ":",
]


def random_tree(rng, words):
    nodes = [Tree(rng.choice(["NN", "VB", "SYM", "LS", ":"]), word=word) for word in words]
    while len(nodes) > 1 or nodes[0].word is not None:
        begin = rng.randrange(len(nodes))
        end = begin + rng.randint(1, 3)
        nodes[begin:end] = [Tree(rng.choice(["S", "NP", "VP", "PP"]), nodes[begin:end])]
    return Tree("TOP", nodes)


def random_lists(seed, sentences=6, width=4, failed=()):
    """For each sentence, `width` different trees and their falling scores."""
    rng = random.Random(seed)
    lists = []
    for number in range(sentences):
        words = [f"w{number}", *rng.choices(WORDS, k=rng.randint(2, 8))]
        trees = {}
        while len(trees) < width:
            trees.setdefault(str(random_tree(rng, words)), -1.5 - len(trees) / 4)
        lists.append([] if number in failed else list(trees.items()))
    return lists


def pretty(tree):
    return tree.replace(" (", "\n  (")


def charniak(lists, layout=str):
    return "".join(
        f"{len(trees)}\ts-{number}\n"
        + "".join(f"{score}\n{layout(tree)}\n" for tree, score in trees)
        + "\n"
        for number, trees in enumerate(lists)
    )


def berkeley(lists):
    return "".join("".join(f"{s}\t{tree}\n" for tree, s in trees) + "\n" for trees in lists)


def stanford(lists, layout=str):
    """The best tree comes once without a score, and again as the first of the list."""
    return "".join(
        f"{layout(trees[0][0])}\n"
        + "".join(
            f"# Parse {rank} with score {score}\n{layout(tree)}\n"
            for rank, (tree, score) in enumerate(trees, 1)
        )
        if trees
        else "(())\n"
        for trees in lists
    )


def jsonl(lists):
    records = ({"trees": [t for t, _ in trees], "scores": [s for _, s in trees]} for trees in lists)
    return "".join(json.dumps(record) + "\n" for record in records)


def first_trees(lists):
    return "".join(f"{trees[0][0] if trees else '(())'}\n" for trees in lists)


def write(folder, text, name="list"):
    path = folder / name
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return path


def unpack(blocks):
    """Each sentence as (tree, score) pairs, or as its fault."""
    return [
        blocks.faults.get(index) or [(str(t), score) for t, score in blocks.candidates(index)]
        for index in range(len(blocks))
    ]


def read_together(paths, **options):
    readers = [ListReader(path, ReadOptions(**options)) for path in paths]
    try:
        batches = list(read_aligned(readers))
    finally:
        for reader in readers:
            reader.close()
    return [[s for batch in batches for s in unpack(batch[i])] for i in range(len(paths))]


def read(path, **options):
    return read_together([path], **options)[0]
