"""The kernel's counts and rows, against a slow scorer and printf."""

import random
from dataclasses import replace

import numpy as np
import pytest

from hoforest._kernels.parseval import format_rows
from hoforest.evaluation import evaluate
from hoforest.evaluation.parameters import read_parameters
from hoforest.trees.dependencies import dependencies
from hoforest.trees.heads import built_in_head_table
from hoforest.trees.tree import Tree

ENGLISH = read_parameters("english")
PAIRS = [("NP", "VP"), ("VP", "PP"), ("NN", "DT")]  # not transitive: NP is not PP
CHAINED = replace(ENGLISH, equal_labels=frozenset(PAIRS + [(b, a) for a, b in PAIRS]))


def random_tree(rng, tags):
    nodes = [Tree(tag, word=f"w{i}") for i, tag in enumerate(tags)]
    for _ in range(rng.randrange(2 * len(tags))):
        i = rng.randrange(len(nodes))
        j = i + rng.choice([1, 1, 2, 3])
        nodes[i:j] = [Tree(rng.choice(["NP", "NP-SBJ", "VP", "PP", "PRT", "ADVP=1"]), nodes[i:j])]
    return Tree(rng.choice(["TOP", "S1", "ROOT", ""]), nodes)


def slow_row(gold, test, parameters, gold_punctuation):
    def equal(a, b):
        return a == b or (a, b) in parameters.equal_labels

    def read(tree, tags):
        kept = [i for i, tag in enumerate(tags) if tag not in parameters.deleted_labels]
        brackets = []
        for node, i, j in reversed(list(tree.spans())):
            inside = [n for n, k in enumerate(kept) if i <= k < j]
            if node.children and node is not tree and inside:
                label = node.label.split("-")[0].split("=")[0]
                brackets.append((label, inside[0], inside[-1] + 1))
        arcs = dependencies(tree, built_in_head_table("penn"))
        positions = {-1: "root"} | {word: n for n, word in enumerate(kept)}
        heads = [positions.get(arcs[i].head) for i in kept]
        return kept, brackets, heads

    kept, golds, gold_heads = read(gold, gold.tags())
    test_kept, tests, test_heads = read(test, (gold if gold_punctuation else test).tags())
    if not gold_punctuation and (not test_kept or kept != test_kept):
        return len(gold.tags()), 1 if test_kept else 2, 0, 0, 0, 0, 0, 0, 0
    free = list(tests)
    for label, *span in golds:
        for other in free:
            if list(other[1:]) == span and (not parameters.labelled or equal(label, other[0])):
                free.remove(other)
                break
    crossing = sum(any(a < i < b < j or i < a < j < b for _, a, b in golds) for _, i, j in tests)
    tags = sum(equal(gold.tags()[i], test.tags()[i]) for i in kept)
    heads = sum(a == b for a, b in zip(gold_heads, test_heads, strict=True))
    counts = len(tests) - len(free), len(golds), len(tests), crossing, len(kept), tags, heads
    return len(gold.tags()), 0, *counts


@pytest.mark.parametrize("gold_punctuation", [False, True])
@pytest.mark.parametrize("parameters", [ENGLISH, CHAINED, replace(ENGLISH, labelled=False)])
def test_the_kernel_equals_the_slow_scorer(parameters, gold_punctuation):
    rng = random.Random(1)
    tags = ["NN", "DT", "VB", "IN", ","]
    golds, tests = [], []
    for _ in range(400):
        sentence = rng.choices(tags, k=rng.randint(1, 9))
        golds.append(random_tree(rng, sentence))
        retagged = [rng.choice(tags) if rng.random() < 0.1 else tag for tag in sentence]
        tests.append(random_tree(rng, retagged))
    result = evaluate(golds, tests, parameters, gold_punctuation=gold_punctuation, heads="penn")
    pairs = zip(golds, tests, strict=True)
    assert result.rows.tolist() == [slow_row(*pair, parameters, gold_punctuation) for pair in pairs]


def test_rows_are_rounded_as_by_printf():
    pairs = [(part, whole) for whole in (*range(1, 170), 4000) for part in range(whole + 1)]
    rows = np.array([(0, 0, part, whole, 0, 0, 0, 0, 0) for part, whole in pairs], np.intc)
    recalls = [line.split()[3] for line in format_rows(rows.tobytes())]
    assert recalls == [f"{100 * part / whole:.2f}" for part, whole in pairs]
