"""These pass with SuPar's release, and with its later source first on PYTHONPATH."""

import re

import pytest

from hoforest import Decoder, InputError, Tree, UsageError, supar_forests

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
        **{"seed": 1, "wandb": False},
    }
    path, trees = str(tmp_path_factory.mktemp("supar") / "model"), str(short.path)
    made = supar.CRFConstituencyParser.build(path, train=trees, **settings)
    with pytest.MonkeyPatch.context() as patch:  # it reads back the pickle that it has just written
        patch.setenv("TORCH_FORCE_NO_WEIGHTS_ONLY_LOAD", "1")
        made.train(trees, trees, trees, buckets=2, batch_size=100, epochs=4, verbose=False)
    with torch.no_grad():  # or so little training may give only flat trees
        for weights in made.model.parameters():
            weights += 0.3 * torch.randn_like(weights)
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


@pytest.mark.parametrize("ending", ["|<>", "*", None])
def test_no_binarising_label_is_in_a_forest(parser, short, monkeypatch, ending):
    sentences = [tree.words() for tree in short.trees]
    expected, labels = theirs(parser, sentences), parser.CHART.vocab.itos
    mark = re.compile(r"(\|<>|\*)$")
    binarising = [*filter(mark.search, labels)]
    assert len(binarising) > 3
    renamed = [mark.sub(ending or "*", label) for label in labels]
    if ending is None:  # as with its setting `implicit`
        renamed[labels.index(binarising[0])] = ""
    monkeypatch.setattr(parser.CHART.vocab, "itos", renamed)
    found = {label for f in supar_forests(parser, sentences) for label, _, _ in f.posteriors()}
    assert len(found) > 1 and "" not in found and not any(map(mark.search, found))
    assert ours(parser, sentences) == expected


def test_words_stay_words(parser):
    [tree, empty] = ours(parser, [["(", "f(x)", ")", "a"], []])
    assert (tree.words(), empty.words()) == (["-LRB-", "f-LRB-x-RRB-", "-RRB-", "a"], [])
    with pytest.raises(TypeError, match="CRFConstituencyParser, not NoneType"):
        supar_forests(None, [])


def test_the_network_reads_brackets_as_in_supars_own_path(parser):
    read, words = [], ["(", "a", ")", "-LRB-"]
    with parser.model.char_embed.register_forward_pre_hook(lambda _, x: read.append(x[0].tolist())):
        parser.predict([list(words)], buckets=1, verbose=False)
        ours(parser, [words])
    assert len(read) == 2 and read[0] == read[1]


def test_a_bad_sentence_is_named(parser):
    with pytest.raises(InputError, match=r"sentence:2: .* or of \(word, tag\) pairs"):
        ours(parser, [["a"], [("a", "DT", "a")]])


def test_an_older_release_is_named(parser, monkeypatch):
    monkeypatch.delattr("supar.structs.ConstituencyCRF")
    with pytest.raises(UsageError, match=r"needs SuPar 1\.1\.3 or later"):
        supar_forests(parser, [])
