import sys

import nltk
import pytest

from hoforest import InputError, Tree, UsageError

WORDS = "a b", "1\xa0000", "\u2009", "D:\\data\\", "-LRB-", "雨"
ODD = Tree("", [Tree("S", [*(Tree("N", word=word) for word in WORDS), Tree("$(", word="-")])])


def test_trees_go_there_and_back(sample):
    for text in sample.trees:
        ours, theirs = Tree.from_string(text), nltk.Tree.fromstring(text)
        assert ours.to_nltk() == theirs and Tree.from_nltk(theirs) == ours


@pytest.mark.parametrize("tree", [ODD, Tree("N", word="rain"), Tree.from_string("(())")])
def test_odd_words_and_shapes_come_back(tree):
    assert tree.to_nltk().leaves() == tree.words()
    assert Tree.from_nltk(tree.to_nltk()) == tree
    assert Tree.from_nltk(nltk.Tree.fromstring(str(tree))) == tree


def test_a_deep_tree_needs_no_recursion():
    tree = Tree.from_string("(A " * 3000 + "(N a)" + ")" * 3000)
    assert Tree.from_nltk(tree.to_nltk()) == tree


def test_other_kinds_of_nltk_tree():
    chunks = nltk.Tree("S", [nltk.Tree("NP", [("rain", "NN")]), ("fell", "VBD")])
    for source in chunks, nltk.ParentedTree.fromstring("(S (NP (NN rain)) (VBD fell))"):
        assert str(Tree.from_nltk(source)) == "(S (NP (NN rain)) (VBD fell))"


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ("(N a)", TypeError, "expected an nltk.Tree, not str"),
        (Tree("N", word="a"), TypeError, "expected an nltk.Tree"),
        (nltk.Tree("N", [("a", "b", "c")]), TypeError, "must be strings, not tuple"),
        (nltk.Tree("N P", ["a"]), InputError, "white space"),
    ],
)
def test_what_is_no_nltk_tree_is_refused(source, error, message):
    with pytest.raises(error, match=message):
        Tree.from_nltk(source)


def test_only_making_one_needs_nltk(monkeypatch):
    theirs = nltk.Tree("N", ["a"])
    monkeypatch.setitem(sys.modules, "nltk", None)
    with pytest.raises(UsageError, match="pip install nltk"):
        Tree.from_nltk(theirs).to_nltk()
