"""Trees inside CoNLL-U and forest files."""

import json

import pytest
from support.reading import berkeley, charniak, first_trees, random_lists

TREE = "(TOP (S (NP (NNS Gulls)) (VP (VBP call))))"
ROWS = "1\tGulls\t_\tNOUN\tNNS\t_\t2\tnsubj\t_\t_\n2\tcall\t_\tVERB\tVBP\t_\t0\troot\t_\t_\n\n"
PARSED = f"# text = Gulls call\n# sent_id = 0\n# constituency = {TREE}\n{ROWS}"


def test_stanzas_trees_reach_every_command(cli, file):
    path = file(PARSED + ROWS + PARSED)
    for command in "convert", "rerank":
        assert cli(command, path).out == f"{TREE}\n(())\n{TREE}\n"
    gold = file(f"{TREE}\n" * 3)
    assert cli("eval", gold, path).out == cli("eval", gold, file(f"{TREE}\n(())\n{TREE}\n")).out
    assert cli("oracle", gold, "--gold", file(PARSED * 3)).out.count("100.00") == 4


def test_faults_of_conllu_have_their_lines(cli, file):
    assert ":9: " in cli("rerank", file(PARSED + PARSED.replace("call))))", "call)"))).err
    assert ":7: the file may be cut off" in cli("rerank", file((PARSED * 2)[:-1])).err
    assert ":4: the file may be cut off" in cli("convert", file((ROWS * 2)[:-1])).err


def test_dependencies_alone_do_not_pass_for_trees(cli, file):
    assert "this is CoNLL" in cli("rerank", file(ROWS)).err
    assert "its phrases are made up" in cli("convert", file(ROWS)).err


def test_a_failed_sentence_comes_back_from_conllu(convert):
    written = convert(f"(())\n{TREE}\n(())\n", "conllu")
    assert written.count("\n1\t") == 3
    assert convert(written, "tokens") == "\nGulls call\n\n"


@pytest.fixture
def stored(cli, file, tmp_path):
    lists = random_lists(7, failed=(2,))
    paths = file(charniak(lists)), file(berkeley([trees[::-2] for trees in lists]))
    assert cli("forest", *paths, "-o", tmp_path / "f.hff").status == 0
    return lists, paths, tmp_path / "f.hff"


def test_a_forest_file_gives_its_lists_back(cli, file, stored):
    lists, paths, forests = stored
    back = [file(cli("convert", forests, "--to", "charniak", "--list", n).out) for n in (1, 2)]
    assert cli("rerank", *back, "--kbest", 3).out == cli("rerank", *paths, "--kbest", 3).out
    both = cli("convert", forests, "--to", "jsonl")
    for record, trees in zip(both.out.splitlines(), lists, strict=True):
        assert json.loads(record)["trees"] == [tree for tree, _ in trees + trees[::-2]]
    assert "holds 2 lists" in both.err
    assert cli("convert", forests, "--list", 3).status == 2
    assert cli("convert", paths[0], "--list", 1).status == 2


def test_a_forest_file_stands_for_its_first_trees(cli, file, stored):
    lists, paths, forests = stored
    gold = file(first_trees(random_lists(7)))
    assert cli("convert", forests).out == first_trees(lists)
    assert cli("eval", gold, forests).out == cli("eval", gold, paths[0]).out
    assert cli("eval", forests, gold).out == cli("eval", file(first_trees(lists)), gold).out
