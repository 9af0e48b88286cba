import math
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.reading import WORDS, pretty, random_tree

from hoforest._kernels.text import parse_trees
from hoforest.trees.tree import Tree, penn_text


def obvious_parse(text):
    stack = [Tree("")]
    for label, word, close in re.findall(r"\(([^ \n()]*)|([^ \n()]+)|(\))", text):
        if word:
            stack[-1].word = word
        elif close:
            stack[-2].children.append(stack[-1])
            stack.pop()
        else:
            stack.append(Tree(label))
    return stack[0].children[0]


@pytest.mark.parametrize("seed", range(20))
def test_lexer_equals_an_obvious_parser(seed):
    rng = random.Random(seed)
    tree = random_tree(rng, rng.choices(WORDS, k=30))
    line = penn_text(tree)
    for text in line, pretty(line), line.replace(" (", "("):
        assert Tree.from_string(text) == obvious_parse(text) == tree


def score_of(text):
    return parse_trees(f"{text} (A a)".encode(), Tree)[0][1]


@given(st.floats(allow_nan=False, allow_subnormal=False, min_value=-1e307, max_value=1e307))
def test_numbers_equal_pythons(number):
    assert score_of(repr(number)) == pytest.approx(number, rel=4e-15, abs=0)
    assert score_of(f"{number % 1000:.8f}") == float(f"{number % 1000:.8f}")


@pytest.mark.parametrize(
    ("text", "score"),
    [
        ("-Infinity", -math.inf),
        ("-inf", -math.inf),
        ("1e999999999999", math.inf),
        ("-1.5E-3", -0.0015),
        ("-27,25", -27.25),
        ("\u22122.5", -2.5),
        ("50 7\n-3 -4\n", -3),
        ("2\tmy id\n", None),
        ("-2.5,\tsentenceLikelihood -1.0\n", -2.5),
        ("maxRuleScore -4.0\n", -4),
        ("# Parse 12 with score -8.5\n", -8.5),
        ("<s-1>", None),
    ],
)
def test_scores_before_a_tree(text, score):
    assert score_of(text) == score


def test_not_a_number():
    assert math.isnan(score_of("NaN"))
