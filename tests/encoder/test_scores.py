"""One network in three places: PyTorch, ONNX Runtime, and the kernels' sums over its vectors."""

from itertools import product

import numpy as np
import pytest
from support.networks import RandomRunner, random_archive

from hoforest import Forest, Tree
from hoforest.encoder.parts import Part
from hoforest.encoder.pieces import Splitter
from hoforest.encoder.runner import Runner
from hoforest.encoder.spelling import Vocabulary
from hoforest.forest import record_of
from hoforest.forest.network_scores import network_scores_of
from hoforest.model import compiled, with_encoder
from hoforest.model.consensus import CONSENSUS, voter
from hoforest.trees.heads import built_in_head_table

pytestmark = pytest.mark.encoder

CHAINS, TAGS = ["NP", "S VP", "VP"], ["NN", "VB", "DT"]


def all_parts(n):
    words, found = range(1, n + 1), []
    for g, h in product({0, 1, n // 2, n}, {1, 2, n // 2 + 1, n}.intersection(words)):
        steps = [(s, m) for s, m in product(words, range(n + 2)) if m < s <= h or h <= s < m]
        found += (Part(1, 0, h, s, m) for s, m in steps)
        if g != h:
            found += (Part(3, g, h, s, m) for s, m in steps)
            found += (Part(2, g, h, 0, m) for m in words if m != h)
    return {*found, *(Part(0, 0, h, 0, m) for h, m in product(range(n + 1), words) if h != m)}


@pytest.mark.parametrize("n", [1, 2, 7, 40])  # 40 words reach every bin of distance
def test_the_kernels_score_all_that_training_does(torch, n):
    from hoforest.encoder.learning.scorer import Scorer

    archive, run = random_archive(CHAINS, TAGS, dependencies=(1, 1, 1, 1)), RandomRunner(len(TAGS))
    forest = Forest.from_nbest("(S " + "(NN a) " * n + ")")
    model = with_encoder(voter(CONSENSUS), b"?")
    archive.attach(compiled(model), run)
    scored = network_scores_of(record_of(forest), model, sorted(all_parts(n)))

    scorer = Scorer(len(TAGS), len(CHAINS)).requires_grad_(False)
    ours = {**scorer.distances, "chain": scorer.chains.weight, "chain_bias": scorer.chains.bias}
    for name, table in ours.items():
        table.copy_(torch.from_numpy(archive.tables[name]))
    fences, words = (torch.from_numpy(vectors)[None] for vectors in run(forest.words))
    lengths = torch.tensor([n])
    arcs = scorer.arcs(words, lengths)
    for kind in range(4):
        if not (parts := [part for part in scored.parts if part.kind == kind]):
            continue
        _, g, h, s, m = torch.tensor(parts).T[:, None]
        if kind == 0:
            expected = arcs[0, m, h]
        elif kind == 2:
            above = scorer.grandparents(words, arcs, h, m).log_softmax(-1)
            expected = above.gather(-1, g[..., None])[..., 0] - arcs[0, h, g]
        else:
            steps = scorer.steps(words, arcs, lengths, h, s, m > h, g if kind == 3 else None)
            expected = steps.log_softmax(-1).gather(-1, m[..., None])[..., 0]
        np.testing.assert_allclose([scored.parts[p] for p in parts], expected[0], atol=1e-3)

    spans, tags = scorer.spans(fences)[0].sigmoid(), words[0, 1:-1, -len(TAGS) :].softmax(-1)
    begin, end = torch.triu_indices(n + 1, n + 1, 1)
    chains = scorer.labels(fences, 0 * begin, begin, end).softmax(-1) * spans[begin, end, None]
    expected = {(tag, i, i + 1): tags[i, t] for i in range(n) for t, tag in enumerate(TAGS)}
    for i, j, (noun, clause, verb) in zip(begin.tolist(), end.tolist(), chains, strict=True):
        expected |= {("NP", i, j): noun, ("S", i, j): clause, ("VP", i, j): clause + verb}
    found = {each[:3]: each.by_network for each in scored.constituents}
    joined = {(i, j) for label, i, j in found if label not in TAGS and found[label, i, j]}
    least = min(spans[span] for span in joined - {(0, n)} or joined)
    assert len(joined) <= 400 + 8 * n + 1  # which 40 words of nonsense exceed
    for key, probability in expected.items():
        if n == 40 and key[0] not in TAGS and spans[key[1:]] < least:
            continue
        assert found.get(key, 0) == pytest.approx(
            float(probability), abs=1e-3 if key in found else 0.05
        )


@pytest.mark.parametrize("kind", ["small", "bert"])
def test_the_stored_network_gives_the_trained_ones_vectors(torch, few, bert, monkeypatch, kind):
    import onnx

    from hoforest.encoder.learning.batches import make_batch
    from hoforest.encoder.learning.fitting import Fitting
    from hoforest.encoder.learning.pretrained import open_pretrained
    from hoforest.encoder.learning.targets import Inventory

    trees, table = [*map(Tree.from_string, few.trees)], built_in_head_table("penn")
    pretrained = open_pretrained(str(bert)) if kind == "bert" else None
    fitting = Fitting(trees, table, pretrained, seed=0, epochs=1)
    fitting.run(1, lambda state, step: None, print)
    rounded = Runner(archive := fitting.archive(kind))
    learning = "hoforest.encoder.learning"
    monkeypatch.setattr(f"{learning}.export.quantised", lambda graph: graph.SerializeToString())
    monkeypatch.setattr(f"{learning}.body.quantised", lambda at: onnx.load(at).SerializeToString())
    exact = Runner(fitting.archive(kind))
    splitter = pretrained and Splitter(pretrained.tokenizer, pretrained.window)
    for tree in trees[:4]:
        targets = Inventory(trees).targets(tree, table)
        batch = make_batch([targets], Vocabulary(archive.features), splitter, torch.device("cpu"))
        with torch.no_grad():
            expected = [vectors[0].numpy() for vectors in fitting.network(batch)]
        for wanted, a, b in zip(expected, exact(tree.words()), rounded(tree.words()), strict=True):
            np.testing.assert_allclose(a, wanted, atol=1e-4)
            assert 0 < np.linalg.norm(b - wanted) < 0.1 * np.linalg.norm(wanted)
