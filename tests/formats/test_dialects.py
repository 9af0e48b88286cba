import json

import pytest
from support.reading import write

from hoforest.errors import InputError
from hoforest.formats import dialects
from hoforest.formats.treebank import read_trees
from hoforest.trees.tree import Tree, penn_text

UNTAGGED = """
( (S (NP-SBJ-1 Two tall masts)
     (VP seemed
         (S (NP-SBJ *-1) (VP to (VP show
            (SBAR 0 (S (NP-SBJ it) (VP cost (NP $ 0 *U*) (PRN *LRB* 2 * 3 *RRB*))))))))
     .))
"""
UNTAGGED_READ = (
    "(TOP (S (NP (XX Two) (XX tall) (XX masts)) (VP (XX seemed) (S (VP (XX to) (VP (XX show) "
    "(SBAR (S (NP (XX it)) (VP (XX cost) (NP (XX $) (XX 0)) "
    "(PRN (XX -LRB-) (XX 2) (XX *) (XX 3) (XX -RRB-))))))))) (XX .)))"
)
BRACKETED = (
    "7a\t(S  (NP-SBJ  (*)) (VP (VB\t (beli)) (NP (CD (0)) (NN (kapal  layar)) (NNP (PT)) (*U*))"
    " (SBAR (0) (S (*T*-1)))) (SYM (*)))\n"
)
BRACKETED_READ = "(TOP (S (VP (VB beli) (NP (CD 0) (NN kapal  layar) (NNP PT))) (SYM *)))"
HELSINKI = """( (CODE <P_9>) (ID LOG,1.1))

( (IP-MAT (CODE {COM:torn})
          (NP-SBJ;*X* *pro*)
          (VBD counted)
          (NP-OB1 (NUM 0) (SYM *) (NPR New York)
                  (CP-REL (WNP-1 0) (C 0) (IP-SUB (NP-SBJ *T*-1) (TO *) (VBD sank)))))
  (ID LOG,1.2))

( (CODE (NP (N heading))))
"""
HELSINKI_READ = "(TOP (IP (VBD counted) (NP (NUM 0) (SYM *) (NPR New York) (CP (IP (VBD sank))))))"
SPMRL = "(VROOT (S##x=1## (NP-SB (NN##lem=Boot|case=nom## Boote)) (VV##lem=--## ##)) ($. .))\n"
SPMRL_READ = "(TOP (S (NP (NN Boote)) (VV ##)) ($. .))"
KOREAN = "(S (NP (L (/SS) (NP 배/NNG + )/SS)) (R )/SS) (VP 가/VV + ㄴ다/EF))\n"
KOREAN_READ = "(TOP (S (NP (L -LRB-/SS) (NP 배/NNG + -RRB-/SS)) (R -RRB-/SS) (VP 가/VV + ㄴ다/EF)))"
each_dialect = pytest.mark.parametrize(
    ("text", "tree"),
    [
        (UNTAGGED, UNTAGGED_READ),
        (BRACKETED, BRACKETED_READ),
        (HELSINKI, HELSINKI_READ),
        (SPMRL, SPMRL_READ),
        (KOREAN, KOREAN_READ),
    ],
    ids=["untagged", "bracketed", "helsinki", "spmrl", "korean"],
)


def trees_in(path):
    return list(map(penn_text, read_trees(path)))


@each_dialect
def test_every_command_reads_a_dialect_alike(cli, file, text, tree):
    path, standard = file(text * 2), file(f"{tree}\n" * 2)
    assert trees_in(path) == [tree] * 2
    converted = cli("convert", path, "--input-format", "trees")
    assert (converted.out, converted.err) == (f"{Tree.from_string(tree)}\n" * 2, "")
    assert cli("eval", path, standard).out == cli("eval", standard, standard).out
    reranked = cli("rerank", standard, path, "--input-format", "trees")
    assert (trees_in(file(reranked.out)), reranked.err) == ([tree] * 2, "")


@each_dialect
def test_a_long_file_is_rewritten_piece_by_piece_and_keeps_its_lines(
    tmp_path, monkeypatch, text, tree
):
    monkeypatch.setattr(dialects, "_READ", 1001)
    assert trees_in(write(tmp_path, text * 700)) == [tree] * 700
    with pytest.raises(InputError) as caught:
        trees_in(write(tmp_path, text * 700 + "(S (A a)\n"))
    assert caught.value.line == 700 * text.count("\n") + 1


@pytest.mark.parametrize(
    "tree",
    [
        "(TOP (S (NP (NNP New York)) (VP (VBZ is) (SYM *) (CD 0) (UH *sigh*))))",
        "(TOP (S (NP (N học sinh)) (VP (V làm việc))))",
        "(TOP (S (NP John) (VP runs)))",
        "(TOP (S (CODE print) (C 0) (P *)))",
    ],
)
def test_real_stars_zeros_and_spaces_survive(file, tree):
    assert trees_in(file(tree)) == [tree]


def test_bracketed_words_with_spaces_are_evidence_too(file):
    assert trees_in(file("(S (NN (kapal layar)) (VB (karam)))")) == [
        "(TOP (S (NN kapal layar) (VB karam)))"
    ]


def test_a_file_with_tagged_traces_has_no_bare_ones(file):
    assert trees_in(file("(S (NP (-NONE- *)) (NP *))")) == ["(TOP (S (NP *)))"]


def test_corpus_search_files_are_known_before_their_first_trace(file):
    plain = "( (IP-MAT (VBD rained)) (ID LOG,1))\n\n" * 9000
    assert trees_in(file(plain + HELSINKI))[-1] == HELSINKI_READ


def test_untagged_phrases_are_scored_as_phrases(cli, file):
    gold = file("( (S (NP two tall masts) (VP fell (NP that day))))\n")
    test = file("( (S (NP two tall masts) (VP fell (ADVP that day))))\n")
    run = cli("eval", gold, test)
    assert "    6    0   75.00  75.00     3      4    4" in run.out
    assert f"does not read the dialect of {gold}" in run.err


@pytest.mark.parametrize(
    "other",
    [
        "<HEADLINE>(late edition)</HEADLINE>\n",
        "<TITLE>\nBoats (AP Photo)\n(a (very) short note)\n</TITLE>\n",
        "<TEXT>\n12 boats sail.\nThey sink.\n<BR>\n",
        "/*\n12 trees\n\n(S (A no))\n*/\n",
        "/~*\nquery: (NP exists)\n*~/\n",
        "<!-- left out:\n(S (A no))\n-->\n",
        "/* " + "(S (A no))\n" * 40_000 + "*/\n",
    ],
    ids=["element", "lines", "text", "comment", "corpus-search", "sgml-comment", "long"],
)
def test_text_and_comments_are_no_trees(convert, other):
    text = f"{other}<S ID=1>(A a)</S>\n{other}<P>(S (B b))</P>\n{other}"
    assert convert(text, "tokens") == "a\nb\n"


@pytest.mark.parametrize("lists", ["-1\t(A a)\n-2\t(B a)\n\n", "2\t1\n-1\n(A a)\n-2\n(B a)\n\n"])
def test_block_comments_between_lists(convert, lists):
    comment = "/*\n3 runs\n\n(S (A no))\n*/\n"
    records = convert((comment + lists) * 2, "jsonl").splitlines()
    assert [json.loads(record)["scores"] for record in records] == [[-1, -2]] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(A a)\n/* note\n(B b)\n", ':2: a comment is never closed, at "/* note"'),
        ("(S (L (x) (R )y))\n", ":1: a word holds an unpaired bracket"),
        ("(S (NN a)b) (NN c(d))\n", 'an unpaired bracket (write -RRB-), at ")b) (NN'),
        ("(A a)\nKilled by \x1b signal\n", ':2: expected a tree or a score, at "Killed by ? sig'),
        (
            "#4:4.[9] NP(Head:Nab:船)#。(PERIODCATEGORY)\n",
            ':1: there are only comments, such as "#4',
        ),
        ("船" * 40 + "\n", f'at "{"船" * 20}..."; hoforest reads trees in brackets'),
    ],
)
@pytest.mark.parametrize("command", ["convert", "rerank"])
def test_a_refusal_quotes_the_text(cli, file, command, text, message):
    run = cli(command, file(text))
    assert run.status == 1 and message in run.err
