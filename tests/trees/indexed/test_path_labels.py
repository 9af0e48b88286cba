"""Trees to labelled dependencies, and back."""

from hypothesis import given
from hypothesis import strategies as st
from support.head_indices import EXAMPLE

from hoforest.trees.dependencies import Arc
from hoforest.trees.indexed.path_labels import tree_from_paths


def arcs(conllu):
    rows = [line.split("\t") for line in conllu.splitlines() if line[:1].isdigit()]
    words = ["ROOT", *(row[1] for row in rows)]
    return {f"{words[int(row[6])]}>{row[1]} {row[7]}" for row in rows}


def test_the_papers_example(convert):
    assert arcs(convert(EXAMPLE, "conllu")) == {
        *("ROOT>是 NULL|0", "是>春节 vp, dj|2", "是>节日 vp|1", "节日>传统 np|1"),
        *("节日>的 np, np|2", "节日>重视 np, np|2", "重视>十分 vp|1", "重视>人民 vp, dj|2"),
        "人民>中国 np|1",
    }
    assert convert(convert(EXAMPLE, "conllu"), "tct") == EXAMPLE


def test_coordination_is_binarised_and_headless_phrases_are_not(convert):
    coordination = convert("[np-024 X/n ,/w Y/n and/c Z/n ]", "conllu")
    assert arcs(coordination) == {
        "ROOT>X NULL|0",
        *(f"{a} np|1" for a in ["X>,", "X>Y", "Y>and", "Y>Z"]),
    }
    assert convert(coordination, "tct") == "[np-0 X/n ,/w [np-0 Y/n and/c Z/n ] ]\n"
    assert arcs(convert("[dj- X/n Y/n Z/n ]", "conllu")) == {
        "ROOT>X NULL|0",
        "X>Y dj|1",
        "X>Z dj|1",
    }


@given(st.data(), st.permutations(range(7)))
def test_any_dependency_tree_gives_a_tree_of_the_same_words(data, order):
    labels = st.sampled_from(["np|1", "vp, dj|2", "vp, vp, dj|3", "np|9", "nsubj", "TOP|1"])
    heads = {word: data.draw(st.sampled_from([-1, *order[:i]])) for i, word in enumerate(order)}
    parse = [Arc(heads[word], word, data.draw(labels)) for word in range(7)]
    assert tree_from_paths("abcdefg", "nnnnnnn", parse).words() == list("abcdefg")
