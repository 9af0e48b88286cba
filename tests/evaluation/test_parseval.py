import importlib.util
import random
from dataclasses import replace

import numpy as np
import pytest

from hoforest._kernels.parseval import format_rows
from hoforest.errors import InputError
from hoforest.evaluation import bracket_counts, evaluate, f1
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


def test_spellings_of_one_tree_are_a_complete_match():
    gold = "( (S (NP-SBJ-1 (-NONE- *)) (VP (VB see) (NP=2 (-LRB- -LSB-) (CD 1\\/2)))) )"
    test = "(S1 (S (VP (VB see) (NP (-LRB- [) (CD 1/2)))))"
    for gold_punctuation in False, True:
        result = evaluate([gold], [test], gold_punctuation=gold_punctuation)
        assert result.rows.tolist() == [(3, 0, 3, 3, 3, 0, 3, 3, 3)]
        assert result.warnings == []


def test_a_literal_reading_tells_spellings_apart():
    gold = ["( (NP (NP (NN a)) (SBAR (-NONE- *))) )", "(TOP (NP (SYM -LSB-)))"]
    test = ["(TOP (NP (NN a)))", "(TOP (NP (SYM [)))"]
    result = evaluate(gold, test, ENGLISH)
    assert result.counts.tolist() == [[1, 1, 1], [1, 1, 1]]
    assert "--literal" in result.warnings[0]
    assert evaluate(gold, test, literal=True).counts.tolist() == [[1, 3, 1], [0, 0, 0]]


def test_failures_are_left_out_or_wrong():
    gold = ["(S (NP (NN a)) (VP (VB b)) (. !))"] * 4
    test = [gold[0], "(())", "(S (NN a) (VB b) (SYM !))", "(S (NN a) (. !))"]
    assert evaluate(gold, test).counts.tolist() == [[3, 3, 3], [0, 0, 0], [0, 0, 0], [0, 0, 0]]
    assert bracket_counts(gold, test).tolist() == [[3, 3, 3], [0, 3, 0], [1, 3, 1], [0, 3, 0]]
    summary = evaluate(gold, test, gold_punctuation=True).summary()
    assert (summary.complete_match, summary.tagging_accuracy, summary.f1) == (25, 50, 50)


def test_quote_labels_keep_a_quote_that_one_tree_deletes():
    gold = ["(S (NP (NP (NNS dogs) (POS ')) (NN food)) ('' '))"]
    test = ["(S (NP (NP (NNS dogs)) ('' ') (NN food)) ('' '))"]
    assert evaluate(gold, test).summary().error_sentences == 1
    quotes = replace(ENGLISH, quote_labels=frozenset(["POS", "''"]))
    assert evaluate(gold, test, quotes).counts.tolist() == [[2, 3, 3]]


def test_scores_by_label_and_length():
    long = "(NP " + "(NN a) " * 11 + ")"
    gold = ["(S (NP (NN a)) (VP (VB b) (PRT (RP c))))", long]
    test = ["(S (NP (NN a) (VB b)) (ADVP (RB c)))", long]
    result = evaluate(gold, test)
    assert result.by_label() == {
        "NP": (50, 50, 50, 2, 2),
        "PRT": (0, 100, 0, 1, 0),
        "S": (100, 100, 100, 1, 1),
        "VP": (0, 0, 0, 1, 0),
        "ADVP": (100, 0, 0, 0, 1),
    }
    assert {k: v.recall for k, v in result.by_length().items()} == {(1, 10): 50, (11, 20): 100}


def test_many_labels_and_deep_trees():
    deep = "".join(f"(L{i} " for i in range(9000)) + "(NN a)" + ")" * 9000
    assert bracket_counts([deep], [deep]).tolist() == [[9000] * 3]


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        ("(S (NN a)", "never closed"),
        ("(S (NN a)))", "never opened"),
        ("a b", "expected a tree"),
        pytest.param("(S " + "(NN a)" * 5001 + ")", "5,000 words", id="long"),
        pytest.param("(S " * 10001 + "(NN a)" + ")" * 10001, "10,000 levels", id="deep"),
    ],
)
def test_a_bad_tree_is_placed(tree, cause):
    with pytest.raises(InputError, match=f"<test>:2: .*{cause}"):
        evaluate(["(NN a)"] * 2, ["(NN a)", tree])


def test_gold_punctuation_equals_the_yardstick(shared):
    spec = importlib.util.spec_from_file_location("score", shared / "tools/score.py")
    score = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(score)
    paths = shared / "data/en/dev.gold", shared / "evalb/en-dev-berkeley.tst"
    gold, test = (path.read_text(encoding="utf-8").rstrip("\n").split("\n") for path in paths)
    counts = bracket_counts(*paths)
    assert list(map(tuple, counts.tolist())) == list(map(score.count, gold, test))
    assert f1(counts) == score.f1(gold, test)


@pytest.mark.parametrize("gold_punctuation", [False, True])
def test_a_raw_treebank_scores_like_a_clean_one(shared, gold_punctuation):
    test = shared / "evalb/en-dev-berkeley.tst"
    raw, clean = (
        evaluate(shared / "data/en" / name, test, gold_punctuation=gold_punctuation)
        for name in ("dev.raw.zst", "dev.gold")
    )
    assert raw.rows.tolist() == clean.rows.tolist()
    assert raw.by_label() == clean.by_label()
