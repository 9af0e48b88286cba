"""TCT notation, marks, path labels, combination and the three scores."""

import json
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hoforest.trees.dependencies import Arc
from hoforest.trees.indexed.indices import category_and_heads, indexed_phrase
from hoforest.trees.indexed.path_labels import tree_from_paths
from hoforest.trees.tree import Tree

# The worked example of Wang et al., section 3.2.
EXAMPLE = (
    "[dj-1 春节/t [vp-0 是/vC [np-2 [dj-1 [np-1 中国/nS 人民/n ] [vp-1 十分/dD 重视/v ] ] "
    "的/uJDE [np-1 传统/a 节日/n ] ] ] ]\n"
)


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / f"file{len(list(tmp_path.iterdir()))}"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def convert(cli, file):
    def run(text, to, *flags):
        result = cli("convert", file(text), "--to", to, *flags)
        assert result.status == 0, result.err
        return result.out

    return run


def arcs(conllu):
    rows = [line.split("\t") for line in conllu.splitlines() if line[:1].isdigit()]
    words = ["ROOT", *(row[1] for row in rows)]
    return {f"{words[int(row[6])]}>{row[1]} {row[7]}" for row in rows}


def conll(words, heads):
    rows = enumerate(zip(words, heads, strict=True), 1)
    return "".join(f"{i}\t{w}\t_\tn\t_\t_\t{h}\tnp|1\t_\t_\n" for i, (w, h) in rows) + "\n"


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


@pytest.mark.parametrize(
    "text",
    [
        "[np-0 [/w 1/2/m ///w ]/w (/w a\u3000b/VH11[+ASP] ]\n",
        "word/n\n[ ]\n[dj-0 a/n b/n ] ，/w [dj-1 c/n d/n ]\n",
        "[ ]\n[np-0 a/n b/n ]\n",
        "[np-0 a/n " * 4000 + "b/n" + " ]" * 4000 + "\n",
    ],
    ids=["odd words", "odd sentences", "failure first", "deep"],
)
def test_round_trips(convert, text):
    assert convert(text, "tct") == text
    assert convert(convert(text, "conllu"), "tct") == text
    assert convert(convert(text, "marked"), "tct") == text.replace("(", "-LRB-")


def test_layouts(convert):
    assert (
        convert("\ufeff1 [np-0-1 a/n\r\n  [np b/n]]\r\n\r\n", "tct") == "[np-01 a/n [np- b/n ] ]\n"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[np-2 a/n b/n ]", "head indices of np-2"),
        ("[np-10 a/n b/n ]", "head indices of np-10"),
        ("[np-0 a/n\n[np-0 a/n ] ]", "the bracket [np-0 is never closed"),
        ("[np-0 a/n ] ]", "never opened"),
        ("[np-0 a ]", "expected word/tag"),
        ("[np-0 [np- ] ]", "has no words"),
    ],
)
def test_bad_tct(cli, file, text, message):
    run = cli("convert", path := file(EXAMPLE + text))
    assert run.status == 1 and f"{path}:2: " in run.err and message in run.err


@pytest.mark.parametrize(
    ("heads", "message"), [((2, 1), "form a tree"), ((0, 3), "past"), ("0_", "head")]
)
def test_bad_conll(cli, file, heads, message):
    run = cli("convert", file(conll("ab", heads)), "--to", "tct")
    assert run.status == 1 and message in run.err


def test_indices_are_left_greedy_and_always_written_back():
    words = [Tree("n", word="x")] * 25
    assert category_and_heads(Tree("np-124", words)) == ("np", (1, 2, 4))
    assert category_and_heads(Tree("np-81012", words)) == ("np", (8, 10, 12))
    for size in range(4):
        for heads in combinations(range(25), size):
            assert category_and_heads(indexed_phrase("np", heads, words)) == ("np", heads)


@given(st.data(), st.permutations(range(7)))
def test_any_dependency_tree_gives_a_tree_of_the_same_words(data, order):
    labels = st.sampled_from(["np|1", "vp, dj|2", "vp, vp, dj|3", "np|9", "nsubj", "TOP|1"])
    heads = {word: data.draw(st.sampled_from([-1, *order[:i]])) for i, word in enumerate(order)}
    parse = [Arc(heads[word], word, data.draw(labels)) for word in range(7)]
    assert tree_from_paths("abcdefg", "nnnnnnn", parse).words() == list("abcdefg")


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


@pytest.mark.parametrize(
    ("mark", "heads", "flags", "indices"),
    [
        ("m", (0, 1, 1), [], "1"),
        ("m", (3, 3, 0, 3), [], "2"),
        ("m", (0, 3, 1, 1), [], "2"),
        ("m", (0, 1, 1, 1), [], "1"),
        ("c", (0, 1, 1, 3, 3), ["--no-heuristics"], "02"),
        ("c", (0, 1, 1, 3, 3), [], "024"),
        ("c", (0, 1, 1, 1, 1, 1), [], "025"),
        ("r", (0, 1, 1), [], "2"),
        ("", (0, 1, 1), [], ""),
    ],
)
def test_combination(convert, file, mark, heads, flags, indices):
    words = "abcdef"[: len(heads)]
    tree = f"( (NP+{mark} {' '.join(f'(n {word})' for word in words)}) )\n"
    out = convert(tree, "tct", "--dependencies", file(conll(words, heads)), *flags)
    assert out.split()[0] == f"[np-{indices}"


def test_fallback_and_misalignment(cli, convert, file):
    trees, parses = "(())\n( (NP+l (n c)) )\n", file(conll("ab", (2, 0)) + conll("c", [0]))
    assert convert(trees, "tct", "--dependencies", parses) == "[np-1 a/n b/n ]\n[np-0 c/n ]\n"
    assert convert(trees, "tct", "--dependencies", parses, "--no-fallback") == "[ ]\n[np-0 c/n ]\n"
    for wrong in (trees * 2, "( (NP+l (n c)) )\n" * 2, "(())\n"):
        assert cli("convert", file(wrong), "--to", "tct", "--dependencies", parses).status == 1


def test_three_scores(cli, file):
    gold = file("[s-1 [np-02 a/n b/c c/n ] [vp-0 d/v [np- e/n ] ] ]\n[np-0 f/n ]\n")
    test = file("[s-1 [np-0 a/n b/c c/n ] [vp-1 d/v [np- e/n ] ] ]\n[ ]\n")
    run = cli("eval", gold, test, "--json")
    scores = [json.loads(run.out)[name] for name in ("f1", "partial_head_f1", "complete_head_f1")]
    assert scores == pytest.approx([200 * 4 / 9, 200 * 3 / 9, 200 * 2 / 9])
    assert "counted as wrong: 1" in run.err
    assert "complete_head_f1  =  100.00" in cli("eval", gold, gold).out
    assert "differ in length" in cli("eval", gold, file(EXAMPLE)).err
    assert "the gold is not" in cli("eval", file("(S (n a))"), gold).err


def test_udpipe(cli, convert, file, tmp_path):
    pytest.importorskip("ufal.udpipe")
    text, model = "[dj-1 a/n [vp-0 b/v c/n ] ]\n", tmp_path / "model"
    assert cli("udpipe", model, "--train", file(text * 300), "--iterations", 2).status == 0
    parses = cli("udpipe", model, "--parse", file("a b c\n\n")).out
    assert convert(parses, "tct") == text + "[ ]\n"
    assert "not a UDPipe model" in cli("udpipe", file("x"), "--parse", file("a")).err


def test_real_treebank(cli, shared):
    data = shared / "data" / "zh"
    assert cli("convert", data / "dev.tct", "--to", "tct").out == (data / "dev.tct").read_text()
    assert cli("convert", data / "dev.tct").out == (data / "dev.gold").read_text()
