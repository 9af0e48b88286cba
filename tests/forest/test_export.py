import json

import pytest
from support.samples import forest_of, random_hyperedges, random_lists, random_model

from hoforest import Forest


@pytest.mark.parametrize("seed", range(10))
def test_the_json_export_rebuilds_the_forest(seed):
    forest = Forest.from_hyperedges(**random_hyperedges(seed)) if seed % 2 else None
    forest = forest or forest_of(random_lists(seed))
    graph = json.loads(forest.to_json())
    nodes, edges = graph["nodes"], graph["hyperedges"]
    rebuilt = Forest.from_hyperedges(
        graph["words"],
        [node["label"] for node in nodes],
        [(node["start"], node["end"]) for node in nodes],
        [edge["head"] for edge in edges],
        [edge["tails"] for edge in edges],
    )
    assert (rebuilt.words, rebuilt.tree_count) == (forest.words, forest.tree_count)
    for head in {edge["head"] for edge in edges}:
        total = sum(edge["posterior"] for edge in edges if edge["head"] == head)
        assert total == pytest.approx(nodes[head]["posterior"], abs=1e-4)


def test_the_export_has_the_models_posteriors():
    forest = Forest.from_nbest("(S (NP (N rain)))", "(S (VP (V rain)))")
    model = random_model(["span: p.label"], objective="marginals")
    found = {n["label"]: n["posterior"] for n in json.loads(forest.to_json(model))["nodes"]}
    assert 0.5 != found["NP"] == pytest.approx(forest.posteriors(model)["NP", 0, 1], abs=1e-6)
