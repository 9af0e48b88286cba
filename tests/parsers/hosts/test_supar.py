import pytest

from hoforest import Decoder, Tree, supar_forests

pytestmark = [pytest.mark.hosts, pytest.mark.filterwarnings("ignore:::supar.*")]


@pytest.fixture(scope="module")
def parser(torch, short, tmp_path_factory):
    supar = pytest.importorskip("supar")
    sizes = (
        "embed",
        "pretrained",
        "feat_embed",
        "char_hidden",
        "lstm_hidden",
        "span_mlp",
        "label_mlp",
    )
    settings = {
        **{f"n_{name}": 16 for name in sizes},
        **{"encoder": "lstm", "feat": ["char", "tag"], "embed": None, "n_lstm_layers": 1},
        **{"lr": 0.02, "mu": 0.9, "nu": 0.9, "eps": 1e-12, "weight_decay": 0},
        **{"decay": 0.75, "decay_steps": 5000, "build": True, "checkpoint": False},
    }
    path, trees = str(tmp_path_factory.mktemp("supar") / "model"), str(short.path)
    made = supar.CRFConstituencyParser.build(path, train=trees, **settings)
    with pytest.MonkeyPatch.context() as patch:  # it reads back the pickle that it has just written
        patch.setenv("TORCH_FORCE_NO_WEIGHTS_ONLY_LOAD", "1")
        made.train(trees, trees, trees, buckets=2, batch_size=100, epochs=4, verbose=False)
    return made


def ours(parser, sentences, **options):
    return [Decoder().decode(f).tree for f in supar_forests(parser, sentences, **options)]


def theirs(parser, sentences, **options):
    trees = parser.predict([*map(list, sentences)], buckets=1, verbose=False, **options).trees
    return [Tree.from_string(tree.pformat(margin=10**6)) for tree in trees]


@pytest.mark.parametrize("tagged", [True, False])
def test_with_no_model_the_tree_is_supars(parser, short, tagged):
    sentences = [
        [*zip(tree.words(), tree.tags(), strict=True)] if tagged else tree.words()
        for tree in short.trees
    ]
    expected = [theirs(parser, sentences, mbr=mbr) for mbr in (True, False)]
    assert [ours(parser, sentences), ours(parser, sentences, mbr=False)] == expected
    assert expected[0] != expected[1]


@pytest.mark.parametrize("ending", ["|<>", "*"])
def test_no_binarising_label_is_in_a_forest(parser, short, monkeypatch, ending):
    sentences = [tree.words() for tree in short.trees]
    expected, labels = theirs(parser, sentences), parser.CHART.vocab.itos
    assert sum(label.endswith("|<>") for label in labels) > 3
    monkeypatch.setattr(parser.CHART.vocab, "itos", [x.replace("|<>", ending) for x in labels])
    found = {label for f in supar_forests(parser, sentences) for label, _, _ in f.posteriors()}
    assert "NP" in found and not any(label.endswith(ending) for label in found)
    assert ours(parser, sentences) == expected


def test_words_stay_words(parser):
    [tree, empty] = ours(parser, [["(", "f(x)", ")", "a"], []])
    assert (tree.words(), empty.words()) == (["-LRB-", "f-LRB-x-RRB-", "-RRB-", "a"], [])
    with pytest.raises(TypeError, match="CRFConstituencyParser, not NoneType"):
        supar_forests(None, [])
