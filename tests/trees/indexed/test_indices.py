"""Head indices, and the marks that stand for them."""

from itertools import combinations

from hoforest.trees.indexed.indices import category_and_heads, indexed_phrase
from hoforest.trees.tree import Tree


def test_indices_are_left_greedy_and_always_written_back():
    words = [Tree("n", word="x")] * 25
    assert category_and_heads(Tree("np-124", words)) == ("np", (1, 2, 4))
    assert category_and_heads(Tree("np-81012", words)) == ("np", (8, 10, 12))
    for size in range(4):
        for heads in combinations(range(25), size):
            assert category_and_heads(indexed_phrase("np", heads, words)) == ("np", heads)


def test_marks(convert):
    text = "[dj-1 [np-02 a/n 和/c b/n ] c/v [vp-0 d/v [np-1 e/a f/n ] ] [fj- g/v h/v ] ]\n"
    marked = convert(text, "marked")
    labels = [token[1:] for token in marked.split() if "+" in token]
    assert labels == ["DJ+m", "NP+c", "VP+l", "NP+r", "FJ+"]
    assert convert(text, "trees").startswith("(TOP (DJ (NP (n a) (c 和)")
    assert convert(marked, "tct").split()[1:] == text.split()[1:]
    assert (
        convert("(S (NP (NN a)) (VP (VB b) (NN c)))", "tct")
        == "[s-1 [np-0 a/NN ] [vp-0 b/VB c/NN ] ]\n"
    )
