import gzip
import json

import pytest

GOLD = [
    f"(TOP (S (NP (NNS {noun})) (VP (VBP {verb}) (NP (NNS {other}))) (. .)))"
    for noun, verb, other in [
        ("Dogs", "chase", "cats"),
        ("Cats", "eat", "fish"),
        ("Fish", "fear", "nets"),
        ("Nets", "have", "holes"),
    ]
]
FLAT = "(S1 (S (NNS Cats) (VBP eat) (NNS fish) (. .)))"
TEST = [GOLD[0], FLAT, *GOLD[2:]]


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(test, *flags, gold=GOLD, parameters=None):
        for name, lines in ("gold", gold), ("test", test):
            (tmp_path / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        if parameters:
            (tmp_path / "my.prm").write_text(parameters)
            flags += ("-p", "my.prm")
        return cli("eval", "gold", "test", *flags)

    return run


@pytest.mark.parametrize(
    ("parameters", "gold", "test", "expected"),
    [
        ("sample.prm", "sample.gld", "sample.tst", "sample.rsl"),
        ("lenient.prm", "../data/en/dev.gold", "en-dev-berkeley.tst", "en-dev-berkeley.rsl"),
    ],
)
def test_the_output_is_that_of_evalb(cli, shared, parameters, gold, test, expected):
    folder = shared / "evalb"
    result = cli("eval", folder / gold, folder / test, "-p", folder / parameters)
    assert result.out == (folder / expected).read_text()
    assert "left out of the score" in result.err


def test_json(run):
    result = run(TEST, "--json")
    scores = json.loads(result.out)
    assert (scores["precision"], scores["recall"]) == (100, 81.25)
    assert scores["f1"] == pytest.approx(2600 / 29)
    assert scores["by_label"]["VP"]["recall"] == 75
    assert (scores["heads"], scores["cutoff"]["longest"], result.err) == ("penn", 40, "")


def test_the_extra_tables(run):
    out = run(TEST, "--summary", "--dependencies", "--by-label", "--by-length").out
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert lines[0] == "=== Summary ==="
    assert "Dependency accuracy = 75.00" in lines
    assert "NP 8 6 75.00 100.00 85.71" in lines
    assert "1-10 4 4 81.25 100.00 89.66" in lines


@pytest.mark.parametrize(
    "test",
    [
        ["", TEST[0], "", "", *TEST[1:], ""],
        [tree + "\r" for tree in TEST],
        [tree.replace(" (", "\n  (") for tree in TEST],
        [f"2\t{i}\n-1.5\n{tree}\n-2.5\n{GOLD[i]}\n" for i, tree in enumerate(TEST)],
        [f"-1.5\t{tree}\n-2.5\t{GOLD[i]}\n" for i, tree in enumerate(TEST)],
    ],
    ids=["blank lines", "CRLF", "indented", "Charniak", "Berkeley"],
)
def test_layouts_give_the_same_scores(run, test):
    assert run(test).out == run(TEST).out != ""


def test_a_compressed_folder_of_gold(run, cli, tmp_path):
    expected = run(TEST).out
    (tmp_path / "mrg").mkdir()
    for i, tree in enumerate(GOLD):
        (tmp_path / f"mrg/{i}.mrg.gz").write_bytes(gzip.compress(tree.encode("utf-16")))
    assert cli("eval", "mrg", "test").out == expected


@pytest.mark.parametrize("failure", ["(())", ""])
@pytest.mark.parametrize("index", [0, 1, 3])
def test_a_failed_parse_is_reported(run, failure, index):
    test = [*GOLD[:index], failure, *GOLD[index + 1 :]]
    result = run(test, "--json")
    assert json.loads(result.out)["recall"] == 100
    assert "1 of 4 sentences were left out of the score: 1 with no parse" in result.err
    result = run(test, "--json", "--gold-punctuation")
    assert json.loads(result.out)["recall"] == 75
    assert "count as wholly wrong" in result.err


def test_blank_lines_at_the_end_do_not_hide_a_failed_parse(run):
    assert run([GOLD[0], "", *GOLD[2:], "", ""]).out == run([GOLD[0], "(())", *GOLD[2:]]).out != ""


@pytest.mark.parametrize("flags", [(), ("--gold-punctuation",)])
@pytest.mark.parametrize("order", [(0, 2, 3), (0, 2, 1, 3), (0, 2, 3, 3), (0, 2)])
def test_a_slip_is_caught_where_it_starts(run, order, flags):
    result = run([GOLD[i] for i in order], *flags)
    assert (result.status, result.out) == (1, "")
    assert "test:2: " in result.err and "gold:2\n" in result.err
    assert "gold: Cats eat fish .\n  test: Fish fear nets ." in result.err


def test_a_slip_is_traced_back_to_the_first_foreign_sentence(run):
    result = run([GOLD[0], "(NP (NN Results))", GOLD[3], GOLD[2]])
    assert "test:2: the files are out of step" in result.err


def test_unequal_lengths(run):
    assert "gold:4: test has 3 sentences and gold has 4" in run(GOLD[:3]).err
    assert "test:4: test has 4 sentences and gold has 3" in run(GOLD, gold=GOLD[:3]).err
    assert "gold: there are no gold trees" in run([], gold=[]).err


def test_other_sentences_altogether_get_no_score(run):
    gold, test = ([f"(NP (NN {word}{i}))" for i in range(20)] for word in "ab")
    result = run(test, "--gold-punctuation", gold=gold)
    assert result.status == 1 and "not the gold's sentences" in result.err


def test_one_reworded_sentence_is_shown_and_left_out(run):
    test = [GOLD[0].replace("chase", "hunt"), *GOLD[1:]]
    result = run(test)
    assert result.status == 0
    assert "test: Dogs hunt cats ." in result.err and "1 with other words" in result.err
    assert run(test, parameters="EQ_WORD hunt chase").err == ""


def test_max_error(run):
    test = [tree.replace("(. .)", "") for tree in GOLD]
    assert run(test, parameters="MAX_ERROR 3").status == 0
    result = run(test, parameters="MAX_ERROR 2")
    assert result.status == 1 and "MAX_ERROR 2" in result.err


def test_debug_lists_the_brackets(run):
    out = run(TEST, parameters="DEBUG 1\nDELETE_LABEL TOP").out
    assert out.count("unmatched") == 3


def test_chinese_punctuation(run):
    gold = ["( (IP (NP (PN 我)) (VP (VV 来)) (PU 。)) )"]
    test = ["(ROOT (IP (NP (PN 我)) (VP (VV 来) (PU 。))))"]
    assert json.loads(run(test, "--json", "-p", "chinese", gold=gold).out)["f1"] == 100
    assert "-p chinese" in run(test, gold=gold).err


def test_a_broken_tree_is_placed(run):
    result = run([GOLD[0], GOLD[1][:-1], *GOLD[2:]])
    assert result.status == 1 and "test:2: a bracket is never closed" in result.err


def test_standard_input_is_one_file(cli):
    assert cli("eval", "-", "-").status == 2
