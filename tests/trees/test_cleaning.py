import pytest

from hoforest.trees.cleaning import clean
from hoforest.trees.tree import Tree


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(S-1 (NP=2 (-LRB- -LRB-)))", "(TOP (S (NP (-LRB- -LRB-))))"),
        ("( (S (A a)) (. .))", "(TOP (S (A a)) (. .))"),
        ("( (ROOT (S (A a))))", "(TOP (S (A a)))"),
        ("( (NP-SBJ (NP (A a)) (S (-NONE- *))))", "(TOP (NP (A a)))"),
        ("( (NP (NP (A a))))", "(TOP (NP (NP (A a))))"),
        ("( (S (-NONE- *)))", "(TOP)"),
    ],
)
def test_cleaning(text, expected):
    assert str(clean(Tree.from_string(text))) == expected
