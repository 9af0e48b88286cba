"""What we write, NLTK reads as the same words, and so do we."""

import sys

import nltk
from hypothesis import given
from hypothesis import strategies as st

from hoforest import Decoder, Forest, Tree

SPACES = [space for space in map(chr, range(sys.maxunicode)) if space.isspace()]
WORDS = ["D:\\data\\", "\\", "1\\/2", "10\u202f000", "a\u200ab", "\xa0", "New York", "f(x)", "\\("]


def flat(words, tag="NN"):
    return Tree("TOP", [Tree("NP", [Tree(tag, word=word) for word in words])])


def spelt(words):
    return [word.replace("(", "-LRB-").replace(")", "-RRB-") for word in words]


def check(text, words):
    leaves = nltk.Tree.fromstring(text).leaves()
    assert [Tree.from_string(f"(A {leaf} )").word for leaf in leaves] == spelt(words)
    assert [a for a, b in zip(spelt(words), leaves, strict=True) if a != b] == [
        word for word in spelt(words) if word.split() != [word]
    ]
    assert Tree.from_string(text).words() == spelt(words)


@given(st.lists(st.text([*"a\\()-+é中", *SPACES], min_size=1), min_size=1, max_size=4))
def test_any_words(words):
    check(text := str(flat(words)), words)
    check(str(Decoder().decode(Forest.from_nbest(text))), words)


def test_every_space():
    check(str(flat(SPACES)), SPACES)


def test_the_german_tag_of_brackets():
    text = str(flat(["-", "a"], "$("))
    check(text, ["-", "a"])
    assert Tree.from_string(text).tags() == ["$(", "$("]


def test_the_commands(cli, file):
    words = WORDS[:-1]
    raw = file("(TOP (NP " + " ".join(f"(NN {word})" for word in words) + "))\n")
    for command in ("convert", raw), ("rerank", raw), ("convert", raw, "--to", "berkeley"):
        check(written := cli(*command).out, words)
        assert "FMeasure       = 100.00" in cli("eval", raw, file(written)).out
        assert cli("rerank", raw, file(written)).status == 0


def test_parse(cli, file, encoded):
    words = [word for word in WORDS if " " not in word]
    check(cli("parse", file(" ".join(words)), *encoded.flags).out, words)


def test_nltks_escapes_are_brackets_in_its_trees_and_in_its_text(convert):
    tree = nltk.Tree.fromstring(r"(S (-LRB- \() (NN f\(x\)) (SYM :\)))")
    words = ["-LRB-", "f-LRB-x-RRB-", ":-RRB-"]
    assert Forest.from_nbest(tree).words == words
    text = "(S (NN a\\) (NN b))\n" + tree.pformat(margin=10) + "\n(S (NN c\\))\n(S (NN d))\n"
    assert convert(text, "tokens").split("\n") == ["a\\ b", " ".join(words), "c\\", "d", ""]
