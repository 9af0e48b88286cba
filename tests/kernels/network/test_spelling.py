"""Word features in C, against Python's own Unicode."""

import runpy
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.spelling import features, plain

from hoforest._kernels.core import plain_word, word_features
from hoforest.encoder.vocabulary import Vocabulary

TABLES = Path(__file__).parents[3] / "csrc/network/unicode_tables.py"
same_unicode = pytest.mark.skipif(
    unicodedata.unidata_version != "14.0.0", reason="needs a Python of the tables' Unicode"
)
PIECES = [
    *"aZ09-.'`\\/*ΣσςΟİıßǅ٣²①書각가éÅ\xad\0😀",
    *"\u0301\u0323\u0307\u0344\u0345\u0f73\u0b47\u0b3e\u1100\u1161\u11a8\u212b\u0958",
    *("-LRB-", "-RSB-", "-LCB", "x" * 49),
]


def check(word):
    assert (plain_word(word), word_features(word)) == (plain(word), features(word))


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
def test_case_accents_digits_and_escapes_together(word):
    check(word)


@same_unicode
def test_every_character():
    for character in map(chr, range(0x32000)):
        if unicodedata.category(character) not in ("Cs", "Cn", "Co"):
            check(f"AΣ{character}")
            assert plain_word(unicodedata.normalize("NFD", character)) == plain(character)


@same_unicode
def test_the_tables_are_what_their_script_writes():
    assert runpy.run_path(str(TABLES))["tables"]() == TABLES.with_suffix(".h").read_text()


@pytest.mark.parametrize("piece", ["x", "-LRB-", "İ", "\u1f82", "e\u0323\u0301", "😀"])
def test_only_the_start_of_a_long_word_counts(piece):
    check(piece * 5000)


def test_each_known_feature_has_its_row_and_the_others_share_one():
    words = [f"{stem}{ending}" for stem in ("Walk", "talk", "書") for ending in ("", "s", "ed")]
    vocabulary = Vocabulary([]).grown(dict.fromkeys(words[:6], 2))
    rows = {feature: row for row, feature in enumerate(vocabulary.known, 3)}
    expected = [[rows.get(feature, 0) for feature in features(word)] for word in words]
    assert vocabulary.numbers(words).tolist() == [[1] * 8, *expected, [2] * 8]
