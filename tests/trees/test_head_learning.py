import random
from collections import Counter

import pytest

from hoforest.trees.head_learning import Phrase, learnt_table
from hoforest.trees.heads import HeadTable


def wrong(text, phrases):
    table = HeadTable(text)
    return [each for each in phrases if table.head_child(*each[:2]) not in each.heads]


@pytest.mark.parametrize(
    "rules",
    [
        "P left a b c",
        "P right a|b|c\nP left d\nP right",
        "P left a\nP right b|c\nP left ,",
        "P right",
    ],
)
def test_the_draft_agrees_with_the_table_that_gave_the_heads(rules):
    table, chance = HeadTable(rules), random.Random(0)
    rows = [tuple(chance.choices("abcdef,.", k=chance.randint(2, 5))) for _ in range(3000)]
    phrases = [Phrase("P", row, (table.head_child("P", row),)) for row in rows]
    assert wrong(learnt_table(Counter(phrases[:2000])), phrases[2000:]) == []


def test_the_order_of_the_trees_makes_no_difference():
    chance = random.Random(1)
    phrases = [
        Phrase(chance.choice("PQ"), tuple(chance.choices("abcde", k=3)), (chance.randrange(3),))
        for _ in range(200)
    ]
    assert learnt_table(Counter(phrases)) == learnt_table(Counter(reversed(phrases)))


def test_labels_that_a_table_cannot_name_are_left_out():
    odd = "a|b", "v*", "n,", "x\xa0y", ""
    phrases = [Phrase(parent, (label, "b"), (0,)) for label in odd for parent in ("P", "#", label)]
    assert learnt_table(Counter(phrases)).split("\n")[1:] == ["", "P  left", ""]


def test_tags_lose_their_functions_and_the_root_has_all_its_names():
    text = learnt_table(Counter([Phrase("TOP", ("a-X", "v-fin", "b"), (1,))]))
    assert HeadTable(text).head_child("S1", ["b", "b", "v-inf", "a"]) == 2


def test_more_labels_than_a_table_holds():
    phrases = Counter({Phrase("P", ("x", f"t{n}"), (1,)): 1 for n in range(1100)})
    assert wrong(learnt_table(phrases), phrases) == []
