"""The oracles, against the F1 of every derivation."""

import random

import pytest
from support.brute_force import Listing, f1, parseval_counts, small_cases
from support.samples import random_gold, random_hyperedges, random_tree, text_of

from hoforest import Forest
from hoforest.evaluation.oracles import oracle_scores
from hoforest.forest import as_batch


def check_oracle(forest, gold):
    listing = Listing(forest)
    trees = {listing.text(d): listing.tree(d) for d in listing.derivations}
    best = max(f1(tree, gold) for tree in trees.values())
    assert f1(trees[str(forest.oracle(text_of(gold)))], gold) == best
    return best


@pytest.mark.parametrize(("chains", "punctuation"), [(0.1, 0.1), (0.45, 0), (0.3, 0.45)])
def test_the_oracles_equal_brute_force(chains, punctuation):
    for seed, lists, forest in small_cases(100, most=100, chains=chains, punctuation=punctuation):
        gold = random_gold(seed, lists, chains)
        trees = [tree for trees in lists for tree, _ in trees]
        found = oracle_scores([as_batch([(forest, text_of(gold))])], 1)
        assert found["first"] == pytest.approx(100 * f1(trees[0], gold))
        assert found["nbest"] == pytest.approx(100 * max(f1(tree, gold) for tree in trees))
        assert found["forest"] == pytest.approx(100 * check_oracle(forest, gold))


def test_the_oracle_sees_through_hidden_nodes():
    for seed in range(80):
        given = random_hyperedges(seed)
        gold = random_tree(random.Random(seed), given["words"], 0.3)
        check_oracle(Forest.from_hyperedges(**given), gold)


def test_brackets_are_a_multiset():
    once, twice, thrice = (f"(TOP {'(NP ' * n}(NN a){')' * n})" for n in (1, 2, 3))
    forest = Forest.from_nbest([thrice, twice, once])
    assert [str(forest.oracle(gold)) for gold in (once, twice, thrice)] == [once, twice, thrice]


def test_among_equal_trees_the_oracle_has_the_gold_tags_and_punctuation():
    gold = "(TOP (S (NP (NN a)) (, ,) (VP (VB b))))"
    others = [gold.replace("NN", "DT"), "(TOP (S (NP (NN a) (, ,)) (VP (VB b))))"]
    assert str(Forest.from_nbest([*others, gold]).oracle(gold)) == gold


def test_a_sentence_with_no_tree_counts_against_recall():
    tree = ("TOP", ("S", ("NP", ("NN", "a")), ("VB", "b")))
    pairs = [(Forest.from_nbest(text), text_of(tree)) for text in (text_of(tree), "")]
    found = oracle_scores([as_batch(pairs)], 1)
    assert parseval_counts(tree, tree) == (2, 2, 2)
    assert (found["forest"], found["failed"]) == (pytest.approx(100 * 4 / 6), 1)


def test_function_tags_and_traces_of_the_gold_do_not_count():
    forest = Forest.from_nbest("(TOP (S (NP (NN a)) (VP (VB b) (PRT (RP up)))))")
    gold = "( (S (NP-SBJ-1 (NN a)) (VP (VB b) (NP (-NONE- *-1)) (ADVP=2 (RB up)))) )"
    assert oracle_scores([as_batch([(forest, gold)])], 1)["forest"] == 100
