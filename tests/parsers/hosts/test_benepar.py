import numpy as np
import pytest
from support.manual import example

import hoforest
from hoforest import Decoder, InputError, benepar_forests
from hoforest.parsers.hosts import batches

pytestmark = [pytest.mark.hosts, pytest.mark.filterwarnings("ignore:.*arg_constraints")]


@pytest.fixture(scope="module")
def saved(torch, short, tmp_path_factory):
    pytest.importorskip("benepar")
    script, path = example("benepar/train_parser.py"), tmp_path_factory.mktemp("benepar") / "p.pt"
    script.SETTINGS |= {"d_model": 64, "d_ff": 64, "d_kv": 8, "d_label_hidden": 32, "num_layers": 1}
    script.BATCH_WORDS, script.RATE = 50, 5e-3
    script.train(short.path, path, None, 25)
    return path


@pytest.fixture
def parser(saved):
    import benepar

    return benepar.Parser(str(saved))


def ours(parser, sentences):
    return [str(Decoder().decode(forest)) for forest in benepar_forests(parser, sentences)]


def theirs(parser, sentences):
    return [tree.pformat(margin=10**6) for tree in parser.parse_sents(sentences)]


def test_with_no_model_the_tree_is_benepars(parser, short, monkeypatch):
    monkeypatch.setattr(batches, "_WINDOW", 7)
    monkeypatch.setattr(batches, "_WORDS", 40)
    sentences = [tree.words() for tree in short.trees] + [["f(x)", "(", "[", "a"], ["One"]]
    expected = theirs(parser, sentences)
    assert ours(parser, iter(sentences)) == expected
    assert ours(parser, map(" ".join, sentences)) == expected
    assert sum(tree.count("(NP") for tree in expected) > len(expected)  # it has learnt something
    assert max(forest.tree_count for forest in benepar_forests(parser, sentences)) > 100


def test_given_tags_overrule_the_predicted_ones(parser, short):
    from benepar import InputSentence

    sentences = [InputSentence(escaped_words=t.words(), tags=t.tags()) for t in short.trees]
    found = ours(parser, sentences)
    assert found == theirs(parser, sentences)
    assert [hoforest.Tree.from_string(t).tags() for t in found] == [t.tags() for t in short.trees]


@pytest.mark.parametrize("forced", [True, False])
def test_random_charts_give_the_trees_of_its_decoder(torch, parser, monkeypatch, forced):
    network, numbers = parser._parser, np.random.default_rng(0)
    monkeypatch.setattr(network.decoder, "force_root_constituent", forced)
    bare = 0
    for length in [*range(1, 9)] * 12:
        chart = numbers.normal(size=(1, length, length, len(network.label_vocab)))
        chart[..., 0] += numbers.normal(2, 2, (length, length))
        scores = torch.from_numpy(chart).float()
        monkeypatch.setattr(network, "forward", lambda batch, scores=scores: (scores, None))
        [expected] = theirs(parser, [["a"] * length])
        assert ours(parser, [["a"] * length]) == [expected]
        top = hoforest.Tree.from_string(expected).children
        bare += len(top) > 1 or top[0].word is not None
    assert (bare == 0) == forced


def test_an_empty_sentence_gives_an_empty_forest_in_its_place(parser):
    assert [f.words for f in benepar_forests(parser, [[], ["a"], ""])] == [[], ["a"], []]


def test_errors_name_the_sentence_and_the_mode_is_put_back(parser):
    parser._parser.train()
    with pytest.raises(InputError, match="sentence:2: word 0 starts or ends with white space"):
        list(benepar_forests(parser, [["a"], ["b "]]))
    assert parser._parser.training
    with pytest.raises(TypeError, match="not one string"):
        list(benepar_forests(parser, "a b"))
    with pytest.raises(TypeError, match=r"expected a benepar\.Parser, not str"):
        benepar_forests("benepar_en3", [])


def test_the_example_runs(saved, short, tmp_path, capsys):
    for split in "train", "dev", "test":
        (tmp_path / f"{split}.gold").write_bytes(short.path.read_bytes())
    example("benepar/rerank.py").main(saved, tmp_path, tmp_path / "work")
    assert "hoforest takes" in capsys.readouterr().out
    for name in "alone", "reranked":
        assert len((tmp_path / f"work/test.{name}").read_text("utf-8").splitlines()) == 40
